"""The law where p(Z) has a beta distribution. Integrals run over its log odds."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim.mixed._beta import LOG_UNDERFLOW, beta_tail, log_density_fall, log_height, peak_width
from fundsim.mixed._binomial import Chance, log_fall, log_peak
from fundsim.mixed._factor import Factor, LogConditional, Moments, peak_of_product
from fundsim.mixed._quadrature import log_line_integral

# Up to this m the whole pmf is quick to add up, and its sums are small enough to keep.
_SUMMED_UP_TO = 100_000


@dataclass(frozen=True)
class BetaFactor(Factor):
    a: float
    b: float

    def log_mean(self, log_f: LogConditional, m: int, k: Floats) -> Floats:
        a, b = self._shapes(k)
        return _log_beta_mean(log_f, a, b, k + 0.5, m - k + 0.5, m)

    def log_pmf(self, m: int, k: Floats) -> Floats:
        # Bayes: pmf = binomial · prior density / posterior density, at any p. At the posterior
        # mean every term is small, where the usual ratio of beta functions cancels.
        a, b = self._shapes(k)
        hits, misses, total = a + k, b + (m - k), a + b + m
        p, q = hits / total, misses / total
        chance = Chance(p, q, np.log(p), np.log(q))
        surplus = (a * (m - k) - b * k) / total
        log_binomial = log_peak(k, m - k) + log_fall(k, m - k, chance, surplus)
        log_prior = log_height(a, b) + log_fall(a, b, chance, -surplus)
        return log_binomial + log_prior - log_height(hits, misses)

    def tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        if m <= _SUMMED_UP_TO:
            return _summed_tails(self, m)[upper.astype(np.int64), k.astype(np.int64)]
        # A tail that leads away from the mean is at most m times its first term. Skip those that
        # underflow, where the quadrature would labour over the cliff that underflow makes.
        outwards = upper == (k + 0.5 > m * self.moments.p)
        seen = ~outwards | (self.log_pmf(m, k + upper) + np.log(m) > LOG_UNDERFLOW)
        tails = np.zeros(len(k))
        tails[seen] = self._integrated_tail(m, k[seen], upper[seen])
        return tails

    def _integrated_tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        # N > k just when p(Z) exceeds a Beta(k + 1, m - k) draw. Averaging the wider variable's
        # tail over the narrower gives the smoother integrand.
        own, drawn = np.array(self._shapes(k)), np.array([k + 1, m - k])
        own_is_narrow = own.min(axis=0) > drawn.min(axis=0)
        narrow_a, narrow_b = np.where(own_is_narrow, own, drawn)
        wide_a, wide_b = np.where(own_is_narrow, drawn, own)
        wide_is_above = upper ^ own_is_narrow

        def log_tail(chance: Chance, rows: Ints) -> Floats:
            return np.log(beta_tail(wide_a[rows], wide_b[rows], chance, wide_is_above[rows]))

        return np.exp(_log_beta_mean(log_tail, narrow_a, narrow_b, wide_a, wide_b, m))

    def limit_tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        a, b = self._shapes(k)
        p, q = k / m, (m - k) / m
        return beta_tail(a, b, Chance(p, q, np.log(p), np.log(q)), upper)

    def draw(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.beta(self.a, self.b, size)

    def _moments(self) -> Moments:
        total = self.a + self.b
        return Moments(self.a / total, self.b / total, 1 / (total + 1))

    def _shapes(self, k: Floats) -> tuple[Floats, Floats]:
        return np.full_like(k, self.a), np.full_like(k, self.b)


@lru_cache(maxsize=8)
def _summed_tails(factor: BetaFactor, m: int) -> Floats:
    """Two rows, P(N ≤ k) and P(N > k), for k below m."""
    pmf = np.exp(factor.log_pmf(m, np.arange(m + 1.0)))
    return np.array([pmf[:-1].cumsum(), pmf[:0:-1].cumsum()[::-1]])


def _log_beta_mean(
    log_f: LogConditional, a: Floats, b: Floats, hits: Floats, misses: Floats, m: int
) -> Floats:
    """The log mean under Beta(a, b) of exp(log_f), which changes where Beta(hits, misses) lies."""
    mode = np.log(a / b)

    def log_integrand(step: Floats, rows: Ints) -> Floats:
        log_density = log_density_fall(a[rows], b[rows], step)
        return log_density + log_f(Chance.from_logit(mode[rows] + step), rows)

    other = np.log(hits / misses) - mode
    centre, width = peak_of_product(0.0, peak_width(a, b), other, peak_width(hits, misses))
    return log_height(a, b) + log_line_integral(log_integrand, centre, width, m)
