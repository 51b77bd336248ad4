"""How the gap between the engines closes as a fund grows."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fundsim._analysis import parameters
from fundsim._analysis.sweep import checked_values, table
from fundsim._base.estimate import Difference
from fundsim._base.seeds import Rng
from fundsim._engine.results.simulate import simulate_plan
from fundsim._engine.results.simulation import checked_risk
from fundsim._engine.running.plan import Detail
from fundsim._engine.running.runner import Options, Progress
from fundsim._model.amounts import by_period
from fundsim._model.fund import Fund, checked_run

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike


def engine_gap(
    fund: Fund,
    horizon: int,
    workers: ArrayLike,
    *,
    risk: float = 0.05,
    paths: int = 100_000,
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Both engines' ruin probabilities, with a row for each number of `workers`.

    So that the sizes can be compared, expenses grow with the workers, and each size opens with the
    reserve at which the asymptotic engine gives `risk`. `gap` is asymptotic less exact.
    """
    fund, horizon = checked_run(fund, horizon)
    sizes = checked_values("workers", workers)
    options = Options.checked(paths, "exact", rng, threads, executor, progress)
    shortcut = replace(options, method="asymptotic", progress=None)
    risk, total = checked_risk(risk, options.paths), len(sizes) * options.paths
    expenses_each = (
        by_period("expenses", fund.expenses, horizon, fund.periods_per_year) / fund.workers
    )
    funds = [parameters.with_value(fund, "workers", size) for size in sizes]
    funds = [each.replace(expenses=expenses_each * each.workers) for each in funds]
    largest = max(funds, key=lambda each: each.workers)
    options.check_size(largest, horizon, Detail.SUMMARY, sum(sizes) / largest.workers)

    rows: list[dict[str, Any]] = []
    for each in funds:
        plan = options.plan([each], horizon, Detail.SUMMARY)
        asymptotic = simulate_plan(each, shortcut.plan([each], horizon, Detail.SUMMARY), shortcut)
        exact = simulate_plan(each, plan, options.stage(len(rows) * options.paths, total))
        reserve = asymptotic.required_reserve(risk).value
        ruined = exact._ruined(reserve), asymptotic._ruined(reserve)
        gap = Difference.of(*ruined)
        rows.append(
            {
                "workers": each.workers,
                "reserve": reserve,
                "exact": ruined[0].mean(),
                "asymptotic": ruined[1].mean(),
                "gap": gap.value,
                "gap_stderr": gap.stderr,
            }
        )
    return table("engine_gap", rows, fund, horizon, options, workers=sizes, risk=risk)
