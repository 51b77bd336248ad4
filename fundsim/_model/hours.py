"""How much members work."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import FundsimWarning, InputError, warn
from fundsim._base.words import counted, period_word
from fundsim._model.amounts import number_or_series
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar
from fundsim._model.history import History, calendar_of, checked_history
from fundsim._model.opening import Opening
from fundsim._model.provenance import Provenance
from fundsim._model.standing import Standing
from fundsim._model.supply import NormalSupply, ResampledSupply, Supply, Years


@dataclass(frozen=True)
class HoursModel(Model, ABC):
    _kind: ClassVar[str]  # in a scenario, and in a hindcast

    @classmethod
    @abstractmethod
    def _fitted(cls, history: History, **options: Any) -> Self: ...

    @abstractmethod
    def _supply(self) -> Supply: ...

    @abstractmethod
    def _provenance(self) -> Provenance | None:
        """What is known of the record that the model came from."""

    def _fund_arguments(self, history: History) -> dict[str, Any]:
        """What else a fund on these hours takes from their history."""
        return {"workers": int(history.active.sum())}

    def _standing(self, opening: Opening | None, workers: int) -> Standing | None:
        """The members' standing at the start, checked against the size of the fund."""
        if opening and opening.members != workers:
            raise InputError(
                f"workers is {workers:,}, but the opening has {opening.members:,} members"
            )
        return opening._standing if opening else None

    def _check_calendar(self, calendar: Calendar, yearly_rates: bool) -> None:
        """Refuse a fund whose periods are not those of the record."""

    def _resized(self, opening: Opening | None, workers: int) -> dict[str, Any]:
        """The changes that make a fund of this many workers."""
        return {"workers": workers, "opening": opening and opening._resized(workers)}


