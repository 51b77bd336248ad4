"""Two designs on shared random numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fundsim._base import canvas, checks
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.estimate import Difference, Estimate, sample_mean
from fundsim._base.seeds import Rng
from fundsim._base.words import counted, percent, period_word
from fundsim._engine.members import cautions
from fundsim._engine.results.simulate import simulate_plan
from fundsim._engine.results.simulation import Simulation
from fundsim._engine.running.plan import Detail
from fundsim._engine.running.runner import Options, Progress
from fundsim._model.fund import Fund, checked_run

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
                for column, figure in zip(("before", "after", "change"), figures, strict=True)
                for suffix, number in (("", figure.value), ("_stderr", figure.stderr))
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
        self.before._draw_ruin_curve(ax, canvas.COLOURS[0], "-", "before")
        self.after._draw_ruin_curve(ax, canvas.COLOURS[1], "--", "after")
        return ax

    def _figures(self) -> dict[str, list[Estimate]]:
        changes = {
            "ruin_probability": self.risk_change,
            "average_covered_mean": self.covered_change,
        }
        return {n: [getattr(self.before, n), getattr(self.after, n), c] for n, c in changes.items()}

    def _summary(self) -> Summary:
        run, (risks, covered) = self.before, self._figures().values()
        rows = [("Chance of ruin", *map(percent, risks)), ("Members covered", *map(str, covered))]
        span = counted(run.horizon, period_word(run.fund.periods_per_year))
        notes = (run._provenance(), *dict.fromkeys(run.notes + self.after.notes))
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
    plans = [options.plan([fund], horizon, Detail.SUMMARY) for fund in funds]
    cautions.announce(plans[0].cautions + plans[1].cautions)
    stages = (options.stage(done, 2 * options.paths) for done in (0, options.paths))
    return compared(*map(simulate_plan, funds, plans, stages))


def compared(old: Simulation, new: Simulation) -> Comparison:
    """The changes between two runs on the same seed."""
    was, now = old._outcome.average_covered(), new._outcome.average_covered()
    if was is None or now is None:
        covered = Estimate(new.average_covered_mean.value - old.average_covered_mean.value, 0.0)
    else:
        covered = sample_mean(now - was)
    return Comparison(old, new, Difference.of(old._ruined(), new._ruined()), covered)
