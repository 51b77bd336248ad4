"""A finished run in its working form: the figures behind a `Simulation`, for the other layers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fundsim._base.arrays import Bools, Floats
from fundsim._base.estimate import (
    Estimate,
    Quantile,
    sample_mean,
    sample_variance,
    widened,
)
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.members.workload import Workload
from fundsim._engine.results.moments import quiet_moments
from fundsim._engine.results.reserves import reserve_by_search
from fundsim._engine.running.blocks import Detail, Outcome
from fundsim._engine.running.options import Options
from fundsim._engine.running.planning import plan_for
from fundsim._engine.running.runner import run_plan
from fundsim._model.fund import Fund

_REPLAY_PATHS, _REPLAY_CELLS = 50_000, 10**7


class ByPeriod(NamedTuple):
    mean: Floats
    mean_stderr: Floats
    var: Floats
    var_stderr: Floats


class Flows(NamedTuple):
    """Means by period. `outgo` is what a floor is measured in: it has claims at their expected
    cost before stop-loss, and no injured lives."""

    income: Floats
    payments: Floats
    outgo: Floats


def beside_outgo(fund: Fund) -> list[str]:
    """What a fund's `payments` have, and its `outgo` has not."""
    others = {
        "injured members' benefits": fund.injured,
        "stop-loss recoveries": fund.claims and fund.claims.stop_loss is not None,
    }
    return [name for name, there in others.items() if there]


