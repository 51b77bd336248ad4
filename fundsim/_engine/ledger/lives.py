"""The payments to injured lives: their draws and their moments."""

import math

import numpy as np

from fundsim import _kernels
from fundsim._base import limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._engine.members.shocks import Shocks
from fundsim._model.amounts import Trend, price_of
from fundsim._model.calendar import Calendar
from fundsim._model.injured import InjuredLives

_CELLS_PER_CALL = 2**20


def lifetime(injured: InjuredLives, periods_per_year: int) -> int:
    """The periods after which nobody is left."""
    return math.ceil((float(injured.table.ages[-1]) + 1 - min(injured.ages)) * periods_per_year)


class Lives:
    """Lives of one age share a survival curve, which is a row of `survival`."""

    def __init__(self, injured: InjuredLives, horizon: int, periods_per_year: int) -> None:
        ages, curve = np.unique(injured.ages, return_inverse=True)
        if len(ages) * horizon > limits.TABLE_CELLS:
            raise InputError(
                f"{len(ages):,} distinct ages times {horizon:,} periods is over the limit of "
                f"{limits.TABLE_CELLS:,}; round the ages"
            )
        years = np.arange(1, horizon + 1) / periods_per_year
        batches = np.array_split(ages, -(-len(ages) * horizon // _CELLS_PER_CALL))
        self.survival = np.vstack(
            [injured.table.survival(some[:, None], years) for some in batches]
        )
        self.curve = curve.astype(np.int32)
        self.benefit = np.full(len(curve), injured.benefit)
        paying = min(horizon, lifetime(injured, periods_per_year))
        growth = price_of(
            "escalation", Trend(1, injured.escalation), paying, Calendar(periods_per_year)
        )
        self.growth = np.pad(growth.expected, (0, horizon - paying))
        self.block_paths = _CELLS_PER_CALL // (len(curve) + 8 * horizon)

    def paid(self, key: int, first_path: int, paths: int) -> Floats:
        """Each period's payments, as (paths, horizon)."""
        paid = _kernels.benefits_paid(
            key, first_path, paths, self.survival, self.curve, self.benefit
        )
        paid *= self.growth
        return paid

    def paid_in_tiles(self, shocks: Shocks) -> Floats:
        return _kernels.tiled(self.paid(shocks.key, shocks.first, shocks.paths))

    def mean(self) -> Floats:
        return np.asarray(self.growth * (np.bincount(self.curve, self.benefit) @ self.survival))

    def covariance(self) -> Floats:
        """For s <= t, one life's payments have covariance b(s) b(t) S(t) (1 - S(s))."""
        upper = np.triu(((1 - self.survival).T * self._squares()) @ self.survival)
        return np.asarray((upper + np.triu(upper, 1).T) * np.outer(self.growth, self.growth))

    def variance_so_far(self, discount: Floats) -> Floats:
        """The variance of the discounted payments up to each period."""
        worth = self.growth * discount
        missed = worth * (1 - self.survival)
        steps = worth * self.survival * (2 * np.cumsum(missed, axis=1) - missed)
        return np.cumsum(self._squares() @ steps)

    def _squares(self) -> Floats:
        return np.asarray(np.bincount(self.curve, self.benefit**2), float)
