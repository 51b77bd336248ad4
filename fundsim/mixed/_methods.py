"""The distribution function by each formula of Herbertsson (2012), and where each one holds."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.errors import ApproximationWarning, warn
from fundsim.mixed._beta import binomial_tail
from fundsim.mixed._binomial import Chance, log_fall, log_peak
from fundsim.mixed._factor import Factor
from fundsim.mixed._quiet import quiet

_LEAST_VARIANCE = 5  # the note's rule of thumb for m·p·(1 - p)
_MOST_IGNORED = 0.1


def _normal_tail(factor: Factor, m: int, k: Floats, upper: Bools, *, shift: float) -> Floats:
    """The binomial given Z replaced by a normal: (4.8), or with a `shift` of a half, (4.9)."""

    def log_tail(chance: Chance, rows: Ints) -> Floats:
        surplus = chance.surplus(k[rows] + shift, m - k[rows] - shift)
        # At k = 0 the score tends to 0 with p, though a count with p exactly 0 is surely 0.
        at_limit = np.where(chance.log_p == -np.inf, np.inf, 0.0)
        score = np.where(surplus == 0, at_limit, -surplus / np.sqrt(m * chance.p * chance.q))
        return special.log_ndtr(np.where(upper[rows], -score, score))

    return np.exp(factor.log_mean(log_tail, m, k))


FORMULAS: dict[str, Callable[[Factor, int, Floats, Bools], Floats]] = {
    "exact": lambda factor, m, k, upper: factor.tail(m, k, upper),
    "clt": partial(_normal_tail, shift=0.0),
    "clt-corrected": partial(_normal_tail, shift=0.5),
    "lln": lambda factor, m, k, upper: factor.limit_tail(m, k, upper),
}


@quiet
def tail(method: str, factor: Factor, m: int, k: Floats, *, upper: bool) -> Floats:
    """P(N > k) if `upper`, else P(N ≤ k), for whole k from 0 to m - 1.

    The smaller tail is the one computed, so that it keeps its digits and the two add up to 1.
    """
    formula = FORMULAS[method]
    side = k + 0.5 > m * factor.moments.p
    small = formula(factor, m, k, side)
    wrong = small > 0.75
    if wrong.any():
        side ^= wrong
        small[wrong] = formula(factor, m, k[wrong], side[wrong])
    return np.where(side == upper, small, 1 - small)


@quiet
def warn_if_out_of_range(method: str, factor: Factor, m: int) -> None:
    """Warn if "clt", "clt-corrected" or "lln" does not suit this distribution."""
    p, q, correlation = factor.moments
    if m * p * q == 0 or correlation == 1:
        return  # Z settles the count, and every formula is exact
    noise = (1 - correlation) / (1 + (m - 1) * correlation)
    if method == "lln" and noise > _MOST_IGNORED:
        fault = f"leaves out the binomial noise, which is {noise:.0%} of the variance here"
    elif (thin := _chance_of_small_variance(factor, m)) > _MOST_IGNORED:
        fault = f"needs m·p·(1 - p) over {_LEAST_VARIANCE}, which fails with probability {thin:.2f}"
    else:
        return
    warn(f"method {method!r} {fault}; use method='exact'", ApproximationWarning)


def _chance_of_small_variance(factor: Factor, m: int) -> float:
    """The probability that p(Z) breaks the note's rule of thumb."""
    if m <= 4 * _LEAST_VARIANCE:
        return 1.0
    edge = 2 * _LEAST_VARIANCE / (1 + math.sqrt(1 - 4 * _LEAST_VARIANCE / m))
    return float(factor.limit_tail(m, np.array([edge, m - edge]), np.array([False, True])).sum())


@quiet
def mean_excess(factor: Factor, m: int, k: Floats) -> Floats:
    """The mean of max(N - k, 0), for whole k from 0 to m - 1."""

    def log_excess(chance: Chance, rows: Ints) -> Floats:
        # De Moivre's identity, whose terms are of the size of the spread and not of the count.
        hits, misses = k[rows], m - k[rows]
        at = np.exp(log_peak(hits, misses) + log_fall(hits, misses, chance))
        above = binomial_tail(m, hits, chance, np.ones(rows.shape, dtype=bool))
        excess = chance.surplus(hits, misses) * above + misses * chance.p * at
        logs: Floats = np.log(excess.clip(0))
        return logs

    return np.exp(factor.log_mean(log_excess, m, k))
