"""Two ways to lay a continuous SciPy distribution along an axis that is easy to integrate over."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from fundsim._base.arrays import Floats
from fundsim.mixed._normal_factor import log_normal_density
from fundsim.mixed._quadrature import log_integral

_LOG_NEGLIGIBLE = -200.0  # an axis ends where the density along it is about 1e-87


class Axis(ABC):
    """Z as a rising function of a position s. `edges` cut the axis into its first panels."""

    edges: Floats

    @abstractmethod
    def z(self, s: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, s: Floats) -> Floats: ...

    @abstractmethod
    def mass(self, low: Floats, high: Floats) -> Floats:
        """The probability between two positions."""


def axis_for(distribution: Any) -> Axis:
    """Go by the density if it adds up to 1, since SciPy's quantiles can be slow or wrong far out.

    An unbounded density does not add up, and quantiles serve such distributions well.
    """
    axis = _DensityAxis(distribution)
    log_mass = log_integral(lambda s, _: axis.log_density(s), axis.edges[None, :])[0]
    return axis if abs(log_mass) < 1e-10 else _QuantileAxis(distribution)


class _DensityAxis(Axis):
    """z = median + spread·sinh(s), which draws in heavy tails."""

    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution
        first, self._median, third = distribution.ppf([0.25, 0.5, 0.75])
        self._spread = third - first
        self._support = np.array(distribution.support(), dtype=float)
        low, high = np.arcsinh((self._support - self._median) / self._spread)
        self.edges = np.r_[self._outwards(low)[::-1], self._outwards(high)[1:]]

    def z(self, s: Floats) -> Floats:
        z: Floats = self._median + self._spread * np.sinh(s)
        return z.clip(self._support[0], self._support[1])

    def log_density(self, s: Floats) -> Floats:
        logs: Floats = self._distribution.logpdf(self.z(s)) + np.log(self._spread * np.cosh(s))
        return np.where(np.isnan(logs), -np.inf, logs)

    def mass(self, low: Floats, high: Floats) -> Floats:
        cdf, sf = self._distribution.cdf, self._distribution.sf
        start, end = self.z(low), self.z(high)
        mass: Floats = np.where(low > 0, sf(start) - sf(end), cdf(end) - cdf(start))
        return mass

    def _outwards(self, end: float) -> list[float]:
        """Edges that double from the median to `end`, or to where the density dies away."""
        edges = [0.0]
        for reach in 2.0 ** np.arange(9):
            panel = np.linspace(edges[-1], np.clip(end, -reach, reach), 65)
            last = np.flatnonzero(self.log_density(panel) > _LOG_NEGLIGIBLE).max(initial=0)
            edges.append(panel[min(last + 1, 64)])
            if last < 64 or edges[-1] == end:
                break
        return edges


class _QuantileAxis(Axis):
    """s is the normal score of z."""

    edges = np.array([-20.0, -8, -4, -2, 0, 2, 4, 8, 20])

    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution
        quantiles = self._quantiles(self.edges)
        self._extremes = np.sort(quantiles[np.isfinite(quantiles)])[[0, -1]]

    def z(self, s: Floats) -> Floats:
        quantiles = self._quantiles(s)
        # Some distributions have no quantile so far out; their last good one stands in.
        return np.where(np.isfinite(quantiles), quantiles, self._extremes[(s > 0).astype(int)])

    def log_density(self, s: Floats) -> Floats:
        return log_normal_density(s)

    def mass(self, low: Floats, high: Floats) -> Floats:
        cdf = special.ndtr
        return np.where(low > 0, cdf(-low) - cdf(-high), cdf(high) - cdf(low))

    def _quantiles(self, s: Floats) -> Floats:
        tail, left = special.ndtr(-np.abs(s)), s < 0
        quantiles = np.empty(s.shape)
        quantiles[left] = self._distribution.ppf(tail[left])
        quantiles[~left] = self._distribution.isf(tail[~left])
        return quantiles
