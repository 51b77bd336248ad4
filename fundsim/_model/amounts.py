"""Money that may change from period to period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats, Int32s
from fundsim._base.errors import InputError
from fundsim._base.words import percent, period_word, price
from fundsim._model.base import Model
from fundsim._model.calendar import YEARS, Calendar, period_or_month

_MOST_COMPOUNDING = 1e25  # so that the fourth power of any discounted balance is finite
_SAFE_DEVIATIONS = 5


@dataclass(frozen=True)
class Trend(Model):
    """An amount that begins at `start`, and steps up by `rate` once a year.

    It first steps up after a year, or at `step`: a period's number or, in a fund with a `start`, a
    month's name. A premium's or a claims cost's steps may be uncertain, with standard deviation
    `sd`, and a correlation of `persistence` from one year's to the next.
    """

    start: float
    rate: float
    sd: float = 0.0
    persistence: float = 0.0
    step: int | str | None = None

    def __post_init__(self) -> None:
        self._keep(
            start=checks.number("start", self.start, 0, limits.MONEY),
            rate=yearly_rate("rate", self.rate),
            sd=checks.number("sd", self.sd, 0),
            persistence=checks.number("persistence", self.persistence, 0, 1),
        )
        if self.step is not None:
            self._keep(step=period_or_month("step", self.step, 1, limits.HORIZON))
        if self.step in YEARS:
            raise checks.refuse(
                "step", "a period's number or a month's name, not a year", self.step
            )
        if self.sd > (most := (1 + self.rate) / _SAFE_DEVIATIONS):
            raise InputError(
                f"with an sd of {self.sd:g}, the price could well turn negative; sd is a yearly "
                f"fraction (0.03 for 3%) of at most {most:.3g}"
            )

    def _first_step(self, calendar: Calendar) -> int:
        if self.step is None:
            return calendar.periods_per_year + 1
        return calendar.period("step", self.step, earliest=2)

    def _in_words(self, calendar: Calendar) -> str:
        text = f"{'rising' if self.rate >= 0 else 'falling'} {percent(abs(self.rate))} a year"
        if self.sd:
            text += f", give or take {100 * self.sd:.3g} points"
        step = self._first_step(calendar)
        if calendar.dated:
            return f"{text}, first in {calendar.opens(step)}"
        period = period_word(calendar.periods_per_year)
        return text if self.step is None else f"{text}, first in {period} {step}"


Amount = float | Sequence[float] | Floats | Trend


class Price(NamedTuple):
    """An amount in its working form: by period if every step is as expected, and the steps taken by
    each period. The rest describes uncertain steps."""

    expected: Floats
    step: Int32s
    spread: float = 0.0  # of a step, relative to the expected one
    persistence: float = 0.0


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


def checked_amount(name: str, value: object, medical: bool = False) -> Amount:
    if not isinstance(value, Trend):
        return number_or_series(name, value, limits.MONEY)
    if value.sd and not medical:
        raise InputError(f"{name} takes a Trend with no sd: only medical prices are uncertain")
    return value


def trend_of(amount: Amount | None) -> Trend | None:
    return amount if isinstance(amount, Trend) else None


def price_of(name: str, amount: Amount, horizon: int, calendar: Calendar) -> Price:
    """A checked amount over periods 1 to `horizon`."""
    if isinstance(amount, Trend):
        year = calendar.periods_per_year
        steps = ((np.arange(1, horizon + 1) - amount._first_step(calendar)) // year + 1).clip(min=0)
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            values = amount.start * (1 + amount.rate) ** steps
        if not values[-1] <= limits.MONEY:
            raise InputError(f"{name} grows past {limits.MONEY:g} within {horizon:,} periods")
        spread = amount.sd / (1 + amount.rate)
        return Price(values, steps.astype(np.int32), spread, amount.persistence)
    if not isinstance(amount, float) and len(amount) < horizon:
        raise InputError(f"{name} has {len(amount):,} values, but the horizon is {horizon:,}")
    values = np.full(horizon, amount) if isinstance(amount, float) else np.array(amount[:horizon])
    return Price(values, np.zeros(horizon, np.int32))


def opening_amount(amount: Amount, periods: int) -> float:
    """About what a checked amount is in the first few periods."""
    if isinstance(amount, float):
        return amount
    return amount.start if isinstance(amount, Trend) else float(np.mean(amount[:periods]))


def amount_in_words(amount: Amount, unit: str, calendar: Calendar) -> str:
    if isinstance(amount, float):
        return f"{price(amount)} {unit}"
    if isinstance(amount, Trend):
        return f"{price(amount.start)} {unit}, {amount._in_words(calendar)}"
    return f"A schedule from {price(amount[0])} to {price(amount[-1])} {unit}"


def discount_factors(interest: float, horizon: int, periods_per_year: int) -> Floats:
    """What 1 at the end of each period is worth at the start."""
    per_period = np.log1p(interest) / periods_per_year
    if abs(per_period) * horizon > math.log(_MOST_COMPOUNDING):
        raise InputError(
            f"interest of {interest:g} compounds past {_MOST_COMPOUNDING:g} in {horizon:,} periods"
        )
    factors: Floats = np.exp(-per_period * np.arange(1, horizon + 1))
    return factors
