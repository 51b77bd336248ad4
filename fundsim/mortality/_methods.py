"""The five ways to fit the curve g = b·exp(c/age) to mortality ratios y.

Each takes y to have mean g and variance σ²·g^(2·power)/weight, and is a criterion to minimise.
For a given c, each criterion's best b has a closed form. The functions here work along the last
axis, so that one call serves many values of c.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fundsim._base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Sample:
    """Ratios of observed to standard mortality, with the exposures behind them if known."""

    age: Floats
    ratio: Floats
    exposure: Floats | None

    @cached_property
    def weight(self) -> Floats:
        """The exposures, scaled to a mean of 1."""
        if self.exposure is None:
            return np.ones(len(self.age))
        return self.exposure / float(self.exposure.mean())

    def total(self, terms: Floats) -> Floats:
        """The weighted sum over ages."""
        return terms @ self.weight

    def log_curve_gradient(self, b: float) -> Floats:
        """The derivatives of log g in b and in c: two rows, with a column for each age."""
        return np.stack([np.full(len(self.age), 1 / b), 1 / self.age])


@dataclass(frozen=True)
class Method(ABC):
    """A criterion, with the estimates of σ² and of the information that go with it."""

    power: float
    variance: str

    def errors(self, sample: Sample, curve: Floats) -> Floats:
        """The deviations from the curve, scaled to have variance σ²/weight."""
        return (sample.ratio - curve) / curve**self.power

    def sigma2(self, sample: Sample, curve: Floats) -> Floats:
        """The estimate of σ² about `curve`."""
        return sample.total(self.errors(sample, curve) ** 2) / len(sample.age)

    def level(self, sample: Sample, shape: Floats) -> Floats:
        """The best multiple of `shape`."""
        return sample.total(sample.ratio / shape) / len(sample.age)

    @abstractmethod
    def criterion(self, sample: Sample, curve: Floats) -> Floats:
        """What the fit minimises."""

    @abstractmethod
    def slopes(self, sample: Sample, curve: Floats) -> Floats:
        """The criterion's derivative in log g at each age, up to a positive common factor."""

    @abstractmethod
    def information(self, sample: Sample, b: float, curve: Floats, sigma2: float) -> Floats:
        """The information matrix of (b, c, σ²)."""


class LeastSquares(Method):
    """The paper's criterion: the sum of squared errors, these being taken as N(0, σ²)."""

    def level(self, sample: Sample, shape: Floats) -> Floats:
        # With u = y/shape^p and v = shape^(1-p), the sum is Σw(u/b^p - v·b^(1-p))². It is least
        # at the positive root of (1-p)·Σwv²·b² - (1-2p)·Σwuv·b - p·Σwu² = 0.
        p = self.power
        u, v = sample.ratio / shape**p, shape ** (1 - p)
        uu, uv, vv = sample.total(u * u), sample.total(u * v), sample.total(v * v)
        if p == 1:
            return uu / uv
        linear = (1 - 2 * p) * uv
        root: Floats = np.sqrt(linear**2 + 4 * p * (1 - p) * uu * vv)
        return (linear + root) / (2 * (1 - p) * vv)

    def criterion(self, sample: Sample, curve: Floats) -> Floats:
        return self.sigma2(sample, curve)

    def slopes(self, sample: Sample, curve: Floats) -> Floats:
        return sample.weight * self.errors(sample, curve) * self._derivative(sample, curve, 1)

    def information(self, sample: Sample, b: float, curve: Floats, sigma2: float) -> Floats:
        # The second derivatives of the errors' negative log-likelihood: the paper's Appendix 2.
        error, first, second = (self._derivative(sample, curve, order) for order in range(3))
        slope = sample.weight * error * first / sigma2
        bend = sample.weight * (first**2 + error * second) / sigma2
        gradient = sample.log_curve_gradient(b)
        matrix = np.empty((3, 3))
        matrix[:2, :2] = gradient * bend @ gradient.T
        matrix[0, 0] -= slope.sum() / b / b
        matrix[2, :2] = matrix[:2, 2] = -gradient @ slope / sigma2
        matrix[2, 2] = (sample.total(error**2) / sigma2 - len(error) / 2) / sigma2 / sigma2
        return matrix

    def _derivative(self, sample: Sample, curve: Floats, order: int) -> Floats:
        """A derivative in log g of the error, y·g^-p - g^(1-p)."""
        p = self.power
        return ((-p) ** order * sample.ratio - (1 - p) ** order * curve) / curve**p


class Likelihood(LeastSquares):
    """The whole normal likelihood for sd ∝ g: least squares with the Σ log g that it omits."""

    level = Method.level

    def criterion(self, sample: Sample, curve: Floats) -> Floats:
        # The likelihood with σ² at its best, raised to a power that keeps a perfect fit finite.
        squared_geometric_mean: Floats = np.exp(2 * np.log(curve).mean(axis=-1))
        return self.sigma2(sample, curve) * squared_geometric_mean

    def slopes(self, sample: Sample, curve: Floats) -> Floats:
        return super().slopes(sample, curve) + self.sigma2(sample, curve)[..., None]

    def information(self, sample: Sample, b: float, curve: Floats, sigma2: float) -> Floats:
        matrix = super().information(sample, b, curve, sigma2)
        matrix[0, 0] -= len(curve) / b / b
        return matrix


class Gamma(Method):
    """The quasi-likelihood for variance ∝ g². It assumes no distribution, so y may be 0."""

    def sigma2(self, sample: Sample, curve: Floats) -> Floats:
        return sample.total(self.errors(sample, curve) ** 2) / (len(sample.age) - 2)

    def criterion(self, sample: Sample, curve: Floats) -> Floats:
        return sample.total(sample.ratio / curve + np.log(curve))

    def slopes(self, sample: Sample, curve: Floats) -> Floats:
        return -sample.weight * self.errors(sample, curve)

    def information(self, sample: Sample, b: float, curve: Floats, sigma2: float) -> Floats:
        gradient = sample.log_curve_gradient(b)
        matrix = np.zeros((3, 3))
        matrix[:2, :2] = gradient * sample.weight @ gradient.T / sigma2
        matrix[2, 2] = 1 / self._relative_variance_of_sigma2(sample, sigma2) / sigma2 / sigma2
        return matrix

    def _relative_variance_of_sigma2(self, sample: Sample, sigma2: float) -> np.float64:
        """Var(Pearson's σ²)/σ⁴ for many gamma ratios: 2(1 + σ²)/n when the weights are equal.

        The quasi-likelihood says nothing of σ², so this stands in for its information. The
        delta method gives it, and shows that the estimate is uncorrelated with b and c.
        """
        n, weight = len(sample.age), sample.weight
        centred = 1 / sample.age - sample.total(1 / sample.age) / n
        absorbed_by_curve = n + centred.sum() ** 2 / sample.total(centred**2)
        return np.float64(2 * n + sigma2 * (6 * (1 / weight).sum() - 4 * absorbed_by_curve)) / n**2


METHODS: dict[str, Method] = {
    "additive": LeastSquares(0, "constant variance"),
    "proportional": LeastSquares(1, "sd proportional to the curve"),
    "root": LeastSquares(0.5, "variance proportional to the curve"),
    "likelihood": Likelihood(1, "sd proportional to the curve"),
    "gamma": Gamma(1, "sd proportional to the curve"),
}
