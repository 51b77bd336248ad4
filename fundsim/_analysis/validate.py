"""The two engines, side by side."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas, checks
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.estimate import Difference, Estimate
from fundsim._base.seeds import Rng
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._engine.members import cautions
from fundsim._engine.results.moments import Moments, quiet_moments
from fundsim._engine.results.simulate import simulate_plan
from fundsim._engine.results.simulation import Simulation
from fundsim._engine.running.plan import METHODS, Detail
from fundsim._engine.running.runner import Options, Progress
from fundsim._model.fund import Fund, checked_run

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

    `curve_gap` is the largest gap between the ruin curves, and `seconds` is by method.
    """

    exact: Simulation
    asymptotic: Simulation
    moments: Moments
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
        errors. Up to about 4 is chance."""
        drawn = {"exact": ("reserve", "covered"), "asymptotic": ("reserve",)}
        return {
            method: {
                name: _largest_gap(getattr(self, method), self.moments, name)
                for quantity in quantities
                for name in (f"{quantity}_mean", f"{quantity}_var")
            }
            for method, quantities in drawn.items()
        }

    def to_frame(self) -> pd.DataFrame:
        """Each engine's figures and the closed form's, with a row for each period."""
        frame = self.exact.to_frame().add_prefix("exact_")
        frame = frame.join(self.asymptotic.to_frame().add_prefix("asymptotic_"))
        return frame.join(self.moments.to_frame().add_prefix("closed_form_"))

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
        self.asymptotic._draw_ruin_curve(ax, canvas.COLOURS[1], "--")
        return ax

    def _summary(self, timed: bool = True) -> Summary:
        exact, closed, gaps = self.exact, self.moments, self.moment_gaps
        runs, fund = (exact, self.asymptotic), exact.fund
        period = period_word(fund.periods_per_year)
        rows = [
            ("Chance of ruin", *(percent(run.ruin_probability) for run in runs), ""),
            (f"Mean {period}s to ruin, if ruined", *(str(run.time_to_ruin) for run in runs), ""),
            (
                "Closing reserve, mean",
                *(dollars(run._closing_mean()) for run in runs),
                dollars(closed.reserve_mean[-1]),
            ),
            (
                "Closing reserve, standard deviation",
                *(dollars(run._closing_sd()) for run in runs),
                dollars(closed.reserve_var[-1] ** 0.5),
            ),
            (
                "Members covered, mean",
                *(str(exact.average_covered_mean), "", f"{closed.average_covered_mean:,.3f}"),
            ),
            (
                "Members covered, variance",
                *(str(exact.average_covered_var), "", f"{closed.average_covered_var:,.3f}"),
            ),
            (
                "Worst gap from the closed form",
                *(f"{max(gaps[method].values()):.1f} standard errors" for method in METHODS),
                "",
            ),
        ]
        if timed:
            rows.append(("Time taken", *(f"{self.seconds[name]:.3g} s" for name in METHODS), ""))
        low, high = (100 * end for end in self.difference.interval())
        notes = (
            f"Verdict: {self.verdict}. {_ADVICE[self.verdict]}",
            f"The shortcut's chance of ruin is off by {low:+.2f} to {high:+.2f} percentage points "
            f"(95% interval); {100 * self.tolerance:.2f} either way is tolerated.",
            f"The ruin curves are at most {percent(self.curve_gap)} apart.",
            f"{counted(exact.paths, 'path')} each, seed {self.seed}. ± is one standard error.",
            *self.asymptotic.notes,
        )
        size = f"{counted(fund.workers, 'member')}, {counted(exact.horizon, period)}"
        header = ("", "Exact", "Asymptotic", "Closed form")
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
    cautions.announce(options.plan([fund], horizon, Detail.SUMMARY).cautions)

    runs, seconds = {}, {}
    for stage, method in enumerate(reversed(METHODS)):  # the one that may refuse goes first
        its = replace(options.stage(stage * options.paths, 2 * options.paths), method=method)
        started = time.perf_counter()
        runs[method] = simulate_plan(fund, its.plan([fund], horizon, Detail.SUMMARY), its)
        seconds[method] = time.perf_counter() - started

    exact, asymptotic = runs["exact"], runs["asymptotic"]
    difference = Difference.of(exact._ruined(), asymptotic._ruined())
    tolerance = max(atol, rtol * exact.ruin_probability.value)
    gaps = np.abs(asymptotic.ruin_curve - exact.ruin_curve)
    errors = np.hypot(asymptotic.ruin_curve_stderr, exact.ruin_curve_stderr)
    return Validation(
        exact=exact,
        asymptotic=asymptotic,
        moments=quiet_moments(fund, horizon),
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


def _largest_gap(run: Simulation, closed: Moments, name: str) -> float:
    expected, error = getattr(closed, name), getattr(run, f"{name}_stderr")
    # Where nothing varies, what is left is rounding, or an event too rare to have been drawn.
    measurable = error > 1e-12 * np.abs(expected)
    return float(
        (np.abs(getattr(run, name) - expected)[measurable] / error[measurable]).max(initial=0)
    )
