"""The accounting: all that can change without drawing the hours again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._model.amounts import by_period, discount_factors
from fundsim._model.fund import AMOUNTS, Fund


@dataclass(frozen=True)
class Ledger:
    """Amounts by period, and the opening reserves to try with them."""

    contribution_rate: Floats
    premium: Floats
    expenses: Floats
    discount: Floats
    reserves: Floats

    @classmethod
    def of(cls, fund: Fund, horizon: int, reserves: Sequence[float] = ()) -> Self:
        year = fund.periods_per_year
        amounts = {name: by_period(name, getattr(fund, name), horizon, year) for name in AMOUNTS}
        return cls(
            **amounts,
            discount=discount_factors(fund.interest, horizon, year),
            reserves=np.array(reserves or [fund.reserve]),
        )

    def reserve_after(self, balance: Floats) -> Floats:
        """The reserve, given running sums of discounted changes along the last axis."""
        reserve: Floats = (self.reserves[0] + balance) / self.discount
        return reserve
