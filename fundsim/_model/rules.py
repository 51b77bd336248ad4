"""How hours earn coverage."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks, limits
from fundsim._base.arrays import Bools, Floats
from fundsim._base.cautions import Caution, note
from fundsim._base.errors import InputError
from fundsim._base.words import counted, listed, period_word, price
from fundsim._model.bank import Bank
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar, period_or_month
from fundsim._model.eligibility import Eligibility
from fundsim._model.history import History, calendar_of
from fundsim._model.schedule import TIE
from fundsim._model.window import Window

_SINGLE_PRECISION_TIE = 2e-7
_A_RULE = "a Lookback, HourBank or AnyOf"


@dataclass(frozen=True)
class Rule(Model, ABC):
    def covered(self, hours: History | ArrayLike) -> Bools:
        """Who is covered in each period of a (members, periods) array of hours, or a History.

        The first column is period 1. Hours before it, and NaN, count as 0.
        """
        calendar = Calendar(12)
        if isinstance(hours, History):
            calendar, hours = calendar_of(hours), hours.hours
        tie = _SINGLE_PRECISION_TIE if getattr(hours, "dtype", None) == np.float32 else TIE
        worked = checked_hours("hours", hours)
        return self._eligibility(calendar).covered(np.atleast_2d(worked), tie).reshape(worked.shape)

    @abstractmethod
    def _eligibility(self, calendar: Calendar) -> Eligibility: ...

    @abstractmethod
    def _parts(self) -> tuple["SimpleRule", ...]:
        """The rules of which any one gives coverage."""

    @abstractmethod
    def _threshold(self) -> str:
        """The dotted name of the number that says how much work coverage takes."""

    @abstractmethod
    def _counted_from_earlier(self, periods: int) -> Self:
        """The same rule, for a calendar whose period 1 comes `periods` earlier."""


@dataclass(frozen=True)
class SimpleRule(Rule):
    """A rule whose benefit periods are `every` periods long and begin at `first`, `first` ± `every`
    and so on. Each is decided by the hours worked up to `lag` periods before it begins."""

    _kind: ClassVar[str]  # in a scenario

    def _timing(self) -> tuple[int, int, int | str]:
        return vars(self)["lag"], vars(self)["every"], vars(self)["first"]

    def _check_timing(self) -> None:
        lag, every, first = self._timing()
        self._keep(
            lag=checks.whole("lag", lag, 0, limits.RULE_PERIODS),
            every=checks.whole("every", every, 1, limits.RULE_PERIODS),
            first=period_or_month("first", first, -limits.HORIZON, limits.HORIZON),
        )

    def _schedule(self, calendar: Calendar) -> tuple[int, int, int]:
        lag, every, first = self._timing()
        return lag, every, calendar.period("first", first)

    def _parts(self) -> tuple["SimpleRule", ...]:
        return (self,)

    def _counted_from_earlier(self, periods: int) -> Self:
        _, every, first = self._timing()
        if isinstance(first, str):
            return self
        return self.replace(first=(first + periods - 1) % every + 1)

    def _beginnings(self, calendar: Calendar) -> str:
        """When benefit periods begin."""
        _, every, first = self._schedule(calendar)
        first, year = (first - 1) % every + 1, calendar.periods_per_year
        if not calendar.dated:
            return f"{period_word(year)} {first}, {first + every} and so on"
        if year % every:
            return f"{calendar.opens(first)}, {calendar.opens(first + every)} and so on"
        periods = sorted(range(first, first + year, every), key=lambda t: calendar.month(t) % 12)
        return listed(map(calendar.month_name, periods))

    def _cover_in_words(self, calendar: Calendar) -> str:
        (lag, every, _), period = self._timing(), period_word(calendar.periods_per_year)
        text = f"{counted(every, period)} of cover"
        text += f", after a lag of {counted(lag, period)}" if lag else ""
        return text + (f", beginning in {self._beginnings(calendar)}" if every > 1 else "")


@dataclass(frozen=True)
class Lookback(SimpleRule):
    """Covers a worker whose hours total at least `hours` over a window of `periods`.

    Benefit periods are `every` periods long and begin at `first`, `first` ± `every`, and so on;
    in a fund with a `start`, `first` may be a month's name. The window of one that begins at s ends
    with period s - `lag` - 1.
    """

    _kind = "lookback"

    hours: float
    periods: int
    lag: int = 0
    every: int = 1
    first: int | str = 1

    def __post_init__(self) -> None:
        self._keep(
            hours=checks.number("hours", self.hours, 0, limits.HOURS),
            periods=checks.whole("periods", self.periods, 1, limits.RULE_PERIODS),
        )
        self._check_timing()

    def _eligibility(self, calendar: Calendar) -> Eligibility:
        return Eligibility(windows=(Window(*self._schedule(calendar), self.hours, self.periods),))

    def _threshold(self) -> str:
        return "hours"

    def _in_words(self, calendar: Calendar) -> str:
        window = counted(self.periods, period_word(calendar.periods_per_year))
        return f"{self.hours:,g} hours in {window} earn {self._cover_in_words(calendar)}"


@dataclass(frozen=True)
class HourBank(SimpleRule):
    """A balance that grows by `credit` for each hour worked, and pays `charge` for each benefit
    period. With a `credit` in dollars, `charge`, `cap` and `initial` are dollars too.

    A bank closes `lag` periods before each benefit period (see `Lookback` for `every` and `first`).
    A member then qualifies with `charge` in the bank, or with `initial` if not yet established,
    and what is left is cut to `cap`. After `forfeit_after` periods in a row without qualifying,
    the balance and the standing are lost. A simulation with no `Opening` fills the banks over
    `warm_up` periods, starting from empty.
    """

    _kind = "hour-bank"

    charge: float
    cap: float
    initial: float | None = None
    lag: int = 0
    forfeit_after: int | None = None
    every: int = 1
    first: int | str = 1
    credit: float = 1.0
    warm_up: int = 24

    def __post_init__(self) -> None:
        uncapped = isinstance(self.cap, float) and self.cap == math.inf
        self._keep(
            charge=checks.number("charge", self.charge, 0, limits.HOURS),
            cap=math.inf if uncapped else checks.number("cap", self.cap, 0, limits.HOURS),
            initial=checks.number("initial", self._initial, 0, limits.HOURS),
            credit=checks.number("credit", self.credit, 1e-6, 1e6),
            warm_up=checks.whole("warm_up", self.warm_up, 0, limits.RULE_PERIODS),
        )
        if self.forfeit_after is not None:
            periods = checks.whole("forfeit_after", self.forfeit_after, 1, limits.HORIZON)
            self._keep(forfeit_after=periods)
        self._check_timing()

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. An `initial` that equals `charge` follows it."""
        following = {"initial": None} if self.initial == self.charge else {}
        return super().replace(**(following | changes))

    @property
    def _initial(self) -> float:
        return self.charge if self.initial is None else self.initial

    def _eligibility(self, calendar: Calendar) -> Eligibility:
        patience = -1 if self.forfeit_after is None else -(-self.forfeit_after // self.every)
        amounts = self.charge, self.cap, self._initial, self.credit
        bank = Bank(*self._schedule(calendar), *amounts, patience, self.warm_up)
        return Eligibility(banks=(bank,))

    def _threshold(self) -> str:
        return "charge"

    def _in_words(self, calendar: Calendar) -> str:
        def sum_of(amount: float) -> str:
            return f"{amount:,g} hours" if self.credit == 1 else price(amount)

        terms = [f"{price(self.credit)} credited an hour"] * (self.credit != 1)
        terms.append(f"capped at {sum_of(self.cap)}" if self.cap < math.inf else "no cap")
        terms.append(f"{sum_of(self._initial)} to qualify first")
        if self.forfeit_after:
            wait = counted(self.forfeit_after, period_word(calendar.periods_per_year))
            terms.append(f"lost after {wait} without qualifying")
        cover = self._cover_in_words(calendar)
        return f"{sum_of(self.charge)} from a bank ({', '.join(terms)}) buy {cover}"


@dataclass(frozen=True, init=False)
class AnyOf(Rule):
    """Covers a worker whom any of its rules covers."""

    rules: tuple[SimpleRule, ...]

    def __init__(self, *options: Rule, rules: Iterable[Rule] = ()) -> None:
        if not isinstance(rules, list | tuple):
            raise checks.refuse("rules", "a list or tuple of rules", rules)
        given = (checked_rule("each rule of AnyOf", rule) for rule in (*options, *rules))
        parts = [part for rule in given for part in rule._parts()]
        if not 1 <= len(parts) <= limits.RULES:
            raise InputError(f"AnyOf takes 1 to {limits.RULES} rules, not {len(parts):,}")
        self._keep(rules=tuple(parts))

    def _eligibility(self, calendar: Calendar) -> Eligibility:
        whole = Eligibility()
        for rule in self.rules:
            whole |= rule._eligibility(calendar)
        return whole

    def _parts(self) -> tuple[SimpleRule, ...]:
        return self.rules

    def _threshold(self) -> str:
        return f"0.{self.rules[0]._threshold()}"

    def _counted_from_earlier(self, periods: int) -> Self:
        return self.replace(rules=[rule._counted_from_earlier(periods) for rule in self.rules])

    def _in_words(self, calendar: Calendar) -> str:
        return "; or ".join(rule._in_words(calendar) for rule in self.rules)


def checked_rule(name: str, value: object) -> Rule:
    if not isinstance(value, Rule):
        raise InputError(f"{name} must be {_A_RULE}, not {type(value).__name__}")
    return value


def rule_kinds() -> dict[str, type[SimpleRule]]:
    """The simple rules, by their names in a scenario."""
    return {kind._kind: kind for kind in SimpleRule.__subclasses__()}


def eligibility_of(rule: Rule, calendar: Calendar) -> Eligibility:
    return rule._eligibility(calendar)


def threshold_of(rule: Rule) -> str:
    """The name of the number that says how much work coverage takes: of the first rule, if many."""
    return rule._threshold()


def counted_from_earlier(rule: Rule, periods: int) -> Rule:
    """The same rule, for a calendar whose period 1 comes `periods` earlier."""
    return rule._counted_from_earlier(periods)


def numbered_beginnings(rule: Rule, calendar: Calendar) -> list[Caution]:
    """Which months a `first` that is a number comes to, as it moves with the calendar."""
    return [
        note(
            f"Benefit periods begin in {part._beginnings(calendar)}, as first = {first} counts "
            f"from {calendar.opens(1)}. If the plan's differ, give first a month's name.",
            f"Periods of cover are taken to begin in {part._beginnings(calendar)}.",
        )
        for part in rule._parts()
        for _, every, first in [part._timing()]
        if calendar.dated and every > 1 and isinstance(first, int)
    ]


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
