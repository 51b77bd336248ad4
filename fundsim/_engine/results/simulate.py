"""Simulating one fund."""

from collections.abc import Sequence
from typing import Any

from fundsim._base import checks
from fundsim._base.cautions import Caution, announce, messages
from fundsim._base.seeds import Rng
from fundsim._engine.results.run import Run
from fundsim._engine.results.simulation import Simulation, simulation_of
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options, Progress
from fundsim._engine.running.plan import Plan
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._engine.running.runner import run_plan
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
    """Simulate `paths` futures of `horizon` periods. Ruin is a reserve at or below the floor.

    `method` is "exact", which draws every worker, or "asymptotic", which draws the fund's totals
    from their normal limit. `rng` takes what `numpy.random.default_rng` takes, and the result's
    `seed` repeats the run, on any number of `threads` and on any `executor` (one from
    `concurrent.futures`, or a Dask client). `progress(done, total)` is called on this thread.
    """
    fund, horizon = checked_run(fund, horizon)
    detail = Detail.DRAWS if checks.flag("keep_paths", keep_paths) else Detail.SUMMARY
    options = Options.checked(paths, method, rng, threads, executor, progress)
    plan = plan_for([fund], horizon, options, detail)
    announce(cautions := plan.cautions + cautions_of(fund, horizon))
    return simulate_plan(fund, plan, options, cautions)


def simulate_plan(
    fund: Fund, plan: Plan, options: Options, cautions: Sequence[Caution]
) -> Simulation:
    """Run a plan whose first fund this is, and give no warning."""
    run = Run(fund, plan.horizon, options.at_home(), plan.ledgers[0], run_plan(plan, options))
    return simulation_of(run, messages(cautions))


def simulate_quietly(
    fund: Fund, horizon: int, options: Options, detail: Detail = Detail.SUMMARY
) -> Simulation:
    """`simulate`, for callers that have checked the arguments and given the warnings."""
    plan = plan_for([fund], horizon, options, detail)
    return simulate_plan(fund, plan, options, plan.cautions + cautions_of(fund, horizon))
