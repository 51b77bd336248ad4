"""A fund's means and variances, in closed form."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas, checks, machine
from fundsim._base.arrays import Floats
from fundsim._base.cautions import Caution, announce, messages
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.words import dollars, percent
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.members.cautions import negative_hours
from fundsim._engine.members.closed_form import ClosedForm
from fundsim._engine.members.workload import Workload
from fundsim._engine.results.periods import by_period_frame, label_periods, span_in_words
from fundsim._model.doubts import doubts_of
from fundsim._model.fund import Fund, checked_run, terms_of
from fundsim.mixed import Constant, Merton, MixedBinomial

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_BY_PERIOD = (
    "coverage_probability",
    "covered_mean",
    "covered_var",
    "change_mean",
    "reserve_mean",
    "reserve_var",
)


@dataclass(frozen=True, repr=False, eq=False)
class Moments(Displayed):
    """Arrays run over periods 1 to `horizon`. A change is a period's income less its outgo, before
    interest. The `average_covered` figures are of the members covered, averaged over the horizon.
    """

    fund: Fund
    horizon: int
    coverage_probability: Floats
    covered_mean: Floats
    covered_var: Floats
    change_mean: Floats
    reserve_mean: Floats
    reserve_var: Floats
    average_covered_mean: float
    average_covered_var: float
    notes: tuple[str, ...]
    _form: ClosedForm

    @cached_property
    def change_cov(self) -> Floats:
        """The covariance of the changes, a (horizon, horizon) array built on first use."""
        fund, horizon = self.fund, self.horizon
        copies = 4 if fund.injured else 1
        machine.require_memory(8 * copies * horizon**2, "change_cov", "shorten the horizon")
        cov, ledger = np.zeros((horizon, horizon)), Ledger.of(fund, horizon)
        for strip in self._form.strips():
            row, back = np.nonzero(np.arange(strip.then.shape[1]) <= strip.now)
            now = strip.now[row, 0]
            cov[now, now - back] = cov[now - back, now] = strip.of_changes(ledger.amounts)[
                row, back
            ]
        if fund.injured:
            cov += Lives(fund.injured, horizon, fund.periods_per_year).covariance()
        return cov

    def covered_distribution(self, period: int) -> MixedBinomial:
        """The exact distribution of the number of members covered in a period, counted from 1."""
        t = checks.whole("period", period, 1, self.horizon) - 1
        chance, common = self.coverage_probability[t], self._form.common_var[t]
        own = self._form.rule.periods * self._form.sd**2
        mixing = Merton(p=chance, rho=common / (common + own)) if common else Constant(chance)
        return MixedBinomial(self.fund.workers, mixing)

    def to_frame(self) -> pd.DataFrame:
        """The arrays, with a row for each period."""
        return by_period_frame(self, _BY_PERIOD, terms_of(self.fund).calendar)

    def to_dict(self) -> dict[str, Any]:
        """Everything but `change_cov`, ready for strict JSON."""
        names = (*_BY_PERIOD, "average_covered_mean", "average_covered_var", "notes")
        inputs = {"fund": self.fund, "horizon": self.horizon}
        fields = {name: getattr(self, name) for name in names}
        dates = terms_of(self.fund).calendar.labels(self.horizon)
        return document("moments", inputs, **fields, dates=dates)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the expected reserve, with two standard deviations either side."""
        ax, colour = canvas.axes(ax), canvas.COLOURS[0]
        periods, mean = np.arange(self.horizon + 1), np.append(self.fund.reserve, self.reserve_mean)
        reach = 2 * np.sqrt(np.append(0, self.reserve_var))
        ax.plot(periods, mean, color=colour, label="mean")
        canvas.band(ax, periods, mean - reach, mean + reach, colour, "2 standard deviations")
        ax.axhline(0, color="black", linewidth=0.8)
        label_periods(ax, terms_of(self.fund).calendar, self.horizon)
        ax.set_ylabel("Reserve (dollars)")
        canvas.in_dollars(ax.yaxis)
        ax.legend(frameon=False)
        return ax

    def _summary(self) -> Summary:
        covered, spread = self.average_covered_mean, np.sqrt(self.average_covered_var)
        rows = [
            ("Members covered, on average", f"{covered:,.1f}", f"{spread:,.2f}"),
            ("Share covered", percent(covered / self.fund.workers), ""),
            (
                "Closing reserve",
                dollars(self.reserve_mean[-1]),
                dollars(self.reserve_var[-1] ** 0.5),
            ),
        ]
        span = span_in_words(terms_of(self.fund).calendar, self.horizon)
        return Summary(f"Moments over {span}", rows, ("", "Mean", "Standard deviation"), self.notes)


def moments(fund: Fund, horizon: int) -> Moments:
    """The exact means and variances of coverage and of the reserve, for any number of workers.

    The fund must have normal hours and a single `Lookback`; an economy and injured lives are fine.
    It may have no opening, layoffs, claims, policy, or uncertain trend or returns.
    """
    fund, horizon = checked_run(fund, horizon)
    result = quiet_moments(fund, horizon)
    announce(_cautions(fund, result._form.workload))
    return result


def quiet_moments(fund: Fund, horizon: int) -> Moments:
    """`moments`, for callers that have checked the arguments and given the warnings."""
    workload, ledger = Workload.of(fund, horizon), Ledger.of(fund, horizon)
    form, discount = ClosedForm(fund, workload, "moments"), ledger.discount

    # The variance of a running sum grows by a period's own, and twice its covariance with the past.
    covered_var, variance_steps, total_covered_var = np.empty(horizon), np.empty(horizon), 0.0
    for strip in form.strips():
        now = strip.now[:, 0]
        covered_var[now] = strip.covered[:, 0]
        total_covered_var += 2 * strip.covered.sum() - strip.covered[:, 0].sum()
        discounted = strip.of_changes(ledger.amounts) * discount[strip.now] * discount[strip.then]
        variance_steps[now] = 2 * discounted.sum(axis=1) - discounted[:, 0]
    change_mean, balance_var = (
        form.change_mean(ledger.amounts),
        np.cumsum(variance_steps).clip(min=0),
    )
    if fund.injured:
        lives = Lives(fund.injured, horizon, fund.periods_per_year)
        change_mean -= lives.mean()
        balance_var += lives.variance_so_far(discount)

    return Moments(
        fund=fund,
        horizon=horizon,
        coverage_probability=form.chance,
        covered_mean=fund.workers * form.chance,
        covered_var=covered_var,
        change_mean=change_mean,
        reserve_mean=ledger.reserve_after(np.cumsum(change_mean * discount)),
        reserve_var=balance_var / discount**2,
        average_covered_mean=float(fund.workers * form.chance.mean()),
        average_covered_var=max(float(total_covered_var), 0) / horizon**2,
        notes=messages(_cautions(fund, workload)),
        _form=form,
    )


def _cautions(fund: Fund, workload: Workload) -> list[Caution]:
    return negative_hours(terms_of(fund).supply, workload) + doubts_of(fund, workload.horizon)
