"""The runs behind a report, all on one seed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._analysis import parameters
from fundsim._analysis.compare import Comparison, compared
from fundsim._analysis.solve import frontier
from fundsim._analysis.sweep import sweep
from fundsim._analysis.validate import Validation, validate
from fundsim._base import limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.results.simulate import simulate, simulate_plan
from fundsim._engine.results.simulation import Simulation, run_of
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options
from fundsim._engine.running.planning import plan_for
from fundsim._model.economy import Economy, Stress
from fundsim._model.fund import Fund

if TYPE_CHECKING:
    import pandas as pd

_STAGES = 5
_VALIDATION_PATHS = 5  # times the report's: a verdict needs a narrow interval
_THRESHOLDS = (0.8, 0.9, 1.0, 1.1, 1.2)
_PREMIUMS = (0.98, 1.0, 1.02)
_CONSTRUCTION_SD, _CONSTRUCTION_YEARLY_CORRELATION = 0.125, 0.87


@dataclass(frozen=True)
class Study:
    """`income` and `outgo` are means by period. `validation` is text where there can be none."""

    run: Simulation
    risk: float
    income: Floats
    outgo: Floats
    break_even: Estimate | None
    reserve_needed: Estimate
    by_reserve: pd.DataFrame
    frontier: pd.DataFrame
    sensitivities: dict[str, Comparison]
    validation: Validation | str


def study(fund: Fund, horizon: int, risk: float, options: Options) -> Study:
    def reached(stage: int) -> None:
        if options.progress:
            options.progress(stage, _STAGES)

    shared: dict[str, Any] = {
        "rng": options.seed,
        "threads": options.threads,
        "executor": options.executor,
    }
    alike: dict[str, Any] = shared | {"paths": options.paths, "method": options.method}
    run, ledger = simulate(fund, horizon, **alike), Ledger.of(fund, horizon)
    needed, outgo = run.required_reserve(risk), run_of(run).flows.payments
    reached(1)

    top = min(1.5 * max(fund.reserve, needed.value, outgo[0], 1), limits.MONEY)
    grid = {"reserve": np.linspace(0, top, 41).tolist()}
    if premium := parameters.value_of(fund, "premium"):
        grid["premium"] = [premium * factor for factor in _PREMIUMS]
    by_reserve = sweep(fund, horizon, grid, **alike)
    reached(2)

    threshold = parameters.value_of(fund, parameters.threshold(fund))
    thresholds = sorted({round(threshold * factor, 6) for factor in _THRESHOLDS})
    affordable = frontier(fund, horizon, thresholds, risk=risk, **alike)
    reached(3)

    sensitivities, quiet = {}, replace(options, progress=None)
    for label, changed in _variations(fund):
        try:
            plan = plan_for([changed], horizon, quiet, Detail.SUMMARY)
        except InputError:  # the change takes the fund past a limit of the method
            continue
        sensitivities[label] = compared(run, simulate_plan(changed, plan, quiet))
    reached(4)

    validation: Validation | str
    try:
        validation = validate(fund, horizon, paths=_VALIDATION_PATHS * options.paths, **shared)
    except InputError as reason:
        validation = str(reason).partition(";")[0]
    reached(5)
    return Study(
        run=run,
        risk=risk,
        income=run_of(run).flows.income,
        outgo=outgo,
        break_even=_break_even(run, ledger, outgo),
        reserve_needed=needed,
        by_reserve=by_reserve,
        frontier=affordable,
        sensitivities=sensitivities,
        validation=validation,
    )


def _break_even(run: Simulation, ledger: Ledger, outgo: Floats) -> Estimate | None:
    """The opening contribution rate at which income and outgo have the same expected present value.
    Later rates keep their proportions."""
    first = parameters.value_of(run.fund, "contribution_rate")
    if not (worth := float(run_of(run).flows.income @ ledger.discount) / (first or 1)) > 0:
        return None
    # The closing balance is income less outgo, so its error stands for that of their ratio.
    error = float(run.reserve_mean_stderr[-1] * ledger.discount[-1])
    return Estimate(float(outgo @ ledger.discount) / worth, error / worth)


def _variations(fund: Fund) -> Iterator[tuple[str, Fund]]:
    for label, name, factor in (
        ("Premium 1% higher", "premium", 1.01),
        ("Contribution rate 1% higher", "contribution_rate", 1.01),
        ("Expenses 10% higher", "expenses", 1.1),
        ("Opening reserve 25% lower", "reserve", 0.75),
        ("Work required for coverage 3% higher", parameters.threshold(fund), 1.03),
    ):
        if (value := parameters.value_of(fund, name)) > 0:
            yield label, parameters.with_value(fund, name, value * factor)
    if (interest := parameters.value_of(fund, "interest")) > 0:
        yield "Interest 1 point lower", parameters.with_value(fund, "interest", interest - 0.01)

    economy, year = fund.economy, fund.periods_per_year
    if isinstance(economy, Economy) and economy.sd > 0:
        yield (
            "Starting in a slump of one standard deviation",
            fund.replace(economy=economy.replace(start=-1)),
        )
        yield "No swings in the economy", fund.replace(economy=None)
    elif isinstance(economy, Stress):
        yield "Without the stress", fund.replace(economy=None)
    else:
        swings = Economy(_CONSTRUCTION_SD, _CONSTRUCTION_YEARLY_CORRELATION ** (1 / year))
        yield "Swings in work like those of U.S. construction", fund.replace(economy=swings)
