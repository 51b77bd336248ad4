"""Simulating one fund."""

from typing import Any

import numpy as np

from fundsim._base import checks
from fundsim._base.seeds import Rng
from fundsim._engine.members import cautions
from fundsim._engine.results.simulation import Simulation
from fundsim._engine.running.plan import Detail, Plan
from fundsim._engine.running.runner import Options, Progress, run_plan
from fundsim._model.fund import Fund, checked_run


def simulate(
    fund: Fund,
    horizon: int,
    *,
    paths: int = 10_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    keep_paths: bool = False,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate `paths` futures of `horizon` periods. Ruin is a reserve at or below zero.

    `method` is "exact", which draws every worker, or "asymptotic", which draws the fund's totals
    from their normal limit. `rng` takes what `numpy.random.default_rng` takes, and the result's
    `seed` repeats the run, on any number of `threads` and on any `executor` (one from
    `concurrent.futures`, or a Dask client). `progress(done, total)` is called on this thread.
    """
    fund, horizon = checked_run(fund, horizon)
    detail = Detail.DRAWS if checks.flag("keep_paths", keep_paths) else Detail.SUMMARY
    options = Options.checked(paths, method, rng, threads, executor, progress)
    plan = options.plan([fund], horizon, detail)
    cautions.announce(plan.cautions)
    return simulate_plan(fund, plan, options)


def simulate_plan(fund: Fund, plan: Plan, options: Options) -> Simulation:
    outcome, (ledger,) = run_plan(plan, options), plan.ledgers
    balance = outcome.spreads["balance"]
    variance, variance_stderr = balance.variance()
    return Simulation(
        fund=fund,
        horizon=plan.horizon,
        paths=options.paths,
        method=options.method,
        seed=options.seed,
        ruin_probability=outcome.ruin_probability(),
        time_to_ruin=outcome.time_to_ruin(),
        ruin_curve=np.cumsum(outcome.totals["ruined_at"]) / options.paths,
        reserve_mean=ledger.reserve_after(balance.mean()),
        reserve_var=variance / ledger.discount**2,
        reserve_var_stderr=variance_stderr / ledger.discount**2,
        reserves=outcome.by_path.get("reserves"),
        hours=outcome.by_path.get("hours"),
        covered=outcome.by_path.get("covered"),
        notes=(*(caution.message for caution in plan.cautions), *cautions.assumptions(fund)),
        _outcome=outcome,
        _threads=options.threads,
    )
