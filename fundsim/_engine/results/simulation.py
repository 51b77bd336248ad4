"""The result of a simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import canvas, checks
from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate, Proportion, Quantile, sample_mean, sample_variance
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._engine.members.workload import Workload
from fundsim._engine.results.earned import earned_coverage
from fundsim._engine.results.frames import by_period_frame
from fundsim._engine.results.moments import quiet_moments
from fundsim._engine.running.plan import Detail
from fundsim._engine.running.runner import Options, Outcome, run_plan
from fundsim._model.fund import Fund

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_FEWEST_IN_A_TAIL = 10
_REPLAY_PATHS, _REPLAY_CELLS = 50_000, 10**7
_BY_PERIOD = (
    "ruin_curve",
    "ruin_curve_stderr",
    "reserve_mean",
    "reserve_mean_stderr",
    "reserve_var",
    "reserve_var_stderr",
    "covered_mean",
    "covered_mean_stderr",
    "covered_var",
    "covered_var_stderr",
)


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Displayed):
    """Arrays run over periods 1 to `horizon`, and each has a twin that ends in `_stderr`.

    Paths go on after ruin, so the reserve's figures are over all paths. The asymptotic engine draws
    no coverage, and reports the closed form with an error of 0.
    """

    fund: Fund
    horizon: int
    paths: int
    method: str
    seed: int
    ruin_probability: Estimate
    time_to_ruin: Estimate
    ruin_curve: Floats
    reserve_mean: Floats
    reserve_var: Floats
    reserve_var_stderr: Floats
    reserves: Floats | None
    hours: Floats | None
    covered: Ints | None
    notes: tuple[str, ...]
    _outcome: Outcome
    _threads: int

    @property
    def ruin_curve_stderr(self) -> Floats:
        return np.sqrt(self.ruin_curve * (1 - self.ruin_curve) / self.paths)

    @property
    def reserve_mean_stderr(self) -> Floats:
        return np.sqrt(self.reserve_var / self.paths)

    @property
    def covered_mean(self) -> Floats:
        return self._covered[0]

    @property
    def covered_mean_stderr(self) -> Floats:
        return np.sqrt(self.covered_var / self.paths) * (self.method == "exact")

    @property
    def covered_var(self) -> Floats:
        return self._covered[1]

    @property
    def covered_var_stderr(self) -> Floats:
        return self._covered[2]

    @property
    def average_covered_mean(self) -> Estimate:
        """The mean of the members covered, averaged over the horizon."""
        return self._average_covered[0]

    @property
    def average_covered_var(self) -> Estimate:
        """The variance of the members covered, averaged over the horizon."""
        return self._average_covered[1]

    @cached_property
    def earned_cost(self) -> float | None:
        """The premiums for coverage earned before period 1; None without an `Opening`."""
        return earned_coverage(self.fund, self.horizon).total if self.fund.opening else None

    def required_reserve(self, risk: float) -> Estimate:
        """The smallest opening reserve at which at most a share `risk` of the paths is ruined.

        It is negative if the fund could open in debt and still meet the target.
        """
        risk = checked_risk(risk, self.paths)
        allowed = math.floor(risk * self.paths + 1e-9)
        need = Quantile.of(self._outcome.by_path["need"], self.paths - 1 - allowed)
        return replace(need, value=math.nextafter(need.value, math.inf))

    def reserve_quantiles(self, q: ArrayLike, *, with_stderr: bool = False) -> Any:
        """Quantiles of the reserve, shaped like `q` with a last axis of periods.

        With `with_stderr`, a pair of such arrays: the quantiles and their standard errors. Unless
        the paths were kept, the first 50,000 at most are drawn again.
        """
        levels = checks.array("q", q, 0, 1)
        checks.flag("with_stderr", with_stderr)
        reserves = self._replay() if self.reserves is None else self.reserves
        reach = 2 * np.sqrt(levels * (1 - levels) / len(reserves))
        around = np.clip([levels - reach, levels, levels + reach], 0, 1)
        low, middle, high = np.quantile(reserves, around.ravel(), axis=0).reshape(
            *around.shape, self.horizon
        )
        return (middle, (high - low) / 4) if with_stderr else middle

    def to_frame(self) -> pd.DataFrame:
        """The arrays and their errors, with a row for each period."""
        return by_period_frame(self, _BY_PERIOD)

    def to_dict(self) -> dict[str, Any]:
        """The inputs, the seed and every figure but the kept paths, ready for strict JSON."""
        inputs = {name: getattr(self, name) for name in ("fund", "horizon", "paths", "method")}
        names = (
            *("seed", "ruin_probability", "time_to_ruin", "earned_cost"),
            *("average_covered_mean", "average_covered_var", *_BY_PERIOD, "notes"),
        )
        return document("simulation", inputs, **{name: getattr(self, name) for name in names})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the chance of ruin by each period, with its 95% band."""
        ax = canvas.axes(ax)
        self._draw_ruin_curve(ax, canvas.COLOURS[0], "-")
        return ax

    def _draw_ruin_curve(self, ax: Axes, colour: str, style: str, name: str = "") -> None:
        periods, curve = np.arange(self.horizon + 1), np.append(0, self.ruin_curve)
        counts, places = np.unique(np.rint(curve * self.paths), return_inverse=True)
        bands = np.array([Proportion.of(int(count), self.paths).interval() for count in counts])
        ax.plot(periods, curve, style, color=colour, label=f"{name or self.method}, with 95% band")
        canvas.band(ax, periods, bands[places, 0], bands[places, 1], colour)
        period = period_word(self.fund.periods_per_year)
        ax.set(xlabel=period.title(), ylabel=f"Chance of ruin by this {period}")
        canvas.in_percent(ax.yaxis)
        ax.legend(frameon=False, loc="best")

    def _ruined(self, reserve: float | None = None) -> Bools:
        opening = self.fund.reserve if reserve is None else reserve
        return np.asarray(self._outcome.by_path["need"] >= opening)

    def _mean_hours(self) -> Floats:
        if self.method == "exact":
            return np.asarray(self._outcome.totals["hours"] / self.paths)
        return (
            self.fund.workers
            * Workload.of(self.fund, self.horizon).expected_mean()[-self.horizon :]
        )

    def _closing_mean(self) -> Estimate:
        return Estimate(float(self.reserve_mean[-1]), float(self.reserve_mean_stderr[-1]))

    def _closing_sd(self) -> Estimate:
        sd = math.sqrt(self.reserve_var[-1])
        return Estimate(sd, self.reserve_var_stderr[-1] / (2 * sd) if sd else 0.0)

    def _provenance(self) -> str:
        paths = counted(self.paths, f"{self.method} path")
        return f"{paths}, seed {self.seed}. ± is one standard error."

    @cached_property
    def _covered(self) -> tuple[Floats, Floats, Floats]:
        if spread := self._outcome.spreads.get("covered"):
            return spread.mean(), *spread.variance()
        exact = quiet_moments(self.fund, self.horizon)
        return exact.covered_mean, exact.covered_var, np.zeros(self.horizon)

    @cached_property
    def _average_covered(self) -> tuple[Estimate, Estimate]:
        return average_covered(self.fund, self.horizon, self._outcome)

    def _replay(self) -> Floats:
        paths = min(self.paths, _REPLAY_PATHS, _REPLAY_CELLS // self.horizon)
        options = Options(paths, self.method, self.seed, self._threads)
        plan = options.plan([self.fund], self.horizon, Detail.RESERVES)
        return np.asarray(run_plan(plan, options).by_path["reserves"])

    def _summary(self) -> Summary:
        fund, period = self.fund, period_word(self.fund.periods_per_year)
        covered, wait = self.average_covered_mean, self.time_to_ruin
        rows = [
            (
                f"Chance of ruin within {counted(self.horizon, period)}",
                percent(self.ruin_probability),
            ),
            (f"Mean {period}s to ruin, if ruined", str(wait)),
            ("Members covered, on average", f"{covered} ({percent(covered.value / fund.workers)})"),
            ("Opening reserve", dollars(fund.reserve)),
            ("Closing reserve, mean", dollars(self._closing_mean())),
            ("Closing reserve, standard deviation", dollars(self._closing_sd())),
        ]
        if self.earned_cost is not None:
            rows.append(("Cost of coverage already earned", dollars(self.earned_cost)))
        for risk in (0.05, 0.01):
            if risk * self.paths >= _FEWEST_IN_A_TAIL:
                label = f"Opening reserve for a {risk:.0%} risk"
                rows.append((label, dollars(self.required_reserve(risk))))
        title = f"{fund.name or 'Fund'}: {counted(fund.workers, 'member')}"
        return Summary(title, rows, notes=(self._provenance(), *self.notes))


def average_covered(fund: Fund, horizon: int, outcome: Outcome) -> tuple[Estimate, Estimate]:
    """The mean and variance of average coverage: as drawn, or else in closed form."""
    if (drawn := outcome.average_covered()) is not None:
        return sample_mean(drawn), sample_variance(drawn)
    exact = quiet_moments(fund, horizon)
    return Estimate(exact.average_covered_mean, 0.0), Estimate(exact.average_covered_var, 0.0)


def checked_risk(risk: float, paths: int) -> float:
    """A target risk that so many paths can measure."""
    risk = checks.number("risk", risk, 0, 1, exclusive=True)
    needed = _FEWEST_IN_A_TAIL / max(min(risk, 1 - risk), 1e-300)
    if paths < needed - 1e-6:
        raise InputError(
            f"{paths:,} paths are too few for a risk of {risk:g}; "
            f"it needs at least {needed:,.6g} paths, and ten times that is better"
        )
    return risk
