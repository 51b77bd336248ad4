"""The two engines, side by side."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._analysis.compare import risk_change
from fundsim._base import canvas, checks
from fundsim._base.cautions import announce
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.estimate import Estimate
from fundsim._base.seeds import Rng
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._engine.members.closed_form import obstacle
from fundsim._engine.results.moments import Moments, quiet_moments
from fundsim._engine.results.periods import span_in_words
from fundsim._engine.results.simulate import simulate_quietly
from fundsim._engine.results.simulation import (
    Simulation,
    draw_ruin_curve,
    run_of,
)
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import METHODS, Options, Progress
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._model.fund import Fund, checked_run, terms_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ADVICE = {
    "agree": "The shortcut may stand in for the exact engine on this fund.",
    "differ": 'Use method="exact" for this fund.',
    "inconclusive": "More paths would settle it.",
}


@dataclass(frozen=True, repr=False, eq=False)
class Validation(Displayed):
    """`difference` is the asymptotic ruin probability less the exact one. The `verdict` is "agree"
    if its 95% interval lies within ± `tolerance`, "differ" if outside, and else "inconclusive".

    `curve_gap` is the largest gap between the ruin curves, and `seconds` is by method. `moments`
    is None for a fund with no closed form.
    """

    exact: Simulation
    asymptotic: Simulation
    moments: Moments | None
    verdict: str
    difference: Estimate
    tolerance: float
    curve_gap: Estimate
    seconds: dict[str, float]

    @property
    def seed(self) -> int:
        return self.exact.seed

    @property
    def moment_gaps(self) -> dict[str, dict[str, float]]:
        """By method and figure, the largest gap from the closed form in any period, in standard
        errors. Up to about 4 is chance. With no closed form, the shortcut's from the exact run."""
        drawn = {"exact": ("reserve", "covered"), "asymptotic": ("reserve",)}
        if self.moments is None:
            drawn = {"asymptotic": drawn["exact"]}
        return {
            method: {
                name: _largest_gap(getattr(self, method), self.moments or self.exact, name)
                for quantity in quantities
                for name in (f"{quantity}_mean", f"{quantity}_var")
            }
            for method, quantities in drawn.items()
        }

    def to_frame(self) -> pd.DataFrame:
        """Each engine's figures and the closed form's, with a row for each period."""
        results = {
            "exact_": self.exact,
            "asymptotic_": self.asymptotic,
            "closed_form_": self.moments,
        }
        first, *others = (
            result.to_frame().drop(columns="date", errors="ignore").add_prefix(prefix)
            for prefix, result in results.items()
            if result
        )
        frame = first.join([*others])
        return frame.assign(date=self.exact.dates) if self.exact.dates else frame

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for strict JSON."""
        inputs = {name: getattr(self.exact, name) for name in ("fund", "horizon", "paths")}
        names = (
            *("seed", "verdict", "difference", "tolerance", "curve_gap", "moment_gaps", "seconds"),
            *("exact", "asymptotic", "moments"),
        )
        return document("validation", inputs, **{name: getattr(self, name) for name in names})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw both engines' ruin curves."""
        ax = self.exact.plot(ax)
        draw_ruin_curve(self.asymptotic, ax, canvas.COLOURS[1], "--")
        return ax

    def _summary(self) -> Summary:
        exact, closed, fund = self.exact, self.moments, self.exact.fund
        runs, period = (exact, self.asymptotic), period_word(fund.periods_per_year)
        figures: dict[str, Callable[[Simulation], object]] = {
            "Chance of ruin": lambda run: percent(run.ruin_probability),
            f"Mean {period}s to ruin, if ruined": lambda run: run.time_to_ruin,
            "Closing reserve, mean": lambda run: dollars(run_of(run).closing_mean()),
            "Closing reserve, standard deviation": lambda run: dollars(run_of(run).closing_sd()),
            "Members covered, mean": lambda run: run.average_covered_mean,
            "Members covered, variance": lambda run: run.average_covered_var,
        }
        rows = [[name, *(str(figure(run)) for run in runs)] for name, figure in figures.items()]
        header = ["", "Exact", "Asymptotic"]
        if closed:
            worst = (f"{max(self.moment_gaps[m].values()):.1f} standard errors" for m in METHODS)
            rows.append(["Worst gap from the closed form", *worst])
            reserve = dollars(closed.reserve_mean[-1]), dollars(closed.reserve_var[-1] ** 0.5)
            covered = f"{closed.average_covered_mean:,.3f}", f"{closed.average_covered_var:,.3f}"
            column = ["Closed form", "", "", *reserve, *covered, ""]
            for row, cell in zip([header, *rows], column, strict=True):
                row.append(cell)
        if self.seconds:
            times = (f"{self.seconds[name]:.3g} s" for name in METHODS)
            rows.append(["Time taken", *times, *[""] * bool(closed)])
        low, high = (100 * end for end in self.difference.interval())
        notes = (
            f"Verdict: {self.verdict}. {_ADVICE[self.verdict]}",
            f"The shortcut's chance of ruin is off by {low:+.2f} to {high:+.2f} percentage points "
            f"(95% interval); {100 * self.tolerance:.2f} either way is tolerated.",
            f"The ruin curves are at most {percent(self.curve_gap)} apart.",
            f"{counted(exact.paths, 'path')} each, seed {self.seed}. ± is one standard error.",
            *self.asymptotic.notes,
        )
        span = span_in_words(terms_of(fund).calendar, exact.horizon)
        size = f"{counted(fund.workers, 'member')}, {span}"
        return Summary(f"{fund.name or 'Fund'}: {size}", rows, header, notes)


