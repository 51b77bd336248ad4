"""The mixed binomial distribution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks
from fundsim._base.arrays import Floats, Ints, frozen
from fundsim._base.seeds import Rng, resolve_seed
from fundsim.mixed import _methods
from fundsim.mixed._comparison import Comparison
from fundsim.mixed._counts import checked_counts, fill
from fundsim.mixed._factor import Factor
from fundsim.mixed._laws import Custom, Mixing
from fundsim.mixed._quiet import quiet
from fundsim.mixed._sampling import draw_binomial
from fundsim.mixed._simulation import MAX_DRAWS, SimulatedCounts, simulate

_MAX_M = 10**15  # every count, and every count plus a half, is then exactly a float
_TRIALS = 100_000
_METHODS = (*_methods.FORMULAS, "monte-carlo")


@dataclass(frozen=True)
class MixedBinomial:
    """The sum N of `m` indicators that, given a factor Z, are independent with probability p(Z).

    `mixing` is the law of p(Z). As in SciPy, a method takes a number or an array of any shape,
    and answers in kind.
    """

    m: int
    mixing: Mixing

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", checks.whole("m", self.m, 0, _MAX_M))
        if not isinstance(self.mixing, Mixing):
            laws = "Constant(p), Merton(p, rho), Beta(a, b), LogitNormal(mu, sigma) or Custom(p, z)"
            raise checks.refuse("mixing", laws, self.mixing)

    @quiet
    def pmf(self, k: ArrayLike) -> Floats:
        """P(N = k), which is 0 unless k is a whole number from 0 to m."""
        pmf: Floats = np.exp(self.logpmf(k))
        return pmf

    @quiet
    def logpmf(self, k: ArrayLike) -> Floats:
        """log P(N = k), accurate also where the probability is too small for a float."""
        k = checked_counts(k)
        possible = (k >= 0) & (k <= self.m) & (k == np.floor(k))
        if self.m == 0:
            return np.where(possible, 0.0, -np.inf)[()]
        logs = np.full(k.shape, -np.inf)
        return np.minimum(fill(logs, k, possible, lambda k: self._factor.log_pmf(self.m, k)), 0.0)

    def cdf(
        self,
        k: ArrayLike,
        method: str = "exact",
        *,
        trials: int = _TRIALS,
        algorithm: str = "uniform",
        rng: Rng = None,
    ) -> Floats:
        """P(N ≤ k) by `method`: "exact", "clt", "clt-corrected", "lln" or "monte-carlo".

        The other arguments serve "monte-carlo". Given the same ones, `simulate` has the same
        figure with its standard error.
        """
        k = self._checked_question(k, method)
        if method == "monte-carlo":
            return self.simulate(trials, algorithm=algorithm, rng=rng).cdf(k)
        return self._tail(k, method)[()]

    def sf(
        self,
        k: ArrayLike,
        method: str = "exact",
        *,
        trials: int = _TRIALS,
        algorithm: str = "uniform",
        rng: Rng = None,
    ) -> Floats:
        """P(N > k), accurate also where 1 - cdf(k) rounds to 0. The arguments are `cdf`'s."""
        k = self._checked_question(k, method)
        if method == "monte-carlo":
            return self.simulate(trials, algorithm=algorithm, rng=rng).sf(k)
        return self._tail(k, method, upper=True)[()]

    def ppf(self, q: ArrayLike) -> Ints:
        """The least count k from 0 to m with P(N ≤ k) ≥ q."""
        return self._quantile(checks.array("q", q, 0, 1)).astype(np.int64)[()]

    @quiet
    def expected_shortfall(self, level: ArrayLike) -> Floats:
        """The mean of N over its highest 1 - `level` of outcomes, for a level from 0 to 1.

        The count `ppf(level)` enters with just the weight that makes up that share.
        """
        level = checks.array("level", level, 0, 1)
        k = self._quantile(level)
        excess = np.zeros(k.shape)
        fill(excess, k, k < self.m, lambda k: _methods.mean_excess(self._factor, self.m, k))
        return np.minimum(k + excess / np.where(level < 1, 1 - level, np.inf), self.m)

    def mean(self) -> float:
        """The mean of N."""
        return self.m * self._factor.moments.p

    def var(self) -> float:
        """The variance of N."""
        p, q, correlation = self._factor.moments
        return self.m * p * q * (1 + max(self.m - 1, 0) * correlation)

    def std(self) -> float:
        """The standard deviation of N."""
        return math.sqrt(self.var())

    def correlation(self) -> float:
        """The correlation of any two of the indicators; 0 if they never vary."""
        return self._factor.moments.correlation

    @quiet
    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Rng = None) -> Ints:
        """Random counts: one, or an array of shape `size`. The cost does not depend on m."""
        shape = _checked_shape(size)
        generator = np.random.default_rng(resolve_seed(rng))
        counts = draw_binomial(generator, self.m, self._factor.draw(generator, math.prod(shape)))
        return counts.reshape(shape)[()]

    def simulate(
        self, trials: int = _TRIALS, *, algorithm: str = "uniform", rng: Rng = None
    ) -> SimulatedCounts:
        """Draw Z and then every one of the m indicators, `trials` times over.

        An indicator is 1 when its "uniform" draw is under p(Z), or when its latent "normal" draw
        is under Φ⁻¹(p(Z)).
        """
        return simulate(self._factor, self.m, trials, algorithm, rng)

    def compare(
        self, k: ArrayLike | None = None, *, trials: int | None = None, rng: Rng = None
    ) -> Comparison:
        """Each approximation's error in P(N ≤ k); Monte Carlo's too if `trials` is given.

        Without `k`, the counts span all but a millionth of each tail.
        """
        if k is None:
            k = self._telling_counts()
        counts = np.unique(np.floor(checks.array("k", k, 0, self.m)))
        if not counts.size:
            raise checks.refuse("k", "at least one count", k)
        run = None if trials is None else self.simulate(trials, rng=rng)
        values = {method: frozen(self._tail(counts, method)) for method in _methods.FORMULAS}
        if run:
            values["monte-carlo"] = frozen(run.cdf(counts))
        law = "a custom law" if isinstance(self.mixing, Custom) else self.mixing
        return Comparison(
            model=f"m = {self.m:,}, {law}",
            k=frozen(counts.astype(np.int64)),
            exact=values.pop("exact"),
            approximations=values,
            simulation=run,
        )

    @property
    def _factor(self) -> Factor:
        return self.mixing._factor

    def _checked_question(self, k: ArrayLike, method: str) -> Floats:
        counts = checked_counts(k)
        if checks.choice("method", method, _METHODS) not in ("exact", "monte-carlo"):
            _methods.warn_if_out_of_range(method, self._factor, self.m)
        return counts

    def _tail(self, k: Floats, method: str = "exact", *, upper: bool = False) -> Floats:
        return fill(
            np.where((k < 0) == upper, 1.0, 0.0),
            np.floor(k),
            (k >= 0) & (k < self.m),
            lambda k: _methods.tail(method, self._factor, self.m, k, upper=upper),
        )

    @quiet
    def _quantile(self, q: Floats) -> Floats:
        """Bisect on the exact distribution function, for all the levels together."""
        q = q - _tie_margin(self.m) * np.minimum(q, 1 - q)
        # Rounding makes the cdf 1 well short of m, which is possible unless p(Z) is always 0.
        highest = float(self.m if self._factor.moments.p else 0)
        low, high = np.where(q == 1, highest, 0.0), np.full(q.shape, highest)
        while (unsettled := low < high).any():
            middle = np.floor((low + high) / 2)
            reached = self._tail(np.where(unsettled, middle, self.m)) >= q
            low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
        return low

    def _telling_counts(self) -> Floats:
        """Even steps, and steps that close in on each end, where a skewed law's errors lie."""
        low, high = self._quantile(np.array([1e-6, 1 - 1e-6]))
        near = np.geomspace(1, high - low + 1, 50) - 1
        counts: Floats = np.concatenate([np.linspace(low, high, 201), low + near, high - near])
        return counts.round()


def _tie_margin(m: int) -> float:
    """How far a computed cdf may fall short of a level that it equals, as a share of the tail."""
    error = 3e-13 + 3e-17 * m  # of a far tail, and of a sum of m terms
    return min(error, 3e-12, 2e-3 / (m + 1))  # a huge m has fine steps, which must stay apart


def _checked_shape(size: object) -> tuple[int, ...]:
    sides = () if size is None else size if isinstance(size, tuple | list) else (size,)
    shape = tuple(checks.whole("size", side, 0, MAX_DRAWS) for side in sides)
    if len(shape) > 32 or math.prod(max(side, 1) for side in shape) > MAX_DRAWS:
        raise checks.refuse("size", f"at most {MAX_DRAWS:,} draws in at most 32 dimensions", size)
    return shape
