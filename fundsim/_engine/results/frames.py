"""Results as DataFrames. pandas loads on first use, as it would double the time to import."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def by_period_frame(result: object, names: Sequence[str]) -> pd.DataFrame:
    """A result's arrays as columns, indexed by the period from 1."""
    import pandas as pd

    frame = pd.DataFrame({name: getattr(result, name) for name in names})
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="period"))
