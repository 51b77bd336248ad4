"""The mixing laws: how the probability that all the indicators share is distributed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fundsim._base import checks
from fundsim._base.arrays import Floats
from fundsim.mixed._beta_factor import BetaFactor
from fundsim.mixed._binomial import Chance
from fundsim.mixed._custom_factor import custom_factor
from fundsim.mixed._factor import DiscreteFactor, Factor
from fundsim.mixed._normal_factor import NEGLIGIBLE_SIGMA, LogitFactor, ProbitFactor
from fundsim.mixed._quiet import quiet

_SHAPES = 1e-30, 1e30
_MAX_MU = 700.0  # log odds beyond this give a probability too small for a float
_MAX_SIGMA = 1e6


class Mixing(ABC):
    """What the mixing laws share. Each checks its parameters and picks the numerics for them."""

    _factor: Factor

    @quiet
    def __post_init__(self) -> None:
        object.__setattr__(self, "_factor", self._checked_factor())

    @abstractmethod
    def _checked_factor(self) -> Factor: ...

    def _check(self, name: str, low: float, high: float) -> None:
        object.__setattr__(self, name, checks.number(name, getattr(self, name), low, high))


@dataclass(frozen=True)
class Constant(Mixing):
    """The same probability `p` whatever the factor, which gives the plain binomial."""

    p: float

    def _checked_factor(self) -> Factor:
        self._check("p", 0, 1)
        return DiscreteFactor.of([self.p], [1.0])


@dataclass(frozen=True)
class Merton(Mixing):
    """p(Z) = Φ((Φ⁻¹(p) - √rho·Z) / √(1 - rho)), with Z standard normal.

    `p` is the mean probability. `rho` is the correlation of two latent normals, not the loading.
    """

    p: float
    rho: float

    def _checked_factor(self) -> Factor:
        self._check("p", 0, 1)
        self._check("rho", 0, 1)
        if self.p in (0, 1) or self.rho < NEGLIGIBLE_SIGMA**2:
            return DiscreteFactor.of([self.p], [1.0])
        if self.rho == 1:
            return DiscreteFactor.of([0.0, 1.0], [1 - self.p, self.p])
        own = math.sqrt(1 - self.rho)
        return ProbitFactor(float(special.ndtri(self.p)) / own, math.sqrt(self.rho) / own, self.p)


@dataclass(frozen=True)
class Beta(Mixing):
    """p(Z) has the beta distribution with shapes `a` and `b`, which gives the beta-binomial."""

    a: float
    b: float

    def _checked_factor(self) -> Factor:
        self._check("a", *_SHAPES)
        self._check("b", *_SHAPES)
        return BetaFactor(self.a, self.b)


@dataclass(frozen=True)
class LogitNormal(Mixing):
    """p(Z) = 1 / (1 + exp(-(mu + sigma·Z))), with Z standard normal."""

    mu: float
    sigma: float

    def _checked_factor(self) -> Factor:
        self._check("mu", -_MAX_MU, _MAX_MU)
        self._check("sigma", 0, _MAX_SIGMA)
        if self.sigma < NEGLIGIBLE_SIGMA:
            return DiscreteFactor(Chance.from_logit(np.array([self.mu])), np.ones(1))
        return LogitFactor(self.mu, self.sigma)


@dataclass(frozen=True)
class Custom(Mixing):
    """Your own function `p`, from an array of z to probabilities, and a SciPy distribution `z`.

    `z` is continuous or discrete, such as `scipy.stats.t(5)`. `p` may jump, and need not be
    monotone. The law can be pickled if `p` can.
    """

    p: Callable[[Floats], ArrayLike]
    z: Any

    def _checked_factor(self) -> Factor:
        return custom_factor(self.p, self.z)
