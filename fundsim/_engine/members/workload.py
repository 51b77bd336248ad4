"""The work that there is for everyone, period by period, warm-up included."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fundsim import _kernels
from fundsim._base.arrays import Floats, Int32s, Ints, Singles
from fundsim._engine.members.shocks import Shocks
from fundsim._model.fund import Fund, terms_of
from fundsim._model.swings import MAX_START, Swings

# Z is cut here, so that hours have a bound. Even from the most extreme start it is not reached.
_FARTHEST_SWING = MAX_START + 8


class Draws(NamedTuple):
    """Total hours and members covered, in tiles."""

    hours: Floats
    covered: Floats


class Climate(NamedTuple):
    """What the economy does to members, with a row for each path or, for `pace`, one for all.
    See _simd/jobs.h for the rest, which is there only under layoffs."""

    pace: Singles | None = None
    last_kept: Int32s | None = None
    last_hired: Int32s | None = None
    turn: NDArray[np.uint32] | None = None
    hires: Ints | None = None  # the most that each path has at any time

    @property
    def most_hires(self) -> int:
        return 0 if self.hires is None else int(self.hires.max())


@dataclass(frozen=True)
class Workload:
    """Arrays here have `warm_up` rows for the periods up to 0, then one for each period from 1."""

    warm_up: int
    periods_per_year: int
    mean: Floats  # the hours that all share in a steady economy; 0 where hours are real
    swings: Swings
    stress: Floats | None
    from_today: bool
    opened: bool  # whether the warm-up is real, and so beyond the economy's reach
    lowest: float  # of the multiplier
    calm: bool = False  # whether the economy's shocks are held at 0

    @classmethod
    def of(cls, fund: Fund, horizon: int, calm: bool = False) -> Self:
        _, supply, eligibility, swings, standing, _ = terms_of(fund)
        drawn = max(part.warm_up for part in eligibility.parts) if standing is None else 0
        warm_up = max(drawn, eligibility.reach, 1)
        warm_up += warm_up % 2  # normals come in pairs, and period 1 always starts one
        mean = np.zeros(warm_up + horizon)
        mean[warm_up - drawn :] = supply.shared(1 - drawn, horizon)
        return cls(
            warm_up=warm_up,
            periods_per_year=fund.periods_per_year,
            mean=mean,
            swings=swings,
            stress=swings.given(warm_up, horizon),
            from_today=supply.from_today,
            opened=standing is not None,
            lowest=-math.inf if supply.normal and not swings.headcount else 0.0,
            calm=calm,
        )

    @property
    def horizon(self) -> int:
        return len(self.mean) - self.warm_up

    @property
    def periods(self) -> Floats:
        return np.arange(1.0 - self.warm_up, self.horizon + 1)

    @property
    def random(self) -> bool:
        return self.swings.sd > 0

    def expected_mean(self) -> Floats:
        """`mean`, with the economy's expected multiplier."""
        if self.random:
            return self.mean * self.swings.expected(self.periods)
        return self.mean if self.stress is None else self.mean * self.stress

    def largest_multiplier(self) -> float:
        if self.random:
            return 1 + self.swings.sd * _FARTHEST_SWING
        return 1.0 if self.stress is None else float(self.stress.max())

    def shocks(self, key: int, first: int, paths: int) -> Shocks:
        return Shocks(key, first, paths, self.warm_up, self.horizon, self.periods_per_year)

    def multiplier_tiles(self, shocks: Shocks) -> Floats | None:
        """What a random economy multiplies hours by."""
        if not self.random:
            return None
        swings, noise = self.swings, shocks.of("economy")
        return _kernels.economy_tiles(
            np.zeros_like(noise) if self.calm else noise,
            self.warm_up,
            swings.sd,
            swings.persistence,
            math.nan if swings.start is None else swings.start,
            self.from_today,
            _FARTHEST_SWING,
            self.lowest,
        )

    def multiplier(self, shocks: Shocks) -> Floats | None:
        """What the economy multiplies hours by: a row for each path, or one for all, or None."""
        if (tiles := self.multiplier_tiles(shocks)) is not None:
            return _kernels.untiled(tiles, shocks.paths)
        return None if self.stress is None else self.stress[None]

    def with_layoffs(
        self, multiplier: Floats | None, key: int, first: int, paths: int, members: int
    ) -> tuple[Floats | None, Climate]:
        """Split a multiplier into that of each member's hours, and who is at work."""
        share = self.swings.headcount
        if multiplier is None or not share:
            return multiplier, Climate()
        jobs = multiplier.astype(np.float32) if share == 1 else _kernels.powers(multiplier, share)
        kept, hired, turn = _kernels.rank_limits(key, first, paths, jobs, members)
        hired[:, : multiplier.shape[1] - self.horizon if self.opened else 0] = -1
        climate = Climate(None, kept, hired, turn, hired.max(axis=1).astype(np.int64) + 1)
        return None if share == 1 else multiplier / jobs, climate
