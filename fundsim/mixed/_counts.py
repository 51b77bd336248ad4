"""The counts that callers ask about, and the shape of the answers."""

from collections.abc import Callable

import numpy as np

from fundsim._base import checks
from fundsim._base.arrays import Bools, Floats
from fundsim._base.errors import InputError

_MAX_DISTINCT = 20_000_000
_COUNTS_AT_ONCE = 2**15


def checked_counts(k: object) -> Floats:
    """Numbers of any shape. Negative, fractional and infinite ones have answers; NaN has none."""
    counts = checks.reals("k", k)
    if np.isnan(counts).any():
        raise InputError("k must be made of numbers, not NaN")
    return counts


def fill(answers: Floats, k: Floats, needed: Bools, compute: Callable[[Floats], Floats]) -> Floats:
    """Set `answers` where `needed`, computing once for each distinct count."""
    distinct, places = np.unique(k[needed], return_inverse=True)
    if len(distinct) > _MAX_DISTINCT:
        raise InputError(f"k must hold at most {_MAX_DISTINCT:,} counts, not {len(distinct):,}")
    if len(distinct):
        batches = np.array_split(distinct, 1 + len(distinct) // _COUNTS_AT_ONCE)
        answers[needed] = np.concatenate([compute(batch) for batch in batches])[places]
    return answers
