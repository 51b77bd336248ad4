"""The fund itself."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from fundsim._base import checks, limits
from fundsim._base.errors import InputError
from fundsim._base.words import counted, dollars, period_word
from fundsim._model.amounts import (
    Amount,
    Trend,
    amount_in_words,
    checked_amount,
    trend_of,
    yearly_rate,
)
from fundsim._model.base import Model, field_names
from fundsim._model.calendar import Calendar
from fundsim._model.claims import Claims
from fundsim._model.economy import EconomyModel
from fundsim._model.eligibility import Eligibility
from fundsim._model.history import History, calendar_of, checked_history
from fundsim._model.hours import HoursModel
from fundsim._model.injured import InjuredLives
from fundsim._model.opening import Opening
from fundsim._model.policy import Policy
from fundsim._model.projected import ProjectedHours
from fundsim._model.returns import Returns
from fundsim._model.rules import Rule, checked_rule
from fundsim._model.standing import Standing
from fundsim._model.supply import Supply
from fundsim._model.swings import Swings

AMOUNTS = ("contribution_rate", "premium", "expenses")
# What can change without drawing hours and coverage again.
ACCOUNTING = ("reserve", *AMOUNTS, "interest", "claims", "floor", "policy")


class Terms(NamedTuple):
    """A fund's parts in their working forms, which are all that the engines see of their kinds."""

    calendar: Calendar
    supply: Supply
    eligibility: Eligibility
    swings: Swings
    standing: Standing | None
    returns: Returns


