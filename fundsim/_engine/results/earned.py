"""The coverage that members have already earned when a simulation opens."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas
from fundsim._base.arrays import Floats, Ints
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.words import counted, dollars, period_word
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.results.frames import by_period_frame
from fundsim._model.bank import Accounts, HourBank
from fundsim._model.fund import Fund, checked_run
from fundsim._model.opening import lookback_reach
from fundsim._model.rules import TIE, Lookback

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_CELLS_AT_ONCE = 2**21


@dataclass(frozen=True, repr=False, eq=False)
class EarnedCoverage(Displayed):
    """The members `covered` in each period if nobody works again, and what their premiums `cost`.

    `total` is the sum of the costs, and `present_value` that sum at the fund's interest.
    """

    fund: Fund
    covered: Ints
    cost: Floats
    total: float
    present_value: float

    def to_frame(self) -> pd.DataFrame:
        return by_period_frame(self, ("covered", "cost"))

    def to_dict(self) -> dict[str, Any]:
        fields = {
            name: getattr(self, name) for name in ("covered", "cost", "total", "present_value")
        }
        return document("earned_coverage", {"fund": self.fund, "horizon": len(self.cost)}, **fields)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw how the earned coverage runs off."""
        ax, periods = canvas.axes(ax), len(np.trim_zeros(self.covered, "b"))
        ax.bar(np.arange(1, periods + 1), self.covered[:periods], color=canvas.COLOURS[0])
        period = period_word(self.fund.periods_per_year).title()
        ax.set(xlabel=period, ylabel="Members covered by hours already worked")
        return ax

    def _summary(self) -> Summary:
        period = period_word(self.fund.periods_per_year)
        rows = [
            (f"Members covered in {period} 1", f"{self.covered[0]:,}"),
            ("Cover in all", counted(self.covered.sum(), f"member-{period}")),
            ("Cost", dollars(self.total)),
            ("Present value", dollars(self.present_value)),
        ]
        return Summary("Coverage already earned", rows)


def earned_coverage(fund: Fund, horizon: int) -> EarnedCoverage:
    """The coverage that a fund with an `Opening` owes within the horizon, if all work stops."""
    fund, horizon = checked_run(fund, horizon)
    if fund.opening is None:
        raise InputError("earned coverage needs a fund with an opening: real hours or balances")
    parts, reach = fund.rule._parts(), lookback_reach(fund.rule)
    recent = fund.opening._recent(reach)
    banks = [(part, fund.opening._accounts(part)) for part in parts if isinstance(part, HourBank)]
    covered, step = np.zeros(horizon, np.int64), _CELLS_AT_ONCE // (reach + horizon)
    for first in range(0, fund.workers, step):
        some = slice(first, first + step)
        hours = np.pad(recent[some], ((0, 0), (0, horizon)))
        covers = [
            part._shortfall(hours, reach) <= 0 for part in parts if isinstance(part, Lookback)
        ]
        for bank, accounts in banks:
            theirs = Accounts._make(column[some] for column in accounts)
            covers.append(bank._run(hours[:, reach:], theirs, TIE)[0])
        covered += np.any(covers, axis=0).sum(axis=0)
    ledger = Ledger.of(fund, horizon)
    cost = covered * ledger.premium
    return EarnedCoverage(fund, covered, cost, float(cost.sum()), float(cost @ ledger.discount))
