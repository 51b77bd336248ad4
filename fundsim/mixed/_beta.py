"""The beta distribution: its tails, which are also the binomial's, and its density in log odds."""

import numpy as np
from scipy import special

from fundsim._base.arrays import Bools, Floats
from fundsim.mixed._binomial import Chance, log_peak
from fundsim.mixed._quadrature import log_integral

LOG_UNDERFLOW = -745.0

# The incomplete beta function of SciPy 1.13 loses a digit for every digit of a + b, and that of
# 1.17 can be NaN for huge shapes.
_SCIPY_UP_TO = 2e5
_TAIL_EDGES = np.array([0.0, 4, 12, 64])  # in widths of the peak
_EXP_SERIES = 1 / special.factorial(np.arange(12, 1, -1))


def beta_tail(a: Floats, b: Floats, chance: Chance, upper: Bools) -> Floats:
    """P(B > p) where `upper`, else P(B ≤ p), for B ~ Beta(a, b)."""
    # Work from the nearer end, since the distance to the farther one has been rounded.
    mirrored = chance.p > chance.q
    a, b, x, upper = np.broadcast_arrays(
        np.where(mirrored, b, a),
        np.where(mirrored, a, b),
        np.minimum(chance.p, chance.q),
        upper ^ mirrored,
    )
    huge = (a + b > _SCIPY_UP_TO) & (np.minimum(a, b) >= 1)
    tail = np.empty(x.shape)
    for function, some in (special.betaincc, upper & ~huge), (special.betainc, ~upper & ~huge):
        tail[some] = function(a[some], b[some], x[some])
    if huge.any():
        tail[huge] = _integrated_tail(a[huge], b[huge], x[huge], upper[huge])
    return tail


def binomial_tail(m: int, k: Floats, chance: Chance, upper: Bools) -> Floats:
    """P(N > k) where `upper`, else P(N ≤ k), for 0 ≤ k < m."""
    # N > k just when the (k + 1)th smallest of m uniform draws is at most p.
    return beta_tail(k + 1, m - k, chance, ~upper)


def peak_width(a: Floats, b: Floats) -> Floats:
    """The width of the peak of the density of the log odds."""
    return np.sqrt(1 / a + 1 / b)


def log_height(a: Floats, b: Floats) -> Floats:
    """The log of that peak's height."""
    return np.log(a * b / (a + b)) + log_peak(a, b)


def log_density_fall(a: Floats, b: Floats, step: Floats) -> Floats:
    """The log of that density `step` from its peak, less `log_height`."""
    p, q = a / (a + b), b / (a + b)
    # It is -(a + b)·log(p·exp(q·step) + q·exp(-p·step)), whose linear terms cancel exactly.
    bend = p * _exp_beyond_linear(q * step) + q * _exp_beyond_linear(-p * step)
    far = np.logaddexp(np.log(p) + q * step, np.log(q) - p * step)
    return -(a + b) * np.where(bend < 1, np.log1p(bend), far)


def _integrated_tail(a: Floats, b: Floats, x: Floats, upper: Bools) -> Floats:
    """Integrate the density from x away from its peak, unless that tail underflows."""
    start = np.log(x * b / ((1 - x) * a))
    seen = log_height(a, b) + log_density_fall(a, b, start) > LOG_UNDERFLOW
    a, b, side = a[seen], b[seen], np.where(start[seen] > 0, 1.0, -1.0)
    edges = np.abs(start[seen, None]) + np.outer(peak_width(a, b), _TAIL_EDGES)
    area = log_integral(
        lambda far, rows: log_density_fall(a[rows], b[rows], side[rows] * far), edges
    )
    outer = np.zeros(len(x))
    outer[seen] = np.exp(log_height(a, b) + area)
    return np.where(upper == (start > 0), outer, 1 - outer)


def _exp_beyond_linear(x: Floats) -> Floats:
    """exp(x) - 1 - x."""
    return np.where(np.abs(x) < 0.2, x * x * np.polyval(_EXP_SERIES, x), np.expm1(x) - x)
