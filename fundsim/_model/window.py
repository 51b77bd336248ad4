"""A look-back in its working form."""

import math
from dataclasses import dataclass

import numpy as np

from fundsim._base.arrays import Bools, Floats
from fundsim._model.schedule import TIE, Part
from fundsim._model.standing import Standing


@dataclass(frozen=True)
class Window(Part):
    hours: float
    periods: int
    former_hours: float | None = None  # what earned the cover that is decided by period 0

    @property
    def warm_up(self) -> int:
        return self.periods + self.lag + (1 - self.first) % self.every

    @property
    def span(self) -> int:
        return self.periods

    @property
    def memory(self) -> float:
        return self.periods - 1 if self.hours else math.inf

    @property
    def hours_a_period(self) -> float:
        return self.hours / self.periods

    @property
    def band(self) -> int:
        """The farthest back that a period's coverage can depend on hours."""
        return self.periods + self.lag + self.every - 1

    def totals(self, hours: Floats, warm_up: int) -> Floats:
        """Each period's window total, of hours whose last axis starts with a warm-up."""
        starts = self.deciding(hours.shape[-1] - warm_up) + (warm_up - self.periods)
        return np.take(_moving_sums(hours, self.periods), starts, axis=-1)

    def shortfall(self, hours: Floats, warm_up: int, tie: float = TIE) -> Floats:
        """What each period's window lacks: zero or less where the hours qualify."""
        needed: Floats | float = self.hours
        if self.former_hours is not None:
            decided = self.deciding(hours.shape[-1] - warm_up) <= 0
            needed = np.where(decided, self.former_hours, self.hours)
        lacking = needed - self.totals(hours, warm_up)
        scale = self.hours or self.totals(np.abs(hours), warm_up)
        return np.where(np.abs(lacking) <= tie * scale, 0.0, lacking)

    def covered(self, hours: Floats, tie: float = TIE, from_joining: bool = False) -> Bools:
        return self.shortfall(np.pad(hours, ((0, 0), (self.warm_up, 0))), self.warm_up, tie) <= 0

    def run_off(self, standing: Standing, horizon: int) -> Bools:
        hours = np.pad(standing.recent(self.warm_up), ((0, 0), (0, horizon)))
        return self.shortfall(hours, self.warm_up) <= 0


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
