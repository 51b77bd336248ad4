"""How much members work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Bools, Floats
from fundsim._base.errors import FundsimWarning, InputError, warn
from fundsim._model.amounts import number_or_series
from fundsim._model.base import Model
from fundsim._model.history import History

_A_HISTORY = "a History, as read_hours gives"


@dataclass(frozen=True)
class NormalHours(Model):
    """Each worker's hours are `mean` plus independent normal noise of standard deviation `sd`.

    `mean` is a number; one seasonal cycle, which starts at period 1 and repeats both ways; or a
    function of the period, which is also called for the periods 0, -1, ... that a rule looks at.
    """

    mean: float | Sequence[float] | Floats | Callable[[int], float]
    sd: float

    def __post_init__(self) -> None:
        if not callable(self.mean):
            self._keep(mean=number_or_series("mean", self.mean, limits.HOURS))
        self._keep(sd=checks.number("sd", self.sd, 0, limits.HOURS))

    @classmethod
    def fit(cls, history: History) -> "NormalHours":
        """Each season's mean and the pooled spread. Period 1 follows the history's last."""
        hours = checks.instance("history", history, History, _A_HISTORY).hours
        year = history.periods_per_year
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
        return cls(mean=means if year > 1 else means[0], sd=np.sqrt(variance))

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        return fields | {"mean": "a function of the period"} if callable(self.mean) else fields

    def _means(self, first: int, last: int) -> Floats:
        """The mean hours of periods `first` to `last`."""
        if callable(mean := self.mean):
            periods = range(first, last + 1)
            return np.array(
                [checks.number(f"mean({t})", mean(t), 0, limits.HOURS) for t in periods]
            )
        cycle = np.atleast_1d(np.asarray(mean, float))
        return cycle[np.arange(first - 1, last) % len(cycle)]


@dataclass(frozen=True)
class ResampledHours(Model):
    """Each worker is a member of `history` drawn at random, and each year one of their own years.

    Years are counted back from the history's end, and only those in which the member was active
    throughout are drawn. That keeps seasons, spells out of work, and lasting differences.
    """

    history: History

    def __post_init__(self) -> None:
        checks.instance("history", self.history, History, _A_HISTORY)
        if not self._years()[1].any():
            raise InputError(
                f"history has no member active for a whole year of "
                f"{self.history.periods_per_year} periods, counting back from its end; "
                "use NormalHours.fit"
            )

    def __repr__(self) -> str:
        whole = self._years()[1]
        return f"ResampledHours({whole.sum():,} years of {whole.any(axis=1).sum():,} members)"

    def _years(self) -> tuple[Floats, Bools]:
        """Hours by (member, year, season), and whether each member's year is whole."""
        hours, year = self.history.hours, self.history.periods_per_year
        members, periods = hours.shape
        years = hours[:, periods % year :].reshape(members, periods // year, year)
        return years, np.asarray(~np.isnan(years).any(axis=2))
