"""The caller's own p(z), with a SciPy distribution for Z.

Nothing is known of p's shape, so for a continuous Z it is first tabulated and cut into stretches
that only rise or only fall. Each passes k/m at most once, and there the integrand may have a peak.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fundsim._base import checks
from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.errors import InputError
from fundsim.mixed._axis import axis_for
from fundsim.mixed._binomial import Chance
from fundsim.mixed._factor import DiscreteFactor, Factor, LogConditional
from fundsim.mixed._quadrature import log_integral

_TABULATED_PER_PANEL = 513
_MAX_TURNS = 100
_MAX_VALUES = 20_001
_COUNTS_AT_ONCE = 1_024
_SEARCH_STEPS = 60


def custom_factor(p: Callable[[Floats], Any], z: Any) -> Factor:
    """Check the caller's function and distribution, and choose how to average over them."""
    from scipy import stats

    if not callable(p):
        raise checks.refuse("p", "a function of an array of z", p)
    family = getattr(z, "dist", z)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise checks.refuse("z", "a SciPy rv_continuous or rv_discrete, such as stats.t(5)", z)
    if family is z and z.shapes:
        raise InputError(f"z must be given its parameters, as in {z.name}({z.shapes})")
    try:
        median = z.median()
    except (TypeError, ValueError):
        median = np.nan
    if np.ndim(median) or not np.isfinite(median):
        raise InputError(
            f"z must be one distribution with valid parameters; its median is {median}"
        )
    if isinstance(family, stats.rv_continuous):
        return _ContinuousFactor(p, z)
    values, weights = _values_and_weights(z, family, median)
    return DiscreteFactor.of(_probabilities(p, values), weights)


def _values_and_weights(z: Any, family: Any, median: float) -> tuple[Floats, Floats]:
    if hasattr(family, "xk"):  # made from a list of values, and perhaps shifted
        values, weights = family.xk + (z.support()[0] - family.xk[0]), family.pk
    else:
        values = median + np.arange(_MAX_VALUES) - _MAX_VALUES // 2
        weights = z.pmf(values)
    if len(values) > _MAX_VALUES or not abs(weights.sum() - 1) < 1e-9:
        raise InputError(f"a discrete z must keep to {_MAX_VALUES:,} values around its median")
    return values[weights > 0].astype(float), weights[weights > 0] / weights.sum()


def _probabilities(p: Callable[[Floats], Any], z: Floats) -> Floats:
    """Call the caller's function, and check what it gives."""
    if not z.size:
        return z
    try:
        answer = p(z.flatten())
    except (TypeError, ValueError) as error:
        raise InputError(
            f"p must take an array of z, as numpy.vectorize(p) would; it failed with: {error}"
        ) from error
    values = checks.reals("p(z)", answer)
    if values.shape not in ((), (z.size,)):
        raise InputError(f"p must give one number for each of {z.size} z, not shape {values.shape}")
    values = np.broadcast_to(values, z.size)
    good = (values >= 0) & (values <= 1)
    if not good.all():
        bad = np.argmin(good)
        raise checks.refuse(f"p({z.flat[bad]:g})", "a probability from 0 to 1", values[bad])
    return values.reshape(z.shape)


class _ContinuousFactor(Factor):
    def __init__(self, p: Callable[[Floats], Any], z: Any) -> None:
        self._p, self._z, self._axis = p, z, axis_for(z)
        self._ends = np.r_[self._axis.edges[0], self._turns(), self._axis.edges[-1]]
        self._rising = np.diff(self._at(self._ends)) > 0

    def log_mean(self, log_f: LogConditional, m: int, k: Floats) -> Floats:
        return np.concatenate([self._log_mean(log_f, m, k, rows) for rows in _batches(k)])

    def limit_tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        return np.concatenate([self._limit_tail(k[rows] / m, upper[rows]) for rows in _batches(k)])

    def draw(self, generator: np.random.Generator, size: int) -> Floats:
        return _probabilities(self._p, self._z.rvs(size=size, random_state=generator))

    def _log_mean(self, log_f: LogConditional, m: int, k: Floats, batch: Ints) -> Floats:
        def log_integrand(s: Floats, rows: Ints) -> Floats:
            return log_f(Chance.of(self._at(s)), batch[rows]) + self._axis.log_density(s)

        fixed = np.tile(np.union1d(self._axis.edges, self._ends), (len(batch), 1))
        peaks, _ = self._crossings((k[batch] + 0.5) / (m + 1))
        return log_integral(log_integrand, np.sort(np.hstack([fixed, peaks])), m)

    def _limit_tail(self, shares: Floats, upper: Bools) -> Floats:
        # A tail stops on its own side of the crossing, so that rounding cannot fill an empty one.
        just_before, just_after = self._crossings(shares)
        after = self._rising == upper[:, None]
        low = np.where(after, just_after, self._ends[:-1])
        high = np.where(after, self._ends[1:], just_before)
        tails: Floats = np.maximum(self._axis.mass(low, high), 0.0).sum(axis=1)
        return tails

    def _at(self, s: Floats) -> Floats:
        return _probabilities(self._p, self._axis.z(s))

    def _turns(self) -> Floats:
        """The positions at which p turns back."""
        edges = self._axis.edges
        grid = np.unique(np.linspace(edges[:-1], edges[1:], _TABULATED_PER_PANEL))
        table = self._at(grid)
        steps = np.diff(table)
        moves = np.flatnonzero(np.abs(steps) > 1e-12 * table[1:])  # rounding is not a move
        signs = np.sign(steps[moves])
        turns = np.flatnonzero(np.diff(signs))
        if len(turns) > _MAX_TURNS:
            if (np.diff(self._axis.z(grid)) < 0).sum() > _MAX_TURNS / 2:
                raise InputError("z cannot be used: its ppf gives quantiles out of order")
            raise InputError(f"p must turn back at most {_MAX_TURNS} times, not {len(turns):,}")
        low, high, sign = grid[moves[turns]], grid[moves[turns + 1] + 1], signs[turns]
        for _ in range(_SEARCH_STEPS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            beyond = sign * self._at(right) > sign * self._at(left)
            low, high = np.where(beyond, left, low), np.where(beyond, high, right)
        return np.sort((low + high) / 2)

    def _crossings(self, shares: Floats) -> tuple[Floats, Floats]:
        """For each share and stretch, a tight bracket of where p passes it, or comes nearest to."""
        low, high = (np.tile(ends, (len(shares), 1)) for ends in (self._ends[:-1], self._ends[1:]))
        for _ in range(_SEARCH_STEPS):
            middle = (low + high) / 2
            beyond = (self._at(middle) <= shares[:, None]) == self._rising
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        return low, high


def _batches(k: Floats) -> list[Ints]:
    return np.array_split(np.arange(len(k)), 1 + len(k) // _COUNTS_AT_ONCE)
