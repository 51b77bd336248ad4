"""Laws where p(Z) is a fixed curve G of a normal variable X: Merton's, and the logit-normal.

Every integrand here is log-concave in X, so it has the one peak that the quadrature needs.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim.mixed._binomial import Chance, log_fall, log_peak
from fundsim.mixed._factor import Factor, LogConditional, Moments, peak_of_product
from fundsim.mixed._quadrature import log_integral, log_line_integral

# Under this spread of X no probability differs from the plain binomial's, even at the largest m.
NEGLIGIBLE_SIGMA = 1e-25


def log_normal_density(z: Floats) -> Floats:
    return -(z * z + math.log(2 * math.pi)) / 2


@dataclass(frozen=True)
class _NormalFactor(Factor):
    """p(Z) = G(X), with X normal of mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    @abstractmethod
    def _chance(self, x: Floats) -> Chance:
        """G(x)."""

    @abstractmethod
    def _log_slope(self, x: Floats, chance: Chance) -> Floats:
        """log G'(x), given G(x) too."""

    @abstractmethod
    def _inverse(self, hits: Floats, misses: Floats) -> Floats:
        """The x at which G(x) is the share of hits."""

    def log_mean(self, log_f: LogConditional, m: int, k: Floats) -> Floats:
        def log_integrand(x: Floats, z: Floats, rows: Ints) -> Floats:
            return log_f(self._chance(x), rows) + log_normal_density(z)

        return self._log_integral(log_integrand, m, k) - math.log(self.sigma)

    def tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        # N ≤ k just when p(Z) is under the (k + 1)th smallest of m uniform draws. Integrating
        # over that draw, whose density is m times a binomial's, leaves only a normal tail.
        misses, sign = m - 1 - k, np.where(upper, -1.0, 1.0)

        def log_integrand(x: Floats, z: Floats, rows: Ints) -> Floats:
            chance = self._chance(x)
            log_density = log_fall(k[rows], misses[rows], chance) + self._log_slope(x, chance)
            return log_density + special.log_ndtr(sign[rows] * z)

        return np.exp(math.log(m) + log_peak(k, misses) + self._log_integral(log_integrand, m, k))

    def limit_tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        z = (self._inverse(k, m - k) - self.mu) / self.sigma
        return special.ndtr(np.where(upper, -z, z))

    def draw(self, generator: np.random.Generator, size: int) -> Floats:
        return self._chance(generator.normal(self.mu, self.sigma, size)).p

    def _log_integral(
        self, log_integrand: Callable[[Floats, Floats, Ints], Floats], m: int, k: Floats
    ) -> Floats:
        """Integrate over x a function of x and of its standard score z."""
        peak = self._inverse(k + 0.5, m - k + 0.5)
        chance = self._chance(peak)
        width = np.sqrt(chance.p * chance.q / (m + 1)) / np.exp(self._log_slope(peak, chance))
        # Measured from 0, a narrow normal would lose its digits; from its mean, G would to a wide.
        origin = self.mu if self.sigma < 1 else 0.0
        mean = self.mu - origin
        return log_line_integral(
            lambda step, rows: log_integrand(origin + step, (step - mean) / self.sigma, rows),
            *peak_of_product(mean, self.sigma, peak - origin, width),
            m,
        )


@dataclass(frozen=True)
class ProbitFactor(_NormalFactor):
    """G is the normal distribution function. `p` is the mean of p(Z)."""

    p: float

    def _chance(self, x: Floats) -> Chance:
        return Chance.from_probit(x)

    def _log_slope(self, x: Floats, chance: Chance) -> Floats:
        return log_normal_density(x)

    def _inverse(self, hits: Floats, misses: Floats) -> Floats:
        nearer_end = special.ndtri(np.minimum(hits, misses) / (hits + misses))
        return np.where(hits < misses, nearer_end, -nearer_end)

    def draw_thresholds(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.normal(self.mu, self.sigma, size)

    def _moments(self) -> Moments:
        # The covariance is the bivariate normal density integrated over the correlation from 0 to
        # rho (Plackett, 1954), which never cancels. The correlation is written as sin(angle).
        level = special.ndtri(self.p)
        last = math.atan2(self.sigma**2, math.sqrt(1 + 2 * self.sigma**2))
        log_area = log_integral(
            lambda angle, _: -(level**2) / (1 + np.sin(angle)), np.array([[0.0, last]])
        )[0]
        correlation = math.exp(log_area - math.log(self.p) - math.log1p(-self.p)) / (2 * math.pi)
        return Moments(self.p, 1 - self.p, min(correlation, 1.0))


@dataclass(frozen=True)
class LogitFactor(_NormalFactor):
    """G is the logistic function."""

    def _chance(self, x: Floats) -> Chance:
        return Chance.from_logit(x)

    def _log_slope(self, x: Floats, chance: Chance) -> Floats:
        return chance.log_p + chance.log_q

    def _inverse(self, hits: Floats, misses: Floats) -> Floats:
        return np.log(hits / misses)

    def _moments(self) -> Moments:
        log_q, log_p = self.log_pmf(1, np.array([0.0, 1.0]))
        # Moments about the median G(mu), unlike those about 0, do not cancel when sigma is tiny.
        log_rise, log_drop = self._log_gaps(1) - (log_p + log_q) / 2
        square = np.exp(self._log_gaps(2) - log_p - log_q).sum()
        correlation = square - (np.exp(log_rise) - np.exp(log_drop)) ** 2
        p, q = special.softmax([log_p, log_q])
        return Moments(float(p), float(q), min(float(correlation), 1.0))

    def _log_gaps(self, power: int) -> Floats:
        """The log mean of |G(X) - G(mu)| ** power, taken over X above mu, and over X below it."""
        mus = np.array([self.mu, -self.mu])

        def log_integrand(log_z: Floats, rows: Ints) -> Floats:
            z = np.exp(log_z)
            step = self.sigma * z
            # G(x) - G(mu) = G(x) · G(-mu) · (1 - exp(mu - x))
            log_gap: Floats = special.log_expit(mus[rows] + step) + special.log_expit(-mus[rows])
            log_gap += np.log(-np.expm1(-step))
            return log_normal_density(z) + log_z + power * log_gap

        return log_integral(log_integrand, np.tile([-50.0, -3.0, 0.0, 5.0], (2, 1)))
