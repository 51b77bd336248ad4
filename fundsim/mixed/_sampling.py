"""Binomial draws that hold for a huge m and a tiny chance, on every release of NumPy."""

from functools import cache

import numpy as np

from fundsim._base.arrays import Floats, Ints

_INVERTED_UP_TO = 30  # the mean up to which NumPy draws by inversion, starting from (1 - p)**m
_GRID = 2.0**53  # 1 - p is exact where p times this is whole


def draw_binomial(generator: np.random.Generator, m: int, p: Floats) -> Ints:
    """For each chance, the hits in m tries."""
    if not _numpy_rounds_tiny_chances():
        return generator.binomial(m, p)
    # Draw at the next chance that rounding spares, then keep each hit with the ratio of the two.
    raised = np.where(m * p <= _INVERTED_UP_TO, np.ceil(p * _GRID) / _GRID, p)
    counts, thinned = generator.binomial(m, raised), raised > p
    counts[thinned] = generator.binomial(counts[thinned], p[thinned] / raised[thinned])
    return counts


@cache
def _numpy_rounds_tiny_chances() -> bool:
    """NumPy 2.0.2 rounds 1 - p, and so finds no hit where 50 are expected."""
    return not np.random.default_rng(0).binomial(10**15, 5e-17, 1000).any()