def validate(
    fund: Fund,
    horizon: int,
    *,
    paths: int = 100_000,
    rng: Rng = None,
    rtol: float = 0.1,
    atol: float = 0.002,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Validation:
    """Run both engines, and say whether their ruin probabilities agree within the larger of `atol`
    and `rtol` times the exact one. The other options are those of `simulate`."""
    fund, horizon = checked_run(fund, horizon)
    rtol, atol = checks.number("rtol", rtol, 0), checks.number("atol", atol, 0, 1)
    options = Options.checked(paths, "exact", rng, threads, executor, progress)
    # Whether the normal limit holds is the question here, so a doubt about it is only noted.
    announce(
        plan_for([fund], horizon, options, Detail.SUMMARY).cautions + cautions_of(fund, horizon)
    )

    runs, seconds = {}, {}
    for stage, method in enumerate(reversed(METHODS)):  # the one that may refuse goes first
        its = replace(options.stage(stage * options.paths, 2 * options.paths), method=method)
        started = time.perf_counter()
        runs[method] = simulate_quietly(fund, horizon, its)
        seconds[method] = time.perf_counter() - started

    return validation_of(runs["exact"], runs["asymptotic"], seconds, rtol, atol)


def validation_of(
    exact: Simulation,
    asymptotic: Simulation,
    seconds: dict[str, float],
    rtol: float = 0.1,
    atol: float = 0.002,
) -> Validation:
    """The verdict on two runs of one fund, with the same seed and paths."""
    fund, difference = exact.fund, risk_change(run_of(exact), run_of(asymptotic))
    tolerance = max(atol, rtol * exact.ruin_probability.value)
    gaps = np.abs(asymptotic.ruin_curve - exact.ruin_curve)
    errors = np.hypot(asymptotic.ruin_curve_stderr, exact.ruin_curve_stderr)
    return Validation(
        exact=exact,
        asymptotic=asymptotic,
        moments=None if obstacle(fund) else quiet_moments(fund, exact.horizon),
        verdict=_verdict(*difference.interval(), tolerance),
        difference=difference,
        tolerance=tolerance,
        curve_gap=Estimate(float(gaps.max()), float(errors[gaps.argmax()])),
        seconds=seconds,
    )


def _verdict(low: float, high: float, tolerance: float) -> str:
    if -tolerance <= low and high <= tolerance:
        return "agree"
    return "differ" if low > tolerance or high < -tolerance else "inconclusive"


def _largest_gap(run: Simulation, other: Moments | Simulation, name: str) -> float:
    expected = getattr(other, name)
    error = np.hypot(getattr(run, f"{name}_stderr"), getattr(other, f"{name}_stderr", 0))
    # Where nothing varies, what is left is rounding, or an event too rare to have been drawn.
    measurable = error > 1e-12 * np.abs(expected)
    return float(
        (np.abs(getattr(run, name) - expected)[measurable] / error[measurable]).max(initial=0)
    )