@dataclass(frozen=True, kw_only=True)
class Fund(Model):
    """A health and welfare fund.

    Each period its `reserve` earns `interest`, a yearly rate or `Returns`, and gains
    `contribution_rate` for each hour worked. It pays `premium` for each covered worker, any
    `claims`, `expenses`, and any `injured` lives. The three amounts are each a number, a sequence
    at least as long as the horizon, or a `Trend`. Ruin is a reserve of `floor` periods' outgo or
    less, and the trustees may follow a `policy` to avoid it. `start` is the label of period 1.

    An opening's hours earn cover and fill banks under `rule`, or under `earned_under` if the rule
    is a change from today.
    """

    _fixed = ("periods_per_year", "opening", "name", "start", "earned_under")

    workers: int
    hours: HoursModel
    rule: Rule
    contribution_rate: Amount
    premium: Amount
    reserve: float
    expenses: Amount = 0.0
    interest: float | Returns = 0.0
    periods_per_year: int = 12
    economy: EconomyModel | None = None
    injured: InjuredLives | None = None
    opening: Opening | None = None
    name: str = ""
    start: str | None = field(default=None, compare=False)
    claims: Claims | None = None
    floor: float = 0.0
    policy: Policy | None = None
    earned_under: Rule | None = None

    def __post_init__(self) -> None:
        self._keep(
            workers=checks.whole("workers", self.workers, 1, limits.WORKERS),
            reserve=_checked_reserve(self.reserve),
            periods_per_year=checks.whole(
                "periods_per_year", self.periods_per_year, 1, limits.PERIODS_PER_YEAR
            ),
            floor=checks.number("floor", self.floor, 0, limits.HORIZON),
            **{n: checked_amount(n, getattr(self, n), medical=n == "premium") for n in AMOUNTS},
        )
        if not isinstance(self.interest, Returns):
            self._keep(interest=yearly_rate("interest", self.interest))
        for name, kinds, allowed in (
            ("hours", HoursModel, "NormalHours, ResampledHours or ProjectedHours"),
            ("economy", EconomyModel | None, "an Economy, a Stress or None"),
            ("injured", InjuredLives | None, "InjuredLives or None"),
            ("opening", Opening | None, "an Opening or None"),
            ("claims", Claims | None, "Claims or None"),
            ("policy", Policy | None, "a Policy or None"),
            ("name", str, "text"),
        ):
            checks.instance(name, getattr(self, name), kinds, allowed)  # type: ignore[arg-type]
        checked_rule("rule", self.rule)
        self._keep(_terms=self._worked_out())

    @classmethod
    def from_history(cls, history: History, *, growth: float = 0.0, **arguments: Any) -> Self:
        """The fund that goes on from a record of hours, with `ProjectedHours`.

        `hours`, `workers`, `opening`, `periods_per_year` and `start` come from the history. Give an
        `opening` with `balances` to use the members' real banks in place of rebuilt ones.
        """
        if "hours" in arguments:
            raise InputError("hours come from the history; to use another model, call Fund itself")
        hours = ProjectedHours(checked_history(history), growth)
        given = {name: item for name, item in arguments.items() if item is not None}
        return cls(**(arguments | from_record(hours, history) | given))

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like a new one."""
        if changes.keys() != {"reserve"}:
            return super().replace(**changes)
        twin = copy.copy(self)  # nothing else rests on the reserve, and grids try thousands
        twin._keep(reserve=_checked_reserve(changes["reserve"]))
        return twin

    def __eq__(self, other: object) -> bool:
        """Dates only label a fund that can do without them, so it equals its undated twin."""
        if not isinstance(other, Fund):
            return NotImplemented
        undated = self.start is None or other.start is None
        names = [name for name in field_names(Fund) if not (undated and name == "start")]
        return [getattr(self, name) for name in names] == [getattr(other, name) for name in names]

    def _worked_out(self) -> Terms:
        calendar, trends = Calendar.starting(self.start, self.periods_per_year), trends_of(self)
        # Yearly rates would be spread over the wrong number of a history's periods.
        yearly = self.interest or trends or self.injured or self.claims or self.policy
        self.hours._check_calendar(calendar, bool(yearly))
        for trend in trends.values():
            trend._first_step(calendar)
        supply, eligibility = self.hours._supply(), self.rule._eligibility(calendar)
        supply.check_rule(eligibility)
        if (standing := self.hours._standing(self.opening, self.workers)) is not None:
            eligibility.check_opening(standing)
            if self.earned_under is not None:
                former = checked_rule("earned_under", self.earned_under)._eligibility(calendar)
                eligibility = eligibility.succeeding(former)
        elif self.earned_under is not None:
            raise InputError("earned_under needs a fund with an opening")
        interest = self.interest
        return Terms(
            calendar=calendar,
            supply=supply,
            eligibility=eligibility,
            swings=self.economy._swings() if self.economy else Swings(),
            standing=standing,
            returns=interest if isinstance(interest, Returns) else Returns(interest, 0.0),
        )


def _checked_reserve(value: object) -> float:
    return checks.number("reserve", value, -limits.MONEY, limits.MONEY)


def terms_of(fund: Fund) -> Terms:
    terms: Terms = vars(fund)["_terms"]
    return terms


def checked_run(fund: object, horizon: object) -> tuple[Fund, int]:
    """The two arguments that every question starts with."""
    return checks.instance("fund", fund, Fund), checks.whole("horizon", horizon, 1, limits.HORIZON)


def from_record(hours: HoursModel, history: History) -> dict[str, Any]:
    """The arguments of a fund that goes on from a history."""
    return {
        "hours": hours,
        "periods_per_year": history.periods_per_year,
        "start": calendar_of(history).later(len(history.periods)).start,
        **hours._fund_arguments(history),
    }


def resized(fund: Fund, workers: object) -> Fund:
    """A like fund of another size. Real members are thinned out or repeated, evenly."""
    size = checks.whole("workers", workers, 1, limits.WORKERS)
    return fund if size == fund.workers else fund.replace(**fund.hours._resized(fund.opening, size))


def trends_of(fund: Fund) -> dict[str, Trend]:
    """The fund's trends, by their dotted names."""
    amounts = {name: getattr(fund, name) for name in AMOUNTS}
    if fund.claims:
        amounts |= {"claims.cost": fund.claims.cost, "claims.stop_loss": fund.claims.stop_loss}
    return {name: trend for name, amount in amounts.items() if (trend := trend_of(amount))}


def assumptions_of(fund: Fund) -> Iterator[tuple[str, str]]:
    """The fund's inputs in words, each under a heading."""
    calendar, returns = terms_of(fund).calendar, terms_of(fund).returns
    period = period_word(fund.periods_per_year)
    yield "Members", f"{fund.workers:,}"
    yield "Hours", fund.hours._in_words(calendar)
    yield "Coverage", fund.rule._in_words(calendar)
    yield "Contribution", amount_in_words(fund.contribution_rate, "an hour", calendar)
    yield "Premium", amount_in_words(fund.premium, f"a covered member a {period}", calendar)
    yield "Expenses", amount_in_words(fund.expenses, f"a {period}", calendar)
    yield "Opening reserve", dollars(fund.reserve)
    yield "Interest", returns._in_words(calendar)
    if fund.floor:
        yield "Floor", f"The reserve must stay above {counted(fund.floor, period)} of outgo"
    if not fund.economy:
        yield "Economy", "None: members' hours vary independently"
    for heading, part in (
        ("Economy", fund.economy),
        ("Claims", fund.claims),
        ("Trustees", fund.policy),
        ("Injured lives", fund.injured),
        ("Starting point", fund.opening),
    ):
        if part:
            yield heading, part._in_words(calendar)
