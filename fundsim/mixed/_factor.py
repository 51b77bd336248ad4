"""The numerical side of a mixing law: averages over the random probability p(Z)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim.mixed._beta import binomial_tail
from fundsim.mixed._binomial import Chance, log_fall, log_peak
from fundsim.mixed._quiet import quiet

# Takes chances, and a column that says which of the counts k each row of them is for.
LogConditional = Callable[[Chance, Ints], Floats]

_TERMS_AT_ONCE = 2**16


class Moments(NamedTuple):
    """The means of p(Z) and of 1 - p(Z), and the correlation of two indicators."""

    p: float
    q: float
    correlation: float


class Factor(ABC):
    """A law of p(Z). Counts `k` are flat arrays of numbers from 0 to m; below m for a tail.

    The methods expect to be called from a `quiet` function.
    """

    @abstractmethod
    def log_mean(self, log_f: LogConditional, m: int, k: Floats) -> Floats:
        """For each k, the log of the mean of exp(log_f), which changes fastest near p = k/m."""

    @abstractmethod
    def limit_tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        """P(p(Z) > k/m) where `upper`, else P(p(Z) ≤ k/m)."""

    @abstractmethod
    def draw(self, generator: np.random.Generator, size: int) -> Floats:
        """Independent draws of p(Z)."""

    def draw_thresholds(self, generator: np.random.Generator, size: int) -> Floats:
        """Independent draws of the level that a standard normal is below with probability p(Z)."""
        return special.ndtri(self.draw(generator, size))

    def log_pmf(self, m: int, k: Floats) -> Floats:
        """log P(N = k)."""
        fall = self.log_mean(lambda chance, rows: log_fall(k[rows], m - k[rows], chance), m, k)
        return log_peak(k, m - k) + fall

    def tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        """P(N > k) where `upper`, else P(N ≤ k)."""

        def log_tail(chance: Chance, rows: Ints) -> Floats:
            return np.log(binomial_tail(m, k[rows], chance, upper[rows]))

        return np.exp(self.log_mean(log_tail, m, k))

    @cached_property
    @quiet
    def moments(self) -> Moments:
        return self._moments()

    def _moments(self) -> Moments:
        def log_mean(log_f: Callable[[Chance], Floats]) -> float:
            return float(self.log_mean(lambda chance, _: log_f(chance), 1, np.zeros(1))[0])

        log_p, log_q = log_mean(lambda chance: chance.log_p), log_mean(lambda chance: chance.log_q)
        if min(log_p, log_q) == -np.inf:
            return Moments(float(log_p > log_q), float(log_q > log_p), 0.0)
        p, q = special.softmax([log_p, log_q])
        log_variance = log_mean(lambda chance: 2 * np.log(np.abs(chance.p * q - chance.q * p)))
        return Moments(float(p), float(q), min(float(np.exp(log_variance - log_p - log_q)), 1.0))


@dataclass(frozen=True, eq=False)
class DiscreteFactor(Factor):
    """p(Z) takes each of a few `chances` with the probability in `weights`."""

    chances: Chance
    weights: Floats

    @classmethod
    def of(cls, chances: Floats | list[float], weights: Floats | list[float]) -> "DiscreteFactor":
        return cls(Chance.of(np.asarray(chances)), np.asarray(weights))

    def log_mean(self, log_f: LogConditional, m: int, k: Floats) -> Floats:
        log_weights = np.log(self.weights)
        logs = np.empty(len(k))
        step = max(1, _TERMS_AT_ONCE // len(log_weights))
        for first in range(0, len(k), step):
            rows = np.arange(first, min(first + step, len(k)))
            terms = log_f(self.chances, rows[:, None]) + log_weights
            logs[rows] = np.logaddexp.reduce(terms, axis=-1)
        return logs

    def limit_tail(self, m: int, k: Floats, upper: Bools) -> Floats:
        order = np.argsort(self.chances.p)
        weights = self.weights[order]
        passed = np.searchsorted(self.chances.p[order], k / m, side="right")
        below, above = np.r_[0, weights.cumsum()], np.r_[weights[::-1].cumsum()[::-1], 0]
        tails: Floats = np.where(upper, above[passed], below[passed])
        return tails

    def draw(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.choice(self.chances.p, size, p=self.weights)

    def _moments(self) -> Moments:
        p, q = float(self.weights @ self.chances.p), float(self.weights @ self.chances.q)
        if p * q == 0:
            return Moments(float(p > q), float(q > p), 0.0)
        between = float(self.weights @ (self.chances.p * q - self.chances.q * p) ** 2)
        within = float(self.weights @ (self.chances.p * self.chances.q))
        return Moments(min(p, 1.0), min(q, 1.0), between / (between + within) if between else 0.0)


def peak_of_product(
    first: Floats | float, first_width: Floats | float, second: Floats, second_width: Floats
) -> tuple[Floats, Floats]:
    """The centre and width of the product of two bell curves."""
    spread = np.hypot(first_width, second_width)
    centre = first * (second_width / spread) ** 2 + second * (first_width / spread) ** 2
    return centre, first_width * second_width / spread
