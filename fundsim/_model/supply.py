"""Hours models in their working form: all that the engines ask of one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from fundsim._base.arrays import Floats, Ints
from fundsim._base.cautions import Caution
from fundsim._model.eligibility import Eligibility


class Years(NamedTuple):
    """Whole real years of hours, a row each, and how many of them each member has."""

    hours: Floats
    counts: Ints


class Supply:
    """A worker's hours are what all share, plus normal noise of `sd`, plus one of their `years`."""

    kernel: ClassVar[str] = "workers"  # see _engine/members/exact.py
    normal: ClassVar[bool] = False  # if so, they may be negative, and have a closed form
    from_today: ClassVar[bool] = False  # whether the economy starts from today's hours
    cost: ClassVar[float] = 1.0  # of a member's period, in nanoseconds, roughly
    sd: float = 0.0
    years: Years | None = None

    def shared(self, first: int, last: int) -> Floats:
        """The hours that everyone works in periods `first` to `last`, in a steady economy."""
        return np.zeros(last - first + 1)

    def expected(self, horizon: int) -> Floats:
        """The mean hours for each of the fund's workers, in a steady economy."""
        return self.shared(1, horizon)

    def largest(self) -> float:
        """A bound on the real hours that are drawn."""
        return 0.0

    def cells(self) -> int:
        """About how many numbers a run must hold."""
        return 0

    def check_rule(self, rule: Eligibility) -> None:
        """Refuse a rule that makes no sense for such members."""

    def cautions(self, horizon: int) -> list[Caution]:
        return []


@dataclass(frozen=True, eq=False)
class NormalSupply(Supply):
    normal = True

    means: Callable[[int, int], Floats]
    sd: float = 0.0

    def shared(self, first: int, last: int) -> Floats:
        return self.means(first, last)


@dataclass(frozen=True, eq=False)
class ResampledSupply(Supply):
    bound: float
    years: Years

    def expected(self, horizon: int) -> Floats:
        hours, counts = self.years
        return np.resize(np.repeat(1 / counts, counts) @ hours / len(counts), horizon)

    def largest(self) -> float:
        return self.bound

    def cells(self) -> int:
        return self.years.hours.size
