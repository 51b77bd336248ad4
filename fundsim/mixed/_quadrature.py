"""Many one-dimensional integrals at once, adaptively and in log space.

SciPy's `quad_vec` shares its panels among the integrands and `tanhsinh` cannot subdivide. Here
each count has its own narrow peak, often far below the smallest float.

The rule is Clenshaw and Curtis's, whose nodes include a panel's ends. So no cliff can hide at an
edge, and the panels beside the highest node are halved until a lone peak is found.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from fundsim._base.arrays import Floats, Ints
from fundsim._base.errors import ApproximationWarning, warn

# Takes points shaped (panels, nodes), and which integral each panel is of, shaped (panels, 1).
LogIntegrand = Callable[[Floats, Ints], Floats]

_DEGREE = 32
_TOLERANCE = 1e-11
_WORST_TOLERANCE = 1e-4
_MAX_PANELS = 4_000
_INTEGRALS_AT_ONCE = 512
_PANELS_AT_ONCE = 256  # keeps the integrand's temporaries in cache

_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2)) @ _TO_SERIES[::2]
# One pass gives a panel's area, and its last three Chebyshev terms, which gauge the error.
_RULE = np.vstack([_WEIGHTS, _TO_SERIES[-3:]])

# In the stretched variable: about 0, 5, 15 and 1e39 widths from the centre.
_LINE_EDGES = np.array([-90.0, -2.0, -1.0, 0.0, 1.0, 2.0, 90.0])


def log_integral(log_f: LogIntegrand, edges: Floats, m: int = 0) -> Floats:
    """The log of the integral of exp(log_f) across each row of `edges`, which are sorted.

    `m` is the size of any binomial in the integrand, whose rounding noise cannot be refined away.
    """
    logs = np.empty(len(edges))
    for first in range(0, len(edges), _INTEGRALS_AT_ONCE):
        batch = slice(first, first + _INTEGRALS_AT_ONCE)
        logs[batch] = _refine(log_f, edges[batch], first, m)
    return logs


def log_line_integral(log_f: LogIntegrand, centre: Floats, width: Floats, m: int = 0) -> Floats:
    """The same over the whole line, for integrands with one peak each.

    `centre` and `width` guess at the peak. A poor guess costs time, not accuracy.
    """
    scale = 4 * width

    def stretched(s: Floats, rows: Ints) -> Floats:
        return log_f(centre[rows] + scale[rows] * np.sinh(s), rows) + np.log(np.cosh(s))

    edges = np.broadcast_to(_LINE_EDGES, (len(centre), len(_LINE_EDGES)))
    return log_integral(stretched, edges, m) + np.log(scale)


def _refine(log_f: LogIntegrand, edges: Floats, first: int, m: int) -> Floats:
    """Halve panels until each one's error is small beside the integral that it is part of."""
    rows = np.repeat(np.arange(len(edges)), edges.shape[1] - 1)
    low, high = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    log_area, log_error = _measure(log_f, low, high, rows + first)
    while True:
        log_total = _log_sums(log_area, rows, len(edges))
        middle = (low + high) / 2
        rough = log_error > (log_total + np.log(_tolerance(log_total, m)))[rows]
        split = rough & (low < middle) & (middle < high) & (np.bincount(rows) < _MAX_PANELS)[rows]
        if not split.any():
            _warn_if_unsettled(log_total, _log_sums(log_error, rows, len(edges)))
            return log_total
        halves = np.r_[low[split], middle[split]], np.r_[middle[split], high[split]]
        owners = np.tile(rows[split], 2)
        areas, errors = _measure(log_f, *halves, owners + first)
        kept = ~split
        rows, low, high = (
            np.concatenate([rows[kept], owners]),
            np.concatenate([low[kept], halves[0]]),
            np.concatenate([high[kept], halves[1]]),
        )
        log_area = np.concatenate([log_area[kept], areas])
        log_error = np.concatenate([log_error[kept], errors])


def _measure(log_f: LogIntegrand, low: Floats, high: Floats, rows: Ints) -> tuple[Floats, Floats]:
    """The logs of each panel's area and of its error."""
    middle, half = (low + high) / 2, (high - low) / 2
    sums, top = np.empty((len(rows), len(_RULE))), np.empty(len(rows))
    for first in range(0, len(rows), _PANELS_AT_ONCE):
        some = slice(first, first + _PANELS_AT_ONCE)
        logs = log_f(middle[some, None] + half[some, None] * _NODES, rows[some, None])
        top[some] = logs.max(axis=1, initial=np.finfo(float).min)
        # Unlike a BLAS product, einsum rounds a row the same way whatever is beside it.
        sums[some] = np.einsum("pn,rn->pr", np.exp(logs - top[some, None]), _RULE)
    error = np.abs(sums[:, 1:]).max(axis=1)
    return top + np.log(half * sums[:, 0]), top + np.log(half * error)


def _log_sums(logs: Floats, rows: Ints, size: int) -> Floats:
    top = np.full(size, np.finfo(float).min)
    np.maximum.at(top, rows, logs)
    return top + np.log(np.bincount(rows, np.exp(logs - top[rows]), size))


def _tolerance(log_total: Floats, m: int) -> Floats:
    """Rounding p moves a binomial z deviations from its mean by about z·√m rounding errors."""
    depth = 1 + np.abs(log_total)
    noise = np.finfo(float).eps * (depth + np.sqrt(m * depth))
    tolerance: Floats = np.fmin(_TOLERANCE + noise, _WORST_TOLERANCE)
    return tolerance


def _warn_if_unsettled(log_total: Floats, log_error: Floats) -> None:
    # Below the smallest float only the logarithm is of use, and a rough area gives that.
    doubt = np.exp(log_error - log_total)[log_total > np.log(np.finfo(float).tiny)]
    if (doubt > _WORST_TOLERANCE).any():
        warn(
            f"an integral did not settle and may be off by {doubt.max():.2%} or more: "
            "the mixing probability is too rough a function of its factor",
            ApproximationWarning,
        )
