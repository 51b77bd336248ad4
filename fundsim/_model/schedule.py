"""What every part of a rule has in its working form."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._model.standing import Standing

# 117.1 + 139.2 + 93.7 sums to just under 350, and must qualify: so must any total this close.
TIE = 1e-11


@dataclass(frozen=True)
class Part(ABC):
    """Benefit periods are `every` periods long and begin at `first`, `first` ± `every` and so on.
    Each is decided by the hours worked up to `lag` periods before it begins."""

    lag: int
    every: int
    first: int

    def deciding(self, horizon: int) -> Ints:
        """For each of periods 1 to `horizon`, the last period whose hours count towards it."""
        periods = np.arange(1, horizon + 1)
        return periods - (periods - self.first) % self.every - (self.lag + 1)

    def first_closing(self, period: int) -> int:
        """The first period from `period` on whose end decides a benefit period."""
        return period + (self.first - self.lag - 1 - period) % self.every

    @property
    def decided_periods(self) -> int:
        """How many periods from 1 on have their cover decided by the end of period 0."""
        return self.first_closing(1) + self.lag

    def earlier(self, periods: int) -> Self:
        """The same part, for a calendar whose period 1 comes `periods` earlier."""
        return replace(self, first=(self.first + periods - 1) % self.every + 1)

    @property
    @abstractmethod
    def warm_up(self) -> int:
        """How many periods before period 1 a simulation must draw."""

    @property
    @abstractmethod
    def span(self) -> int:
        """The fewest periods of hours that a decision rests on."""

    @property
    @abstractmethod
    def memory(self) -> float:
        """The most periods after a member's last hours at whose end they can still qualify."""

    @property
    @abstractmethod
    def hours_a_period(self) -> float:
        """The steady hours that just keep a member covered."""

    @abstractmethod
    def covered(self, hours: Floats, tie: float = TIE, from_joining: bool = False) -> Bools:
        """Who is covered in each period of a (members, periods) record. With `from_joining`,
        nothing counts against a member before their first hours."""

    @abstractmethod
    def run_off(self, standing: Standing, horizon: int) -> Bools:
        """Who is covered in each period from 1, if nobody works again."""
