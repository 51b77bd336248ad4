"""Periods in tables and charts: numbered from 1, and dated where a fund knows its start."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fundsim._base.words import counted, from_to, period_word
from fundsim._model.calendar import Calendar

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_TICKS = 5


def by_period_frame(result: object, names: Sequence[str], calendar: Calendar) -> pd.DataFrame:
    """A result's arrays as columns. pandas loads here, as it would double the time to import."""
    import pandas as pd

    frame = pd.DataFrame({name: getattr(result, name) for name in names})
    if calendar.dated:
        frame["date"] = calendar.labels(len(frame))
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="period"))


def span_in_words(calendar: Calendar, horizon: int) -> str:
    span = counted(horizon, period_word(calendar.periods_per_year))
    if not calendar.dated:
        return span
    return f"{span} ({from_to(calendar.label(1), calendar.label(horizon))})"


def label_periods(ax: Axes, calendar: Calendar, last: int, first: int = 1) -> None:
    """Mark an axis whose numbers are periods. Dated ticks fall on round months where they can."""
    year = calendar.periods_per_year
    ax.set_xlabel(period_word(year).title())
    if not calendar.dated:
        return
    least = -(-(last - first + 1) // _MOST_TICKS)
    step = next((n for n in range(least, year) if year % n == 0), -(-least // year) * year)
    periods = range(first, last + 1)
    origin = min(periods[:year], key=lambda t: calendar.month(t) % (12 * min(step, year) // year))
    ticks = periods[origin - first :: step]
    ax.set_xticks(ticks, [calendar.label(t) for t in ticks])
