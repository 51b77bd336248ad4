"""The value of a parameter at which a fund meets a target risk, and the frontier of such values."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fundsim._analysis import parameters
from fundsim._analysis.search import Search, Unreachable
from fundsim._analysis.sweep import checked_values, table
from fundsim._base import checks
from fundsim._base.cautions import announce, messages
from fundsim._base.display import document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._base.seeds import Rng
from fundsim._engine.results.simulate import simulate_quietly
from fundsim._engine.results.simulation import (
    checked_risk,
    run_of,
)
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options, Progress
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._model.fund import Fund, checked_run

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike


@dataclass(frozen=True, repr=False, kw_only=True)
class Solution(Estimate):
    """The value of `parameter` that meets `risk`. `fund` is the fund with that value."""

    parameter: str
    risk: float
    fund: Fund
    seed: int
    _inputs: dict[str, Any] = field(compare=False)
    _notes: tuple[str, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        figure = super().to_dict()
        return document("solution", self._inputs, seed=self.seed, **figure, notes=self._notes)


def solve(
    fund: Fund,
    horizon: int,
    parameter: str,
    *,
    risk: float,
    bounds: tuple[float, float] | None = None,
    paths: int = 10_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Solution:
    """The value of `parameter`, named as for `sweep`, at which the ruin probability is `risk`.

    `bounds` confine the search. An `InputError` says if no value meets the target, if the paths
    are too few for it, or if the risk is not monotone. The options are those of `simulate`.
    """
    fund, horizon = checked_run(fund, horizon)
    parameter = parameters.checked(fund, parameter)
    if parameters.is_whole(fund, parameter):
        raise InputError(f"{parameter} takes whole numbers only; use sweep")
    options = Options.checked(paths, method, rng, threads, executor, progress)
    risk, bounds = checked_risk(risk, options.paths), _checked_bounds(bounds)
    doubts = cautions_of(fund, horizon) + parameters.cautions_on(fund, [parameter])

    if parameter == "reserve" and bounds is None:
        options = options.remembering() if fund.policy else options
        run = run_of(simulate_quietly(fund, horizon, options))
        found = replace(run, options=replace(options, progress=None)).required_reserve(risk)
    else:
        found = Search(fund, horizon, parameter, risk, options).run(bounds)
    solved = parameters.with_value(fund, parameter, found.value)
    announce(cautions := plan_for([solved], horizon, options, Detail.RISK).cautions + doubts)
    question = {"parameter": parameter, "risk": risk, "bounds": bounds}
    return Solution(
        found.value,
        found.stderr,
        found.note,
        parameter=parameter,
        risk=risk,
        fund=solved,
        seed=options.seed,
        _inputs=options.inputs(fund, horizon) | question,
        _notes=messages(cautions),
    )


def frontier(
    fund: Fund,
    horizon: int,
    thresholds: ArrayLike,
    *,
    risk: float,
    parameter: str | None = None,
    paths: int = 10_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """For each threshold, the largest premium that meets `risk` and the share of members covered.

    The thresholds are values of `parameter`: by default the rule's `hours`, or a bank's `charge`.
    Where no premium meets the target, or every one does, it is NaN and the `note` says why.
    """
    fund, horizon = checked_run(fund, horizon)
    name = parameters.threshold(fund) if parameter is None else parameters.checked(fund, parameter)
    values = checked_values("thresholds", thresholds)
    options = Options.checked(paths, method, rng, threads, executor, progress)
    risk = checked_risk(risk, options.paths)
    options.check_size(fund, horizon, Detail.RISK, runs=len(values))
    funds = [parameters.with_value(fund, name, value) for value in values]
    cautions = cautions_of(fund, horizon) + parameters.cautions_on(fund, [name])

    rows = []
    for value, each in zip(values, funds, strict=True):
        search = Search(each, horizon, "premium", risk, replace(options, progress=None))
        try:
            premium = search.run(None)
        except Unreachable as reason:
            premium = Estimate(math.nan, math.nan, str(reason))
        cautions += plan_for([each], horizon, options, Detail.RISK).cautions
        covered = next(iter(search.points.values())).covered_mean
        rows.append(
            {
                name: value,
                "premium": premium.value,
                "premium_stderr": premium.stderr,
                "covered_share": covered.value / each.workers,
                "covered_share_stderr": covered.stderr / each.workers,
                "note": premium.note,
            }
        )
        if progress:
            progress(len(rows) * options.paths, len(funds) * options.paths)
    question = {"parameter": name, "thresholds": values, "risk": risk}
    announce(cautions)
    return table("frontier", rows, fund, horizon, options, cautions, **question)


def _checked_bounds(bounds: object) -> tuple[float, float] | None:
    if bounds is None:
        return None
    ends = checks.array("bounds", bounds, -1e15, 1e15, ndim=1)
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise checks.refuse("bounds", "two numbers, the lower first", bounds)
    return float(ends[0]), float(ends[1])
