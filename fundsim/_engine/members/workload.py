"""The work that there is for everyone, period by period, warm-up included."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats
from fundsim._model.economy import MAX_START, Economy, Stress
from fundsim._model.fund import Fund
from fundsim._model.hours import NormalHours
from fundsim._model.opening import lookback_reach

# Z is cut here, so that hours have a bound. Even from the most extreme start it is not reached.
_FARTHEST_SWING = MAX_START + 8


@dataclass(frozen=True)
class Workload:
    """Arrays here have `warm_up` rows for the periods up to 0, then one for each period from 1."""

    warm_up: int
    mean: Floats  # of normal hours in a steady economy; 0 where hours are real or resampled
    stress: Floats | None
    economy: Economy | None  # only one that is random

    @classmethod
    def of(cls, fund: Fund, horizon: int) -> Self:
        drawn = 0 if fund.opening else max(part._warm_up() for part in fund.rule._parts())
        warm_up = max(drawn, lookback_reach(fund.rule), 1)
        warm_up += warm_up % 2  # normals come in pairs, and period 1 always starts one
        mean = np.zeros(warm_up + horizon)
        if isinstance(fund.hours, NormalHours):
            mean[warm_up - drawn :] = fund.hours._means(1 - drawn, horizon)
        economy = fund.economy
        return cls(
            warm_up=warm_up,
            mean=mean,
            stress=economy._levels(warm_up, horizon) if isinstance(economy, Stress) else None,
            economy=economy if isinstance(economy, Economy) and economy.sd > 0 else None,
        )

    @property
    def horizon(self) -> int:
        return len(self.mean) - self.warm_up

    @property
    def periods(self) -> Floats:
        return np.arange(1.0 - self.warm_up, self.horizon + 1)

    def expected_mean(self) -> Floats:
        """`mean`, with the economy's expected multiplier."""
        if self.economy:
            return self.mean * self.economy._expected(self.periods)
        return self.mean if self.stress is None else self.mean * self.stress

    def largest_multiplier(self) -> float:
        if self.economy:
            return 1 + self.economy.sd * _FARTHEST_SWING
        return 1.0 if self.stress is None else float(self.stress.max())

    def multiplier(self, key: int, first_path: int, paths: int) -> Floats | None:
        """What the economy multiplies hours by: a row for each path, or one for all, or None."""
        if (economy := self.economy) is None:
            return None if self.stress is None else self.stress[None]
        start = math.nan if economy.start is None else economy.start
        swing = _kernels.economy_paths(
            key, first_path, paths, self.warm_up, self.horizon, economy.persistence, start
        )
        return 1 + economy.sd * swing.clip(-_FARTHEST_SWING, _FARTHEST_SWING, out=swing)
