"""Counts of independent indicators, each drawn on its own by the compiled kernel."""

import numpy as np
from numpy.typing import NDArray

from fundsim import _kernels
from fundsim._base.arrays import Floats, Ints
from fundsim._base.errors import InputError
from fundsim._base.seeds import stream_key

MAX_DRAWS = 10**13
_DRAWS_PER_STREAM = 2**20
_DRAWS_PER_CALL = 2**24  # short enough for Ctrl-C to be heard between calls


def count_uniform(m: int, probabilities: Floats, seed: int) -> Ints:
    """For each probability, how many of m uniform draws fall below it.

    The draws have 32 bits, so a probability is rounded by up to 1.2e-10.
    """
    # A limit of 2**32 would not fit, so likely events are counted by their complements.
    likely = probabilities > 0.5
    limits = np.rint(np.where(likely, 1 - probabilities, probabilities) * 2.0**32)
    counts = _count(m, limits.astype(np.uint32), seed)
    return np.where(likely, m - counts, counts)


def count_normal(m: int, thresholds: Floats, seed: int) -> Ints:
    """For each threshold, how many of m standard normal draws fall below it."""
    return _count(m, np.clip(thresholds, -10, 10).astype(np.float32), seed)


def _count(m: int, limits: NDArray[np.uint32] | NDArray[np.float32], seed: int) -> Ints:
    trials, tile, key = len(limits), _kernels.PATHS_PER_TILE, stream_key(seed)
    if m * trials > MAX_DRAWS:
        raise InputError(f"m times the trials is {m * trials:.3g}; the limit is {MAX_DRAWS:.0e}")
    padded = np.pad(limits, (0, -trials % tile))
    counts = np.zeros(len(padded), np.int64)
    for chunk, done in enumerate(range(0, m, _DRAWS_PER_STREAM)):
        draws = min(_DRAWS_PER_STREAM, m - done)
        step = _DRAWS_PER_CALL // (draws * tile) * tile
        for first in range(0, trials, step):
            part = slice(first, first + step)
            counts[part] += _kernels.count_below(key, first, chunk, draws, padded[part])
    return counts[:trials]
