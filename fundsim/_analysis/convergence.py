"""How the gap between the engines closes as a fund grows."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fundsim._analysis.compare import risk_change
from fundsim._analysis.sweep import checked_values, table
from fundsim._base.cautions import announce
from fundsim._base.seeds import Rng
from fundsim._engine.results.simulate import simulate_quietly
from fundsim._engine.results.simulation import (
    checked_risk,
    run_of,
)
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options, Progress
from fundsim._engine.running.planning import cautions_of
from fundsim._model.amounts import price_of
from fundsim._model.fund import Fund, checked_run, resized, terms_of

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
    reserve at which the asymptotic engine gives `risk`. `gap` is asymptotic less exact. Real
    members are thinned out or repeated, evenly.
    """
    fund, horizon = checked_run(fund, horizon)
    sizes = checked_values("workers", workers)
    options = Options.checked(paths, "exact", rng, threads, executor, progress)
    shortcut = replace(options, method="asymptotic", progress=None)
    risk, total = checked_risk(risk, options.paths), len(sizes) * options.paths
    expenses = price_of("expenses", fund.expenses, horizon, terms_of(fund).calendar).expected
    funds = [resized(fund, size) for size in sizes]
    funds = [each.replace(expenses=expenses / fund.workers * each.workers) for each in funds]
    largest = max(funds, key=lambda each: each.workers)
    options.check_size(largest, horizon, Detail.SUMMARY, sum(sizes) / largest.workers)
    announce(cautions_of(fund, horizon))

    rows: list[dict[str, Any]] = []
    for size in funds:
        each, asymptotic = size, run_of(simulate_quietly(size, horizon, shortcut))
        reserve = asymptotic.required_reserve(risk).value
        if size.policy:  # the trustees act on the reserve, so a run speaks only for its own
            each = size.replace(reserve=reserve)
            asymptotic = run_of(simulate_quietly(each, horizon, shortcut))
        stage = options.stage(len(rows) * options.paths, total)
        exact = run_of(simulate_quietly(each, horizon, stage))
        ruined = exact.ruined(reserve), asymptotic.ruined(reserve)
        gap = risk_change(exact, asymptotic, reserve)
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