@dataclass(frozen=True)
class NormalHours(HoursModel):
    """Each worker's hours are `mean` plus independent normal noise of standard deviation `sd`.

    `mean` is a number; one seasonal cycle, which starts at period 1 and repeats both ways; or a
    function of the period, which is also called for the periods 0, -1, ... that a rule looks at.
    """

    _kind = "normal"

    mean: float | Sequence[float] | Floats | Callable[[int], float]
    sd: float

    def __post_init__(self) -> None:
        if not callable(self.mean):
            self._keep(mean=number_or_series("mean", self.mean, limits.HOURS))
        self._keep(sd=checks.number("sd", self.sd, 0, limits.HOURS))

    @classmethod
    def fit(cls, history: History) -> Self:
        """Each season's mean and the pooled spread. Period 1 follows the history's last."""
        hours, year = checked_history(history).hours, history.periods_per_year
        season = np.arange(-hours.shape[1], 0) % year
        counts = np.bincount(season, (~np.isnan(hours)).sum(axis=0), year)
        totals = np.bincount(season, np.nansum(hours, axis=0), year)
        seen = counts > 0
        if counts.sum() <= seen.sum():
            raise InputError("history has one value for each season, so it shows no spread")
        if not seen.all():
            warn(
                f"the history covers {seen.sum()} of a year's {year} periods; "
                "the others take the overall mean",
                FundsimWarning,
            )
        means = np.where(seen, totals / np.maximum(counts, 1), totals.sum() / counts.sum())
        variance = np.nansum((hours - means[season]) ** 2) / (counts.sum() - seen.sum())
        fitted = cls(mean=means if year > 1 else means[0], sd=np.sqrt(variance))
        fitted._keep(_source=Provenance.of(history))
        return fitted

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like a new one."""
        changed = super().replace(**changes)
        changed._keep(_source=self._provenance())
        return changed

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        return fields | {"mean": "a function of the period"} if callable(self.mean) else fields

    @classmethod
    def _fitted(cls, history: History, **options: Any) -> Self:
        return cls.fit(history)

    def _supply(self) -> Supply:
        return NormalSupply(self._means, self.sd)

    def _provenance(self) -> Provenance | None:
        return vars(self).get("_source")

    def _means(self, first: int, last: int) -> Floats:
        """The mean hours of periods `first` to `last`."""
        if callable(mean := self.mean):
            periods = range(first, last + 1)
            return np.array(
                [checks.number(f"mean({t})", mean(t), 0, limits.HOURS) for t in periods]
            )
        cycle = np.atleast_1d(np.asarray(mean, float))
        return cycle[np.arange(first - 1, last) % len(cycle)]

    def _in_words(self, calendar: Calendar) -> str:
        period = period_word(calendar.periods_per_year)
        if callable(self.mean):
            mean = "that follows a given function of time"
        elif np.ptp(cycle := np.atleast_1d(self.mean)):
            mean = f"of {cycle.min():,.5g} to {cycle.max():,.5g} a {period}, by season"
        else:
            mean = f"of {cycle[0]:,.5g} a {period}"
        return f"A member's hours vary by about {self.sd:,.4g} around an average {mean}"


@dataclass(frozen=True)
class RecordedHours(HoursModel):
    """A model that draws real years from a history."""

    _fixed = ("history",)

    history: History

    @classmethod
    def _fitted(cls, history: History, **options: Any) -> Self:
        return cls(history, **options)

    def _provenance(self) -> Provenance:
        return self._source

    @cached_property
    def _source(self) -> Provenance:
        return Provenance.of(self.history)

    def _check_calendar(self, calendar: Calendar, yearly_rates: bool) -> None:
        year = self.history.periods_per_year
        if year != calendar.periods_per_year and yearly_rates:
            raise checks.refuse(
                "periods_per_year", f"the history's {year}", calendar.periods_per_year
            )

    def _record_in_words(self) -> str:
        members, periods = self.history.members, self.history.periods
        calendar, span = calendar_of(self.history), f"periods {periods[0]} to {periods[-1]}"
        if calendar.dated:
            span = f"{calendar.opens(1)} to {calendar.closes(len(periods))}"
        return f"the real hours of {counted(len(members), 'member')}, {span}"


@dataclass(frozen=True)
class ResampledHours(RecordedHours):
    """Each worker is a member of `history` drawn at random, and each year one of their own years.

    Years are counted back from the history's end, and only those in which the member was active
    throughout are drawn. That keeps seasons, spells out of work, and lasting differences.
    """

    _kind = "resampled"

    def __post_init__(self) -> None:
        checked_history(self.history)
        if not len(self._years.counts):
            raise InputError(
                f"history has no member active for a whole year of "
                f"{self.history.periods_per_year} periods, counting back from its end; "
                "use NormalHours.fit"
            )

    def __repr__(self) -> str:
        hours, counts = self._years
        return f"ResampledHours({len(hours):,} years of {len(counts):,} members)"

    def _supply(self) -> Supply:
        return ResampledSupply(self._largest, self._years)

    @cached_property
    def _largest(self) -> float:
        return float(np.nanmax(np.abs(self.history.hours)))

    @cached_property
    def _years(self) -> Years:
        hours, year = self.history.hours, self.history.periods_per_year
        members, periods = hours.shape
        years = hours[:, periods % year :].reshape(members, periods // year, year)
        whole = ~np.isnan(years).any(axis=2)
        counts = whole.sum(axis=1)
        return Years(years[whole], counts[counts > 0])

    def _in_words(self, calendar: Calendar) -> str:
        return f"Whole years drawn at random from {self._record_in_words()}"


def hours_kinds() -> dict[str, type[HoursModel]]:
    """The hours models, by their names in a scenario."""
    kinds, unvisited = {}, list(HoursModel.__subclasses__())
    while unvisited:
        kind = unvisited.pop(0)
        unvisited += kind.__subclasses__()
        if "_kind" in vars(kind):
            kinds[kind._kind] = kind
    return kinds


def fitted_hours(kind: str, history: History, **options: Any) -> HoursModel:
    return hours_kinds()[kind]._fitted(history, **options)


def kind_of(hours: HoursModel) -> str:
    return hours._kind


def supply_of(hours: HoursModel) -> Supply:
    return hours._supply()


def history_of(hours: HoursModel) -> History | None:
    """The record that a model draws from, if it keeps one."""
    return vars(hours).get("history")
