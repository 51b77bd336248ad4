"""How hours earn coverage."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks, limits
from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.errors import InputError
from fundsim._model.base import Model
from fundsim._model.history import History

# 117.1 + 139.2 + 93.7 sums to just under 350, and must qualify: so must any total this close.
TIE = 1e-11
_SINGLE_PRECISION_TIE = 2e-7
A_RULE = "a Lookback, HourBank or AnyOf"


@dataclass(frozen=True)
class Rule(Model, ABC):
    def covered(self, hours: History | ArrayLike) -> Bools:
        """Who is covered in each period of a (members, periods) array of hours, or a History.

        The first column is period 1. Hours before it, and NaN, count as 0.
        """
        if isinstance(hours, History):
            hours = hours.hours
        single = getattr(hours, "dtype", None) == np.float32
        worked = checked_hours("hours", hours)
        covered = self._covered(np.atleast_2d(worked), _SINGLE_PRECISION_TIE if single else TIE)
        return covered.reshape(worked.shape)

    @abstractmethod
    def _covered(self, hours: Floats, tie: float) -> Bools: ...

    @abstractmethod
    def _parts(self) -> tuple["SimpleRule", ...]:
        """The rules of which any one gives coverage."""

    @abstractmethod
    def _counted_from_earlier(self, periods: int) -> Self:
        """The same rule, for a calendar whose period 1 comes `periods` earlier."""


@dataclass(frozen=True)
class SimpleRule(Rule):
    """A rule whose benefit periods are `every` periods long and begin at `first`, `first` ± `every`
    and so on. Each is decided by the hours worked up to `lag` periods before it begins."""

    def _calendar(self) -> tuple[int, int, int]:
        return vars(self)["lag"], vars(self)["every"], vars(self)["first"]

    def _check_calendar(self) -> None:
        lag, every, first = self._calendar()
        self._keep(
            lag=checks.whole("lag", lag, 0, limits.RULE_PERIODS),
            every=checks.whole("every", every, 1, limits.RULE_PERIODS),
            first=checks.whole("first", first, -limits.HORIZON, limits.HORIZON),
        )

    def _deciding(self, horizon: int) -> Ints:
        """For each of periods 1 to `horizon`, the last period whose hours count towards it."""
        lag, every, first = self._calendar()
        periods = np.arange(1, horizon + 1)
        return periods - (periods - first) % every - (lag + 1)

    def _parts(self) -> tuple["SimpleRule", ...]:
        return (self,)

    def _counted_from_earlier(self, periods: int) -> Self:
        _, every, first = self._calendar()
        return self.replace(first=(first + periods - 1) % every + 1)

    @abstractmethod
    def _warm_up(self) -> int:
        """How many periods before period 1 a simulation must draw."""


@dataclass(frozen=True)
class Lookback(SimpleRule):
    """Covers a worker whose hours total at least `hours` over a window of `periods`.

    Benefit periods are `every` periods long and begin at `first`, `first` ± `every`, and so on.
    The window of one that begins at s ends with period s - `lag` - 1.
    """

    hours: float
    periods: int
    lag: int = 0
    every: int = 1
    first: int = 1

    def __post_init__(self) -> None:
        self._keep(
            hours=checks.number("hours", self.hours, 0, limits.HOURS),
            periods=checks.whole("periods", self.periods, 1, limits.RULE_PERIODS),
        )
        self._check_calendar()

    def _warm_up(self) -> int:
        return self.periods + self.lag + (1 - self.first) % self.every

    def _band(self) -> int:
        """The farthest back that a period's coverage can depend on hours."""
        return self.periods + self.lag + self.every - 1

    def _totals(self, hours: Floats, warm_up: int) -> Floats:
        """Each period's window total, of hours whose last axis starts with a warm-up."""
        starts = self._deciding(hours.shape[-1] - warm_up) + (warm_up - self.periods)
        return np.take(_moving_sums(hours, self.periods), starts, axis=-1)

    def _shortfall(self, hours: Floats, warm_up: int, tie: float = TIE) -> Floats:
        """What each period's window lacks: zero or less where the hours qualify."""
        lacking = self.hours - self._totals(hours, warm_up)
        scale = self.hours or self._totals(np.abs(hours), warm_up)
        return np.where(np.abs(lacking) <= tie * scale, 0.0, lacking)

    def _covered(self, hours: Floats, tie: float) -> Bools:
        warm_up = self._warm_up()
        return self._shortfall(np.pad(hours, ((0, 0), (warm_up, 0))), warm_up, tie) <= 0


@dataclass(frozen=True, init=False)
class AnyOf(Rule):
    """Covers a worker whom any of its rules covers."""

    rules: tuple[SimpleRule, ...]

    def __init__(self, *options: Rule, rules: Iterable[Rule] = ()) -> None:
        if not isinstance(rules, list | tuple):
            raise checks.refuse("rules", "a list or tuple of rules", rules)
        parts: list[SimpleRule] = []
        for rule in (*options, *rules):
            if not isinstance(rule, Rule):
                raise checks.refuse("each rule of AnyOf", A_RULE, rule)
            parts += rule._parts()
        if not 1 <= len(parts) <= limits.RULES:
            raise InputError(f"AnyOf takes 1 to {limits.RULES} rules, not {len(parts):,}")
        self._keep(rules=tuple(parts))

    def _parts(self) -> tuple[SimpleRule, ...]:
        return self.rules

    def _counted_from_earlier(self, periods: int) -> Self:
        return self.replace(rules=[rule._counted_from_earlier(periods) for rule in self.rules])

    def _covered(self, hours: Floats, tie: float) -> Bools:
        return np.asarray(np.any([rule._covered(hours, tie) for rule in self.rules], axis=0))


def checked_hours(name: str, value: object) -> Floats:
    """One member's hours, or a row for each member, with 0 for NaN."""
    try:
        hours = checks.reals(name, value)
    except InputError:
        # The usual message would quote the value, which may have a column of member IDs.
        raise InputError(f"{name} must be numbers, shaped (members, periods)") from None
    if hours.ndim not in (1, 2):
        raise InputError(f"{name} must be shaped (members, periods), not {hours.shape}")
    return checks.array(name, np.where(np.isnan(hours), 0.0, hours), -limits.HOURS, limits.HOURS)


def _moving_sums(values: Floats, length: int) -> Floats:
    """Sums of `length` neighbours along the last axis, built by doubling.

    Differences of a cumulative sum would carry its rounding error, and so break ties.
    """
    if length == 1:
        return values
    half = length // 2
    halves = _moving_sums(values, half)
    sums = halves[..., :-half] + halves[..., half:]
    return sums[..., :-1] + values[..., length - 1 :] if length % 2 else sums
