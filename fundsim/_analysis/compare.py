"""Two designs on shared random numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas, checks
from fundsim._base.cautions import Caution, announce, note
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.estimate import Difference, Estimate, sample_mean, widened
from fundsim._base.seeds import Rng
from fundsim._base.words import percent
from fundsim._engine.results.periods import span_in_words
from fundsim._engine.results.run import Run
from fundsim._engine.results.simulate import simulate_plan
from fundsim._engine.results.simulation import (
    Simulation,
    draw_ruin_curve,
    provenance,
    run_of,
)
from fundsim._engine.running.blocks import Detail, size_of
from fundsim._engine.running.options import Options, Progress
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._model.doubts import on_changing_the_rule
from fundsim._model.fund import Fund, checked_run, terms_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Displayed):
    """The changes are `after` less `before`, in the ruin probability and in the members covered on
    average. Each has the error of the difference, which sharing the draws makes small."""

    before: Simulation
    after: Simulation
    risk_change: Estimate
    covered_change: Estimate

    @property
    def seed(self) -> int:
        return self.before.seed

    def to_frame(self) -> pd.DataFrame:
        """A row for the ruin probability and one for the members covered."""
        import pandas as pd

        rows = {
            name: {
                column + suffix: number
                for column, each in zip(("before", "after", "change"), figures, strict=True)
                for suffix, number in (("", each.value), ("_stderr", each.stderr))
            }
            for name, figures in self._figures().items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("figure")

    def to_dict(self) -> dict[str, Any]:
        inputs = {name: getattr(self.before, name) for name in ("horizon", "paths", "method")}
        names = ("seed", "risk_change", "covered_change", "before", "after")
        funds = {"before": self.before.fund, "after": self.after.fund}
        return document("comparison", funds | inputs, **{n: getattr(self, n) for n in names})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw both ruin curves."""
        ax = canvas.axes(ax)
        draw_ruin_curve(self.before, ax, canvas.COLOURS[0], "-", "before")
        draw_ruin_curve(self.after, ax, canvas.COLOURS[1], "--", "after")
        if len(set(spans := self._spans())) > 1:  # neither's dates are true of both
            from matplotlib.ticker import MaxNLocator

            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
            ax.xaxis.set_major_formatter("{x:,.0f}")
            ax.set_xlabel(f"Period\nbefore: {spans[0]}\nafter: {spans[1]}")
            ax.set_ylabel("Chance of ruin by this period")
        return ax

    def _figures(self) -> dict[str, list[Estimate]]:
        changes = {
            "ruin_probability": self.risk_change,
            "average_covered_mean": self.covered_change,
        }
        return {n: [getattr(self.before, n), getattr(self.after, n), c] for n, c in changes.items()}

    def _spans(self) -> list[str]:
        return [_span(run.fund, run.horizon) for run in (self.before, self.after)]

    def _summary(self) -> Summary:
        run, (risks, covered) = self.before, self._figures().values()
        rows = [
            ("Chance of ruin", *map(percent, risks)),
            ("Members covered", *map(str, covered)),
        ]
        span, other = self._spans()
        if span != other:
            span, rows = "different spans", [("Over", span, other, ""), *rows]
        notes = (provenance(run), *dict.fromkeys(run.notes + self.after.notes))
        return Summary(f"Two designs over {span}", rows, ("", "Before", "After", "Change"), notes)


def compare(
    before: Fund,
    after: Fund,
    horizon: int,
    *,
    paths: int = 10_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Comparison:
    """Simulate two funds on the same draws. The options are those of `simulate`."""
    funds = checks.instance("before", before, Fund), checks.instance("after", after, Fund)
    horizon = checked_run(before, horizon)[1]
    options = Options.checked(paths, method, rng, threads, executor, progress)
    plans = [plan_for([fund], horizon, options, Detail.SUMMARY) for fund in funds]
    doubts = [
        plan.cautions + cautions_of(fund, horizon) for fund, plan in zip(funds, plans, strict=True)
    ]
    doubts[1] += on_changing_the_rule(after) * (before.rule != after.rule)
    doubts[1] += _on_the_calendars(before, after, horizon)
    announce(doubts[0] + doubts[1])
    stages = (options.stage(done, 2 * options.paths) for done in (0, options.paths))
    return compared(*map(simulate_plan, funds, plans, stages, doubts))


def _span(fund: Fund, horizon: int) -> str:
    return span_in_words(terms_of(fund).calendar, horizon)


def _on_the_calendars(before: Fund, after: Fund, horizon: int) -> list[Caution]:
    old, new = terms_of(before).calendar, terms_of(after).calendar
    spans = f"before runs for {_span(before, horizon)}, and after for {_span(after, horizon)}"
    if old.periods_per_year != new.periods_per_year:
        message = (
            f"The horizon counts each fund's own periods, so {spans}. The changes are not those "
            "of the design alone: simulate each fund for the same length of time instead."
        )
        return [Caution("calendars", message)]
    if old.first_month != new.first_month:
        return [note(f"The funds differ in their start: {spans}.")]
    return []


def compared(old: Simulation, new: Simulation) -> Comparison:
    """The changes between two runs on the same seed."""
    before, after = run_of(old), run_of(new)
    was, now = (run.outcome.by_path.get("average_covered") for run in (before, after))
    if was is None or now is None:  # one at least is in closed form
        means = old.average_covered_mean, new.average_covered_mean
        covered = Estimate(means[1].value - means[0].value, math.hypot(*(m.stderr for m in means)))
    else:
        shifts = (
            run.outcome.shifts(lambda trial: trial.by_path["average_covered"].mean())
            for run in (after, before)
        )
        covered = widened(sample_mean(now - was), size_of(np.subtract(*shifts)))
    return Comparison(old, new, risk_change(before, after), covered)


def risk_change(before: Run, after: Run, reserve: float | None = None) -> Estimate:
    """The change in risk between two runs on the same seed, with any pilots' error."""
    change = Difference.of(before.ruined(reserve), after.ruined(reserve))
    return widened(change, size_of(after.ruin_shifts(reserve) - before.ruin_shifts(reserve)), -1, 1)
