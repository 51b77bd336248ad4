"""An economy in its working form, and its estimation."""

from dataclasses import dataclass

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.words import percent

MAX_START = 8.0
_FEWEST_YEARS = 5
_SWING_OVER_NOISE = 3
_LARGEST_ERROR = 0.15


@dataclass(frozen=True)
class Swings:
    """Hours are multiplied by 1 + `sd` Z, or by the given `levels`. The default is no economy."""

    sd: float = 0.0
    persistence: float = 0.0
    start: float | None = None
    headcount: float = 0.0
    levels: tuple[float, ...] = ()

    def given(self, warm_up: int, horizon: int) -> Floats | None:
        if not self.levels:
            return None
        given = np.array(self.levels[:horizon])
        return np.concatenate([np.ones(warm_up), given, np.full(horizon - len(given), given[-1])])

    def expected(self, periods: Floats) -> Floats:
        """The mean of 1 + sd Z in each of `periods`."""
        return 1 + self.sd * (self.start or 0) * self.persistence ** np.abs(periods)

    def covariance(self, rows: Floats, columns: Floats) -> Floats:
        """The covariance of 1 + sd Z between each of `rows` and each of `columns`."""
        with np.errstate(under="ignore"):
            correlation = self.persistence ** np.abs(rows[:, None] - columns)
            if self.start is not None:
                correlation -= self.persistence ** (np.abs(rows[:, None]) + np.abs(columns))
            covariance: Floats = self.sd**2 * correlation
        return covariance


def fitted_swings(totals: Floats, year: int) -> tuple[float, float, float]:
    """The sd and persistence of a series of total hours, and its last swing in deviations."""
    swing = _detrended(np.log(totals), year)
    sd = float(np.sqrt(swing @ swing / (len(swing) - 1)))
    if sd < 1e-12:
        return 0.0, 0.0, 0.0
    earlier, later = swing[:-year], swing[year:]
    yearly = earlier @ later / (np.linalg.norm(earlier) * np.linalg.norm(later) + 1e-300)
    return sd, np.clip(yearly, 0, 1) ** (1 / year), swing[-1] / sd


def fitted_headcount(hours: Floats, year: int) -> tuple[float, str]:
    """The slope of log members at work on log hours, by year; or 0, and why there is none."""
    years = hours[:, hours.shape[1] % year :].reshape(len(hours), -1, year)
    yearly, count = years.sum(axis=2), years.shape[1]
    if count < _FEWEST_YEARS:
        return 0.0, _unknown(f"it needs {_FEWEST_YEARS} years, and the history has {count}")
    work = _detrended(np.log(yearly.sum(axis=0)), 1)
    jobs = _detrended(np.log((years > 0).sum(axis=(0, 2))), 1)
    # Members' own spells out of work also move both totals, and would pass for layoffs.
    changes = np.diff(yearly / yearly.sum(axis=0), axis=1)
    noise, swing = np.sqrt((changes**2).sum(axis=0).mean() / 2), np.sqrt(work @ work / (count - 2))
    if swing <= max(_SWING_OVER_NOISE * noise, 1e-9):
        reason = (
            f"yearly hours swing by only {percent(float(swing))}, too little to tell it from chance"
        )
        return 0.0, _unknown(reason)
    slope = float(work @ jobs / (work @ work))
    error = np.linalg.norm(jobs - slope * work) / np.sqrt((count - 3) * (work @ work))
    if error > _LARGEST_ERROR:
        return 0.0, _unknown(f"the history leaves it in doubt, at {slope:.2f} ± {error:.2f}")
    return min(max(slope, 0.0), 1.0), ""


def _unknown(reason: str) -> str:
    return (
        f"headcount was not estimated, and is left at 0: {reason}. Set it by judgement; at 0 a "
        "slump lays nobody off, which usually overstates the risk."
    )


def _detrended(level: Floats, year: int) -> Floats:
    season = np.arange(len(level)) % year

    def net_of_season(values: Floats) -> Floats:
        return values - (np.bincount(season, values) / np.bincount(season))[season]

    time, level = net_of_season(np.arange(len(level)) / year), net_of_season(level)
    swing: Floats = level - time * (time @ level) / (time @ time)
    return swing
