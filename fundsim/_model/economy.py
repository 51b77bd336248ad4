"""Swings in work that move every member at once."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.cautions import announce
from fundsim._base.errors import FundsimWarning, InputError, warn
from fundsim._base.words import counted, percent, period_word
from fundsim._model.amounts import series
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar
from fundsim._model.history import History, thin_end
from fundsim._model.provenance import Provenance
from fundsim._model.swings import MAX_START, Swings, fitted_headcount, fitted_swings

# Total hours in U.S. construction, 1990-2019, by the Bureau of Labor Statistics.
CONSTRUCTION_SD, CONSTRUCTION_YEARLY_CORRELATION = 0.125, 0.87
_MAX_LEVEL = 10.0
_FEWEST_YEARS, _ENOUGH_YEARS, _AMPLE_YEARS = 3, 10, 20
_FLEETING = 0.25  # a correlation a year apart that a slow swing can show by chance


@dataclass(frozen=True)
class EconomyModel(Model, ABC):
    @abstractmethod
    def _swings(self) -> Swings: ...

    def _check_headcount(self) -> None:
        self._keep(headcount=checks.number("headcount", vars(self)["headcount"], 0, 1))

    def _headcount_in_words(self) -> str:
        if not (share := vars(self)["headcount"]):
            return "Everyone's hours change, and nobody is laid off"
        return f"{percent(share)} of a swing falls on jobs, and the rest on each member's hours"


@dataclass(frozen=True)
class Economy(EconomyModel):
    """Mean hours are multiplied by 1 + `sd` Z, for a standard normal Z shared by all workers.

    `persistence` is Z's correlation from one period to the next. `start` fixes Z in period 0, so
    that -1 begins in a slump of one standard deviation; without it, each path draws its own. A
    projected fund's hours start from today's either way. `headcount` is the share of a swing that
    comes as layoffs and hiring.
    """

    sd: float
    persistence: float
    start: float | None = None
    headcount: float = 0.0

    def __post_init__(self) -> None:
        self._keep(
            sd=checks.number("sd", self.sd, 0, 1),
            persistence=checks.number("persistence", self.persistence, 0, 1),
        )
        if self.start is not None:
            self._keep(start=checks.number("start", self.start, -MAX_START, MAX_START))
        self._check_headcount()

    @classmethod
    def fit(
        cls, index: ArrayLike | History, periods_per_year: int = 12, *, start_at_end: bool = False
    ) -> "Economy":
        """Estimate the swings in a series of total hours, net of season and exponential trend.

        Persistence comes from the correlation a year apart, which brief shocks such as weather
        barely touch. With `start_at_end`, the economy starts where the series ends. A `History`
        brings its own periods, and gives `headcount` too, or a warning that says why it cannot.
        """
        hours = None
        if isinstance(index, History):
            if doubt := thin_end(index):
                raise InputError(doubt)
            announce(Provenance.of(index).doubts())
            hours, periods_per_year = np.nan_to_num(index.hours), index.periods_per_year
            index = hours.sum(axis=0)
        totals, year = _checked_index(index, periods_per_year, _FEWEST_YEARS)
        sd, persistence, last = fitted_swings(totals, year)
        start = last if checks.flag("start_at_end", start_at_end) and sd else None
        headcount, doubt = (0.0, "") if hours is None else fitted_headcount(hours, year)
        years = len(totals) // year
        if sd and years < (_AMPLE_YEARS if persistence**year < _FLEETING else _ENOUGH_YEARS):
            doubt += (
                f" {years} years show few booms and slumps, so sd and persistence are likely far "
                f"too low, and the risk with them. U.S. construction has sd = {CONSTRUCTION_SD} "
                f"and persistence = {CONSTRUCTION_YEARLY_CORRELATION ** (1 / year):.3f}."
            )
        if doubt:
            warn(doubt.strip(), FundsimWarning)
        return cls(sd, persistence, start, headcount)

    def _swings(self) -> Swings:
        return Swings(self.sd, self.persistence, self.start, self.headcount * (self.sd > 0))

    def _in_words(self, calendar: Calendar) -> str:
        yearly = self.persistence**calendar.periods_per_year
        text = (
            f"Work swings by about {percent(self.sd)} either way, and {yearly:.0%} of a boom or "
            f"slump is still there a year later. {self._headcount_in_words()}"
        )
        if self.start is None:
            return text
        side = "above" if self.start >= 0 else "below"
        return f"{text}. Work today is {percent(abs(self.sd * self.start))} {side} normal"


@dataclass(frozen=True)
class Stress(EconomyModel):
    """A given path of the economy: period t's hours are multiplied by `levels[t - 1]`.

    The level is 1 before period 1, and stays at the last one given after the path ends.
    `headcount` is the share of a change that comes as layoffs and hiring.
    """

    _fixed = ("levels",)

    levels: Sequence[float] | Floats
    headcount: float = 0.0

    def __post_init__(self) -> None:
        self._keep(levels=series("levels", self.levels, 0, _MAX_LEVEL))
        self._check_headcount()

    @classmethod
    def from_index(cls, index: ArrayLike, periods_per_year: int = 12) -> "Stress":
        """Replay a series of total hours. Its first year is the base, and each later period's
        level is its ratio to the same season of that year."""
        totals, year = _checked_index(index, periods_per_year, 2)
        return cls(totals[year:] / np.resize(totals[:year], len(totals) - year))

    def _swings(self) -> Swings:
        return Swings(headcount=self.headcount, levels=tuple(self.levels))

    def _in_words(self, calendar: Calendar) -> str:
        span = counted(len(self.levels), period_word(calendar.periods_per_year))
        return (
            f"A given path of {span}, in which work goes as low as {percent(min(self.levels))} of "
            f"normal. {self._headcount_in_words()}"
        )


def _checked_index(index: object, periods_per_year: int, years: int) -> tuple[Floats, int]:
    year = checks.whole("periods_per_year", periods_per_year, 1, limits.PERIODS_PER_YEAR)
    totals = np.array(series("index", index, 1e-100, 1e100))
    if len(totals) < years * year:
        raise InputError(f"index has {len(totals)} values; it needs {years} years of {year}")
    return totals, year
