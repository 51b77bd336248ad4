"""Quantiles of the beta distribution, checked against its tails."""

import bisect
import math

import numpy as np
from scipy import special

# Positive doubles are in the same order as their bits, so 62 halvings find any of them.
_BITS_UP_TO_ONE = range(int(np.float64(1).view(np.int64)))


def beta_quantile(a: float, b: float, tail: float, *, upper: bool = False) -> float:
    """The point with `tail` of Beta(a, b) below it, or above it if `upper`."""
    area = special.betaincc if upper else special.betainc
    inverse = special.betainccinv if upper else special.betaincinv
    # SciPy's inverse is quick, but can be far out: twice too large at Beta(1000, 1e9) in 1.17.
    guess = float(inverse(a, b, tail))
    if math.isclose(area(a, b, guess), tail, rel_tol=1e-9):
        return guess

    def is_past(bits: int) -> bool:
        found = float(area(a, b, _double(bits)))
        return found <= tail if upper else found >= tail

    return _double(bisect.bisect_left(_BITS_UP_TO_ONE, True, key=is_past))


def _double(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))