@dataclass(frozen=True, eq=False)
class Run:
    fund: Fund
    horizon: int
    options: Options
    ledger: Ledger
    outcome: Outcome

    def ruined(self, reserve: float | None = None) -> Bools:
        """Which paths are ruined. Under a policy, only the fund's own reserve may be asked for."""
        return np.asarray(self.outcome.by_path["need"] >= self._opening(reserve))

    def ruin_shifts(self, reserve: float | None = None) -> Floats:
        """How each draw of a pilot's error moves the risk."""
        opening = self._opening(reserve)
        return self.outcome.shifts(lambda trial: (trial.by_path["need"] >= opening).mean())

    def required_reserve(self, risk: float) -> Estimate:
        needs, paths = self.outcome.by_path["need"], self.outcome.paths
        need = Quantile.of(needs, paths - 1 - math.floor(risk * paths + 1e-9))
        if self.fund.policy:
            guess = need.value, float(needs.std())
            return reserve_by_search(self.fund, self.horizon, self.options, risk, *guess)
        # The quantile's own error shows how many dollars a given error in the risk is worth.
        dollars = need.stderr / math.sqrt(risk * (1 - risk) / paths)
        error = math.sqrt(np.mean(self.ruin_shifts(need.value) ** 2)) * dollars
        return widened(replace(need, value=math.nextafter(need.value, math.inf)), error)

    @cached_property
    def ruin_curve(self) -> tuple[Floats, Floats]:
        """The chance of ruin by each period, and the part of its error that a pilot brings."""

        def curve(outcome: Outcome) -> Floats:
            return np.asarray(np.cumsum(outcome.totals["ruined_at"]) / outcome.paths)

        return curve(self.outcome), self.outcome.pilot_error(curve) + np.zeros(self.horizon)

    @cached_property
    def reserve(self) -> ByPeriod:
        balance, discount = self._by_period("balance"), self.ledger.discount
        squared = discount**2
        variance = balance.var / squared
        error = np.hypot(np.sqrt(variance / self.outcome.paths), balance.mean_stderr / discount)
        mean = self.ledger.reserve_after(balance.mean)
        return ByPeriod(mean, error, variance, balance.var_stderr / squared)

    @cached_property
    def covered(self) -> ByPeriod:
        if "covered" not in self.outcome.spreads:
            exact, none = quiet_moments(self.fund, self.horizon), np.zeros(self.horizon)
            return ByPeriod(exact.covered_mean, none, exact.covered_var, none)
        drawn = self._by_period("covered")
        error = np.hypot(np.sqrt(drawn.var / self.outcome.paths), drawn.mean_stderr)
        return drawn._replace(mean_stderr=error)

    @cached_property
    def average_covered(self) -> tuple[Estimate, Estimate]:
        return average_covered(self.fund, self.horizon, self.outcome)

    @cached_property
    def flows(self) -> Flows:
        if "flows" in self.outcome.totals:
            return Flows(*self.outcome.totals["flows"] / self.outcome.paths)
        fund, ledger, horizon = self.fund, self.ledger, self.horizon
        hours = fund.workers * Workload.of(fund, horizon).expected_mean()[-horizon:]
        outgo = ledger.premium.expected * self.covered.mean + ledger.expenses
        other = Lives(fund.injured, horizon, fund.periods_per_year).mean() if fund.injured else 0
        return Flows(ledger.contribution_rate * hours, outgo + other, outgo)

    @property
    def monthly_outgo(self) -> Floats:
        return self.flows.outgo * self.fund.periods_per_year / 12

    def closing_mean(self) -> Estimate:
        return Estimate(float(self.reserve.mean[-1]), float(self.reserve.mean_stderr[-1]))

    def closing_sd(self) -> Estimate:
        sd = math.sqrt(self.reserve.var[-1])
        return Estimate(sd, self.reserve.var_stderr[-1] / (2 * sd) if sd else 0.0)

    def after_acts(self, factor: float) -> Estimate:
        """The mean change by the end in something that each act multiplies by `factor`."""
        return mean_of(self.outcome, lambda outcome: factor ** outcome.by_path["acts"] - 1)

    def reserves(self) -> Floats:
        """Each path's reserves, if they were kept; otherwise the first paths', drawn again."""
        if "reserves" in self.outcome.by_path:
            return np.asarray(self.outcome.by_path["reserves"])
        plan = plan_for([self.fund], self.horizon, self.options, Detail.SUMMARY)
        paths = min(self.outcome.paths, _REPLAY_PATHS, _REPLAY_CELLS // self.horizon)
        again = run_plan(replace(plan, detail=Detail.RESERVES), replace(self.options, paths=paths))
        return np.asarray(again.by_path["reserves"])

    def quantile_pilot_error(self, quantiles: Floats) -> Floats:
        """A pilot's error moves the reserve's mean, and stretches the distance from it."""
        outcome, reserve = self.outcome, self.reserve
        moved = outcome.pilot_error(lambda trial: trial.spreads["balance"].mean())
        widened_by = outcome.pilot_error(lambda trial: trial.spreads["balance"].variance()[0])
        stretch = widened_by / np.fmax(2 * reserve.var * self.ledger.discount**2, 1e-300)
        error: Floats = np.hypot(moved / self.ledger.discount, (quantiles - reserve.mean) * stretch)
        return error

    def _opening(self, reserve: float | None) -> float:
        assert reserve is None or reserve == self.fund.reserve or not self.fund.policy
        return self.fund.reserve if reserve is None else reserve

    def _by_period(self, name: str) -> ByPeriod:
        """The mean's error here is only the pilot's."""
        outcome = self.outcome
        variance, error = outcome.spreads[name].variance()
        if outcome.trials:
            error = np.hypot(error, outcome.pilot_error(lambda o: o.spreads[name].variance()[0]))
        pilot = outcome.pilot_error(lambda trial: trial.spreads[name].mean())
        return ByPeriod(outcome.spreads[name].mean(), pilot, variance, error)


def mean_of(outcome: Outcome, values: Callable[[Outcome], Floats]) -> Estimate:
    """The mean of a figure that each path has."""
    error = outcome.pilot_error(lambda trial: values(trial).mean())
    return widened(sample_mean(values(outcome)), error)


def average_covered(fund: Fund, horizon: int, outcome: Outcome) -> tuple[Estimate, Estimate]:
    """The mean and variance of average coverage: as drawn, or else in closed form."""
    if "average_covered" not in outcome.by_path:
        exact = quiet_moments(fund, horizon)
        return Estimate(exact.average_covered_mean, 0.0), Estimate(exact.average_covered_var, 0.0)
    error = outcome.pilot_error(lambda trial: trial.by_path["average_covered"].var())
    variance = widened(sample_variance(outcome.by_path["average_covered"]), error)
    return mean_of(outcome, lambda each: each.by_path["average_covered"]), variance
