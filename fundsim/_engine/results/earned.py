"""The coverage that members have already earned when a simulation opens."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas
from fundsim._base.arrays import Floats, Ints
from fundsim._base.cautions import announce
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.words import counted, dollars, period_word
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.results.periods import by_period_frame, label_periods
from fundsim._model.doubts import doubts_of_the_record
from fundsim._model.fund import Fund, checked_run, terms_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class EarnedCoverage(Displayed):
    """The members `covered` in each period if nobody works again, and what they `cost`.

    That is their premiums and expected claims. `total` is the sum of the costs, and
    `present_value` that sum at the fund's interest.
    """

    fund: Fund
    covered: Ints
    cost: Floats
    total: float
    present_value: float

    def to_frame(self) -> pd.DataFrame:
        return by_period_frame(self, ("covered", "cost"), terms_of(self.fund).calendar)

    def to_dict(self) -> dict[str, Any]:
        fields = {
            name: getattr(self, name) for name in ("covered", "cost", "total", "present_value")
        }
        fields["dates"] = terms_of(self.fund).calendar.labels(len(self.cost))
        return document("earned_coverage", {"fund": self.fund, "horizon": len(self.cost)}, **fields)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw how the earned coverage runs off."""
        ax, periods = canvas.axes(ax), len(np.trim_zeros(self.covered, "b"))
        ax.bar(np.arange(1, periods + 1), self.covered[:periods], color=canvas.COLOURS[0])
        label_periods(ax, terms_of(self.fund).calendar, max(periods, 1))
        ax.set_ylabel("Members covered by hours already worked")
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
    earned = _earned(fund, horizon)
    announce(doubts_of_the_record(fund))
    return earned


def _earned(fund: Fund, horizon: int) -> EarnedCoverage:
    terms = terms_of(fund)
    if terms.standing is None:
        raise InputError("earned coverage needs a fund with an opening: real hours or balances")
    covered, ledger = (
        terms.eligibility.run_off(terms.standing, horizon)[0],
        Ledger.of(fund, horizon),
    )
    cost = covered * ledger.cost_of_cover
    return EarnedCoverage(fund, covered, cost, float(cost.sum()), float(cost @ ledger.discount))


def earned_cost(fund: Fund, horizon: int) -> float | None:
    return None if terms_of(fund).standing is None else _earned(fund, horizon).total
