"""Swings in work that move every member at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._model.amounts import series
from fundsim._model.base import Model

MAX_START = 8.0
_MAX_LEVEL = 10.0
_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Economy(Model):
    """Mean hours are multiplied by 1 + `sd` Z, for a standard normal Z shared by all workers.

    `persistence` is Z's correlation from one period to the next. `start` fixes Z in period 0, so
    that -1 begins in a slump of one standard deviation; without it, each path draws its own.
    """

    sd: float
    persistence: float
    start: float | None = None

    def __post_init__(self) -> None:
        self._keep(
            sd=checks.number("sd", self.sd, 0, 1),
            persistence=checks.number("persistence", self.persistence, 0, 1),
        )
        if self.start is not None:
            self._keep(start=checks.number("start", self.start, -MAX_START, MAX_START))

    @classmethod
    def fit(
        cls, index: ArrayLike, periods_per_year: int = 12, *, start_at_end: bool = False
    ) -> "Economy":
        """Estimate the swings in a series of total hours, net of season and exponential trend.

        Persistence comes from the correlation a year apart, which brief shocks such as weather
        barely touch. With `start_at_end`, the economy starts where the series ends.
        """
        totals, year = _checked_index(index, periods_per_year, _FEWEST_YEARS)
        season = np.arange(len(totals)) % year

        def net_of_season(values: Floats) -> Floats:
            return values - (np.bincount(season, values) / np.bincount(season))[season]

        time, level = net_of_season(np.arange(len(totals)) / year), net_of_season(np.log(totals))
        swing = level - time * (time @ level) / (time @ time)
        sd = float(np.sqrt(swing @ swing / (len(swing) - 1)))
        if sd < 1e-12:
            return cls(sd=0, persistence=0)
        earlier, later = swing[:-year], swing[year:]
        yearly = earlier @ later / (np.linalg.norm(earlier) * np.linalg.norm(later) + 1e-300)
        start = swing[-1] / sd if checks.flag("start_at_end", start_at_end) else None
        return cls(sd=sd, persistence=np.clip(yearly, 0, 1) ** (1 / year), start=start)

    def _expected(self, periods: Floats) -> Floats:
        """The mean of the multiplier in each of `periods`."""
        return 1 + self.sd * (self.start or 0) * self.persistence ** np.abs(periods)

    def _covariance(self, rows: Floats, columns: Floats) -> Floats:
        """The covariance of the multiplier between each of `rows` and each of `columns`."""
        with np.errstate(under="ignore"):
            correlation = self.persistence ** np.abs(rows[:, None] - columns)
            if self.start is not None:
                correlation -= self.persistence ** (np.abs(rows[:, None]) + np.abs(columns))
            covariance: Floats = self.sd**2 * correlation
        return covariance


@dataclass(frozen=True)
class Stress(Model):
    """A given path of the economy: period t's hours are multiplied by `levels[t - 1]`.

    The level is 1 before period 1, and stays at the last one given after the path ends.
    """

    levels: Sequence[float] | Floats

    def __post_init__(self) -> None:
        self._keep(levels=series("levels", self.levels, 0, _MAX_LEVEL))

    @classmethod
    def from_index(cls, index: ArrayLike, periods_per_year: int = 12) -> "Stress":
        """Replay a series of total hours. Its first year is the base, and each later period's
        level is its ratio to the same season of that year."""
        totals, year = _checked_index(index, periods_per_year, 2)
        return cls(totals[year:] / np.resize(totals[:year], len(totals) - year))

    def _levels(self, warm_up: int, horizon: int) -> Floats:
        given = np.array(self.levels[:horizon])
        return np.concatenate([np.ones(warm_up), given, np.full(horizon - len(given), given[-1])])


def _checked_index(index: object, periods_per_year: int, years: int) -> tuple[Floats, int]:
    year = checks.whole("periods_per_year", periods_per_year, 1, limits.PERIODS_PER_YEAR)
    totals = np.array(series("index", index, 1e-100, 1e100))
    if len(totals) < years * year:
        raise InputError(f"index has {len(totals)} values; it needs {years} years of {year}")
    return totals, year
