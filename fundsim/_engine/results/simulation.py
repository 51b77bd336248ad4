"""The result of a simulation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import canvas, checks
from fundsim._base.arrays import Floats, Ints
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate, Proportion, widened
from fundsim._base.words import counted, dollars, listed, percent, period_word
from fundsim._engine.results.earned import earned_cost
from fundsim._engine.results.periods import by_period_frame, label_periods, span_in_words
from fundsim._engine.results.run import Run, beside_outgo
from fundsim._model.fund import Fund, terms_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_FEWEST_IN_A_TAIL = 10
_CENT = 0.01
_BY_PERIOD = tuple(
    name + suffix
    for name in (
        *("ruin_curve", "reserve_mean", "reserve_var", "covered_mean", "covered_var"),
        "reserve_months",
    )
    for suffix in ("", "_stderr")
)


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Displayed):
    """Arrays run over periods 1 to `horizon`, and each has a twin that ends in `_stderr`.

    Paths go on after ruin, so the reserve's figures are over all paths. The shortcut in closed form
    draws no coverage, and reports its exact moments. A shortcut that a pilot has fitted has the
    pilot's error in each of its own.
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
    _run: Run

    @property
    def dates(self) -> tuple[str, ...] | None:
        """Each period's label, if the fund has a `start`."""
        return terms_of(self.fund).calendar.labels(self.horizon)

    @property
    def ruin_curve_stderr(self) -> Floats:
        curve, pilot = self._run.ruin_curve
        return np.hypot(np.sqrt(curve * (1 - curve) / self.paths), pilot)

    @property
    def reserve_mean_stderr(self) -> Floats:
        return self._run.reserve.mean_stderr

    @property
    def reserve_months(self) -> Floats:
        """The mean reserve, in months of the period's mean outgo; NaN if there is none."""
        return self.reserve_mean / self._monthly_outgo

    @property
    def reserve_months_stderr(self) -> Floats:
        return self.reserve_mean_stderr / self._monthly_outgo

    @property
    def covered_mean(self) -> Floats:
        return self._run.covered.mean

    @property
    def covered_mean_stderr(self) -> Floats:
        return self._run.covered.mean_stderr

    @property
    def covered_var(self) -> Floats:
        return self._run.covered.var

    @property
    def covered_var_stderr(self) -> Floats:
        return self._run.covered.var_stderr

    @property
    def average_covered_mean(self) -> Estimate:
        """The mean of the members covered, averaged over the horizon."""
        return self._run.average_covered[0]

    @property
    def average_covered_var(self) -> Estimate:
        """The variance of the members covered, averaged over the horizon."""
        return self._run.average_covered[1]

    @property
    def action_probability(self) -> Estimate | None:
        """The chance that the trustees act at least once; None without a `Policy`."""
        return self._run.outcome.action_probability() if self.fund.policy else None

    @property
    def contribution_rise(self) -> Estimate | None:
        """The mean share by which the trustees have raised the contribution rate by the end."""
        policy = self.fund.policy
        return self._run.after_acts(1 + policy.contribution) if policy else None

    @property
    def benefit_cut(self) -> Estimate | None:
        """The mean share by which the trustees have cut benefits by the end."""
        if not self.fund.policy:
            return None
        change = self._run.after_acts(1 - self.fund.policy.benefits)
        return Estimate(0 - change.value, change.stderr, change.note)

    @cached_property
    def earned_cost(self) -> float | None:
        """The cost of coverage earned before period 1; None without an opening."""
        return earned_cost(self.fund, self.horizon)

    def required_reserve(self, risk: float) -> Estimate:
        """The smallest opening reserve at which at most a share `risk` of the paths is ruined.

        It is negative if the fund could open in debt and still meet the target. Under a `Policy`
        the ledger is run again, on the same draws.
        """
        return self._run.required_reserve(checked_risk(risk, self.paths))

    def reserve_quantiles(self, q: ArrayLike, *, with_stderr: bool = False) -> Any:
        """Quantiles of the reserve, shaped like `q` with a last axis of periods.

        With `with_stderr`, a pair of such arrays: the quantiles and their standard errors. Unless
        the paths were kept, the first 50,000 at most are drawn again.
        """
        levels = checks.array("q", q, 0, 1)
        checks.flag("with_stderr", with_stderr)
        reserves = self._run.reserves()
        reach = 2 * np.sqrt(levels * (1 - levels) / len(reserves))
        around = np.clip([levels - reach, levels, levels + reach], 0, 1)
        low, middle, high = np.quantile(reserves, around.ravel(), axis=0).reshape(
            *around.shape, self.horizon
        )
        if not with_stderr:
            return middle
        return middle, np.hypot((high - low) / 4, self._run.quantile_pilot_error(middle))

    def to_frame(self) -> pd.DataFrame:
        """The arrays and their errors, with a row for each period."""
        return by_period_frame(self, _BY_PERIOD, terms_of(self.fund).calendar)

    def to_dict(self) -> dict[str, Any]:
        """The inputs, the seed and every figure but the kept paths, ready for strict JSON."""
        names = (
            *("seed", "ruin_probability", "time_to_ruin", "earned_cost"),
            *("action_probability", "contribution_rise", "benefit_cut"),
            *("average_covered_mean", "average_covered_var", "dates", *_BY_PERIOD, "notes"),
        )
        inputs = self._run.options.inputs(self.fund, self.horizon)
        return document("simulation", inputs, **{name: getattr(self, name) for name in names})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the chance of ruin by each period, with its 95% band."""
        ax = canvas.axes(ax)
        draw_ruin_curve(self, ax, canvas.COLOURS[0], "-")
        return ax

    @property
    def _monthly_outgo(self) -> Floats:
        monthly = self._run.monthly_outgo
        return np.where(monthly >= _CENT, monthly, np.nan)

    def _summary(self) -> Summary:
        fund, run, period = self.fund, self._run, period_word(self.fund.periods_per_year)
        covered, calendar = self.average_covered_mean, terms_of(fund).calendar
        # Joiners can take a projected fund past the members that it opens with.
        share = percent(covered.value / fund.workers)
        share += " of today's membership" * terms_of(fund).supply.from_today
        opening, closing = dollars(fund.reserve), dollars(run.closing_mean())
        if not np.isnan(monthly := self._monthly_outgo[[0, -1]]).any():
            opening += f" ({fund.reserve / monthly[0]:,.1f} months of outgo)"
            closing += f" ({self.reserve_months[-1]:,.1f} months)"
        rows = [
            (
                f"Chance of ruin within {span_in_words(calendar, self.horizon)}",
                percent(self.ruin_probability),
            ),
            (f"Mean {period}s to ruin, if ruined", str(self.time_to_ruin)),
            *self._policy_rows(),
            ("Members covered, on average", f"{covered} ({share})"),
            ("Opening reserve", opening),
            ("Closing reserve, mean", closing),
            ("Closing reserve, standard deviation", dollars(run.closing_sd())),
        ]
        if self.earned_cost is not None:
            rows.append(("Cost of coverage already earned", dollars(self.earned_cost)))
        for risk in () if fund.policy else (0.05, 0.01):  # a policy's would take further runs
            if risk * self.paths >= _FEWEST_IN_A_TAIL:
                label = f"Opening reserve for a {risk:.0%} risk"
                rows.append((label, dollars(self.required_reserve(risk))))
        floor = f"Ruin is a reserve of {counted(fund.floor, period)} of outgo, or less."
        meanings = [floor] * bool(fund.floor)
        if other := beside_outgo(fund):
            meanings.append(f"Months of outgo leave out {listed(other)}.")
        notes = (*meanings, provenance(self), *self.notes)
        title = f"{fund.name or 'Fund'}: {counted(fund.workers, 'member')}"
        return Summary(title, rows, notes=notes)

    def _policy_rows(self) -> list[tuple[str, str]]:
        if not (policy := self.fund.policy):
            return []
        figures = {
            "Chance that the trustees must act": self.action_probability,
            "Their rise in the contribution rate, mean": policy.contribution
            and self.contribution_rise,
            "Their cut in benefits, mean": policy.benefits and self.benefit_cut,
        }
        return [(label, percent(each)) for label, each in figures.items() if each]


def simulation_of(run: Run, notes: tuple[str, ...]) -> Simulation:
    outcome = run.outcome
    return Simulation(
        **run.options.inputs(run.fund, run.horizon),
        seed=run.options.seed,
        ruin_probability=outcome.ruin_probability(),
        time_to_ruin=outcome.time_to_ruin(),
        ruin_curve=run.ruin_curve[0],
        reserve_mean=run.reserve.mean,
        reserve_var=run.reserve.var,
        reserve_var_stderr=run.reserve.var_stderr,
        reserves=outcome.by_path.get("reserves"),
        hours=outcome.by_path.get("hours"),
        covered=outcome.by_path.get("covered"),
        notes=notes,
        _run=run,
    )


def run_of(simulation: Simulation) -> Run:
    return simulation._run


def provenance(simulation: Simulation) -> str:
    paths = counted(simulation.paths, f"{simulation.method} path")
    pilot = ", the pilot's included" * bool(simulation._run.outcome.trials)
    return f"{paths}, seed {simulation.seed}. ± is one standard error{pilot}."


def draw_ruin_curve(run: Simulation, ax: Axes, colour: str, style: str, name: str = "") -> None:
    curve, pilot = (np.append(0, each) for each in run._run.ruin_curve)
    points, places = np.unique([np.rint(curve * run.paths), pilot], axis=1, return_inverse=True)
    shares = (widened(Proportion.of(int(n), run.paths), extra, 0, 1) for n, extra in points.T)
    low, high = np.array([share.interval() for share in shares])[places.ravel()].T
    periods = np.arange(run.horizon + 1)
    ax.plot(periods, curve, style, color=colour, label=f"{name or run.method}, with 95% band")
    canvas.band(ax, periods, low, high, colour)
    label_periods(ax, terms_of(run.fund).calendar, run.horizon)
    ax.set_ylabel(f"Chance of ruin by this {period_word(run.fund.periods_per_year)}")
    canvas.in_percent(ax.yaxis)
    ax.legend(frameon=False, loc="best")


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
