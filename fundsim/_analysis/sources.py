"""Where a fund's risk comes from."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._analysis.sweep import table
from fundsim._base.arrays import Floats
from fundsim._base.cautions import announce
from fundsim._base.estimate import Estimate
from fundsim._base.seeds import Rng
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.running.blocks import Detail, Outcome, size_of
from fundsim._engine.running.options import Options, Progress
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._engine.running.runner import run_plans
from fundsim._model.fund import Fund, checked_run, terms_of, trends_of

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_ENGINE = ("members", "economy")  # the others are the ledger's


def risk_sources(
    fund: Fund,
    horizon: int,
    *,
    paths: int = 10_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each `source` of chance that the fund has. The options are those of `simulate`.

    `ruin_without` is the risk with that source held at its mean. `variance_share` is the fall that
    this brings in the variance of the last reserve, over that variance; the shares need not add up
    to 1. The table's `attrs` hold the inputs, the seed and the whole `ruin_probability`.
    """
    fund, horizon = checked_run(fund, horizon)
    options = Options.checked(paths, method, rng, threads, executor, progress)
    announce(cautions_of(fund, horizon))
    return sources_table(fund, horizon, options, warn=True)


def sources_table(fund: Fund, horizon: int, options: Options, warn: bool = False) -> pd.DataFrame:
    """`risk_sources`, for callers that have checked the arguments."""
    present, ledger = sources_of(fund), Ledger.of(fund, horizon)
    options.check_size(fund, horizon, Detail.RISK, runs=2)
    in_ledger = [source for source in present if source not in _OF_THE_ENGINE]
    in_engine = [source for source in present if source in _OF_THE_ENGINE]
    ledgers = [ledger, *(replace(ledger, held=frozenset([source])) for source in in_ledger)]
    plans = [
        plan_for([fund], horizon, options, Detail.RISK, ledgers=these, held=held)
        for held, these in [("", ledgers), *((source, [ledger]) for source in in_engine)]
    ]
    if warn:
        announce(plans[0].cautions)
    whole, *others = run_plans(plans, options, lambda _, outcome: outcome)
    places = {source: (whole, 1 + i) for i, source in enumerate(in_ledger)}
    places |= {source: (outcome, 0) for source, outcome in zip(in_engine, others, strict=True)}

    rows = []
    for source in present:
        outcome, index = places[source]
        risk, share = outcome.ruin_probability(index), _variance_share(whole, outcome, index)
        rows.append(
            {
                "source": source,
                "ruin_without": risk.value,
                "ruin_without_stderr": risk.stderr,
                "variance_share": share.value,
                "variance_share_stderr": share.stderr,
            }
        )
    frame = table("risk_sources", rows, fund, horizon, options, plans[0].cautions)
    frame.attrs["ruin_probability"] = whole.ruin_probability().to_dict()
    return frame


def sources_of(fund: Fund) -> list[str]:
    terms = terms_of(fund)
    present = {
        "members": True,
        "economy": terms.swings.sd,
        "trend": any(trend.sd for trend in trends_of(fund).values()),
        "claims": fund.claims,
        "returns": terms.returns.sd,
        "deaths": fund.injured,
    }
    return [source for source, there in present.items() if there]


def _variance_share(whole: Outcome, without: Outcome, index: int) -> Estimate:
    def squares(outcome: Outcome, column: int) -> Floats:
        closings = outcome.by_path["closings"][:, column]
        closings = closings - closings[0]
        return np.asarray((closings - closings.mean()) ** 2)

    full, less = squares(whole, 0), squares(without, index)
    if not (variance := full.mean()) > 0:
        return Estimate(math.nan, math.nan)
    left = less.mean() / variance
    shifts = without.shifts(lambda trial: squares(trial, index).mean())
    shifts = shifts - left * whole.shifts(lambda trial: squares(trial, 0).mean())
    error = math.hypot((less - left * full).std() / math.sqrt(len(full)), size_of(shifts))
    return Estimate(1 - left, error / variance)
