"""Money that may change from period to period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._model.base import Model

_MOST_COMPOUNDING = 1e25  # so that the fourth power of any discounted balance is finite


@dataclass(frozen=True)
class Trend(Model):
    """An amount that is `start` for the first year, and steps up by `rate` once a year."""

    start: float
    rate: float

    def __post_init__(self) -> None:
        self._keep(
            start=checks.number("start", self.start, 0, limits.MONEY),
            rate=yearly_rate("rate", self.rate),
        )


Amount = float | Sequence[float] | Floats | Trend


def yearly_rate(name: str, value: object) -> float:
    """A rate of interest or growth. The upper limit catches 4.3 typed for 4.3%."""
    rate = checks.number(name, value)
    if not -1 < rate <= 1:
        raise checks.refuse(name, "a yearly fraction above -1 and at most 1 (0.04 for 4%)", value)
    return rate


def number_or_series(name: str, value: object, high: float) -> float | tuple[float, ...]:
    """One number, or a tuple of them, from 0 to `high`."""
    if isinstance(value, float | int):
        return checks.number(name, value, 0, high)
    values = checks.reals(name, value)
    if values.ndim == 0:
        return checks.number(name, values, 0, high)
    return series(name, values, 0, high)


def series(name: str, value: object, low: float, high: float) -> tuple[float, ...]:
    """A flat sequence of numbers from `low` to `high`."""
    values = checks.reals(name, value)
    if values.ndim != 1 or not 1 <= len(values) <= limits.SEQUENCE:
        raise InputError(
            f"{name} must be a flat sequence of 1 to {limits.SEQUENCE:,} numbers, "
            f"not of shape {values.shape}"
        )
    return tuple(checks.array(name, values, low, high).tolist())


def checked_amount(name: str, value: object) -> Amount:
    return value if isinstance(value, Trend) else number_or_series(name, value, limits.MONEY)


def by_period(name: str, amount: Amount, horizon: int, periods_per_year: int) -> Floats:
    """A checked amount in each of periods 1 to `horizon`."""
    if isinstance(amount, float):
        return np.full(horizon, amount)
    if isinstance(amount, Trend):
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            values = amount.start * (1 + amount.rate) ** (np.arange(horizon) // periods_per_year)
        if not values[-1] <= limits.MONEY:
            raise InputError(f"{name} grows past {limits.MONEY:g} within {horizon:,} periods")
        return values
    if len(amount) < horizon:
        raise InputError(f"{name} has {len(amount):,} values, but the horizon is {horizon:,}")
    return np.array(amount[:horizon])


def discount_factors(interest: float, horizon: int, periods_per_year: int) -> Floats:
    """What 1 at the end of each period is worth at the start."""
    per_period = np.log1p(interest) / periods_per_year
    if abs(per_period) * horizon > math.log(_MOST_COMPOUNDING):
        raise InputError(
            f"interest of {interest:g} compounds past {_MOST_COMPOUNDING:g} in {horizon:,} periods"
        )
    factors: Floats = np.exp(-per_period * np.arange(1, horizon + 1))
    return factors
