"""Every real member, carried on from their own record."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fundsim._base import checks
from fundsim._base.arrays import Floats
from fundsim._base.cautions import Caution, note
from fundsim._base.errors import FundsimWarning, InputError
from fundsim._base.words import counted, percent
from fundsim._model.amounts import yearly_rate
from fundsim._model.calendar import Calendar
from fundsim._model.careers import Careers, Outlook, spread_over
from fundsim._model.eligibility import Eligibility
from fundsim._model.history import History, checked_history, confirmed, thin_end
from fundsim._model.hours import RecordedHours
from fundsim._model.opening import Opening
from fundsim._model.standing import Standing
from fundsim._model.supply import Supply

FEWEST_MEMBERS, FEWEST_YEARS = 30, 2
_MOST_YEARS, _MOST_PLACES = 200, 10**7
_MISSED_TARGET, _FAR_OFF = 0.01, 0.1
_SHORT_RECORD = 4  # years


@dataclass(frozen=True, eq=False)
class ProjectedSupply(Supply):
    kernel = "places"
    from_today = True
    cost = 0.45

    careers: Careers
    growth: float
    workers: int
    years_on_record: int
    outlooks: dict[tuple[float, int], Outlook] = field(default_factory=dict)
    prepared: list[Any] = field(default_factory=lambda: [(None, None)])  # for the engine's use

    def outlook(self, horizon: int, growth: float | None = None) -> Outlook:
        years = -(-horizon // self.careers.hours.shape[1])
        growth = self.growth if growth is None else growth
        if years > _MOST_YEARS:
            raise InputError(f"a projection runs for at most {_MOST_YEARS} years, not {years:,}")
        if self.workers * max(1 + growth, 1) ** years > _MOST_PLACES:
            raise InputError(f"growth of {growth:g} takes the fund past {_MOST_PLACES:,} members")
        if (growth, years) not in self.outlooks:
            self.outlooks[growth, years] = self.careers.outlook(growth, years)
        return self.outlooks[growth, years]

    def expected(self, horizon: int) -> Floats:
        return self.outlook(horizon).hours.ravel()[:horizon] / self.workers

    def largest(self) -> float:
        return float(np.abs(self.careers.hours).max())

    def cells(self) -> int:
        return 2 * self.careers.hours.size

    def check_rule(self, rule: Eligibility) -> None:
        if not all([*(w.hours for w in rule.windows), *(b.charge * b.initial for b in rule.banks)]):
            raise InputError(
                "a projected fund's rule must ask for some hours, or it would cover every leaver "
                "for ever"
            )

    def cautions(self, horizon: int) -> list[Caution]:
        outlook, found = self.outlook(horizon), []
        years = np.arange(1, len(outlook.hours) + 1)
        targets = np.maximum(self.careers.last_total * (1 + self.growth) ** years, 1e-300)
        misses = outlook.hours.sum(axis=1) / targets - 1
        if abs(miss := misses[worst := np.abs(misses).argmax()]) > _MISSED_TARGET:
            cause = (
                "even with nobody joining" if miss > 0 else "as joiners work only part of a year"
            )
            missed = note(
                f"Expected hours cannot follow a growth of {percent(self.growth)} a year: in year "
                f"{worst + 1} they are {percent(abs(miss))} too {'high' if miss > 0 else 'low'}, "
                f"{cause}."
            )
            found.append(missed._replace(category=FundsimWarning if abs(miss) > _FAR_OFF else None))
        if unlike := self.careers.unlike_years:
            found.append(
                note(
                    f"Time out of work has changed, so the projection leaves out "
                    f"{counted(unlike, 'earlier year')}, and takes the last year's pattern to last."
                )
            )
        if self.careers.stand_ins and outlook.entrants.mean() > _MISSED_TARGET * self.workers:
            found.append(
                note("The record shows hardly any joiners, so new members work like the old ones.")
            )
        if self.years_on_record < _SHORT_RECORD:
            found.append(
                note(
                    f"The projection learns from only {self.years_on_record} years of records, "
                    "so it repeats whatever was unusual about them."
                )
            )
        return found


@dataclass(frozen=True)
class ProjectedHours(RecordedHours):
    """Each member of `history` goes on from their own record, by taking the real years of members
    like them: with spells out of work, and leaving. Joiners keep the expected total hours at the
    last year's, times 1 + `growth` for each year since. See `Fund.from_history`.
    """

    _kind = "projected"

    growth: float = 0.0

    def __post_init__(self) -> None:
        history, year = checked_history(self.history), self.history.periods_per_year
        self._keep(growth=yearly_rate("growth", self.growth))
        if len(history.periods) < FEWEST_YEARS * year:
            raise InputError(
                f"a projection needs {FEWEST_YEARS} years of hours, which is {FEWEST_YEARS * year} "
                f"periods; the history has {len(history.periods)}"
            )
        if (members := (self._record > 0).any(axis=1).sum()) < FEWEST_MEMBERS:
            raise InputError(
                f"a projection needs at least {FEWEST_MEMBERS} members with hours; "
                f"the history has {members}"
            )
        if doubt := thin_end(history):
            raise InputError(doubt)
        if not self._record[:, -year:].sum() > 0:
            raise InputError("the history has no hours in its last year, to go on from")

    def __repr__(self) -> str:
        members = counted(len(self.history.members), "member")
        return f"ProjectedHours({members} up to {self.history.periods[-1]}, growth={self.growth})"

    @cached_property
    def _record(self) -> Floats:
        return np.nan_to_num(self.history.hours)

    @cached_property
    def _current(self) -> Floats:
        """The record of those who worked in its last year."""
        record = self._record
        return np.asarray(record[(record[:, -self.history.periods_per_year :] > 0).any(axis=1)])

    @cached_property
    def _projected(self) -> ProjectedSupply:
        year = self.history.periods_per_year
        careers, years = Careers.of(self._record, year), len(self.history.periods) // year
        return ProjectedSupply(careers, self.growth, len(self._current), years)

    def _supply(self) -> Supply:
        return self._projected

    def _fund_arguments(self, history: History) -> dict[str, Any]:
        return {"workers": len(self._current), "opening": Opening(self._current)}

    def _standing(self, opening: Opening | None, workers: int) -> Standing:
        if workers != len(self._current):
            raise InputError(
                f"workers is {workers:,}, but a projected fund has the {len(self._current):,} "
                "members who worked in its history's last year; use growth to change its size"
            )
        if opening and opening.balances is not None:
            return opening._matched(self.history, self._record)
        own = opening is None or opening.hours is None
        if not (own or self._describes(opening)):
            raise InputError("a projected fund opens from its own history, and from no other hours")
        return self._own_standing

    @cached_property
    def _own_standing(self) -> Standing:
        return Standing(self._record, from_joining=True)

    def _describes(self, opening: Any) -> bool:
        return np.array_equal(opening.hours, self._current) or opening == Opening(self.history)

    def _check_calendar(self, calendar: Calendar, yearly_rates: bool) -> None:
        super()._check_calendar(calendar, True)
        follows = self._source.calendar
        if calendar.dated and follows.dated and calendar.month(1) != follows.month(1):
            raise checks.refuse("start", f"{follows.start!r}, after the history", calendar.start)

    def _resized(self, opening: Opening | None, workers: int) -> dict[str, Any]:
        history, record = self.history, self._record
        current = np.asarray((record[:, -history.periods_per_year :] > 0).any(axis=1))
        order, share = np.argsort(record.sum(axis=1), kind="stable"), workers / current.sum()
        if share * record.size > 20 * _MOST_PLACES:
            raise InputError(f"a record of {workers:,} members like these is too large to make")
        groups = order[current[order]], order[~current[order]]
        rows = np.concatenate([g[spread_over(len(g), round(len(g) * share))] for g in groups])
        calendar = {name: getattr(history, name) for name in ("periods_per_year", "first_season")}
        smaller = History(hours=record[rows], periods=history.periods, **calendar)
        hours = self.replace(history=confirmed(smaller))
        changes = {"hours": hours, **hours._fund_arguments(hours.history)}
        if opening and opening.balances is not None:
            changes["opening"] = Opening._of(opening._matched(history, record).take(rows))
        return changes

    def _in_words(self, calendar: Calendar) -> str:
        change = f"change by {percent(self.growth)} a year" if self.growth else "stay level"
        return (
            f"Each member goes on from {self._record_in_words()}, with spells out of work, leavers "
            f"and joiners. Total hours are expected to {change}"
        )
