"""For each lever, a value that meets the target risk.

A short run finds the value, by how far it moves the reserve needed from today's, which it shows far
better than the risk itself. A full run then confirms the value, or corrects the search.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from fundsim._analysis.compare import compared
from fundsim._base.estimate import Estimate
from fundsim._engine.results.simulation import Simulation, run_of
from fundsim._engine.running.options import Options, in_closed_form
from fundsim._engine.running.planning import can_record
from fundsim._model.fund import Fund
from fundsim._report.engines import Engines, rerun
from fundsim._report.levers import RULE, Lever

_SCOUT_SHARE, _SCOUT_TAIL = 10, 50  # a short run has a tenth of the paths, and this many ruined
_MOST_FULL_RUNS = 8
_NEAR_ENOUGH = 0.75  # of the risk aimed at: any less, and the value asks too much
_MOST_GROWTH = 30  # of one stride over the last


class Remedy(NamedTuple):
    """If the target is not `met`, the rest describes the furthest value tried."""

    lever: Lever
    value: float
    fund: Fund
    risk: Estimate
    covered_change: Estimate
    met: bool


def is_within(risk: Estimate, target: float, errors: float = 2) -> bool:
    return risk.value + errors * risk.stderr <= target


def remedy(lever: Lever, engines: Engines, target: float) -> Remedy:
    engine, same_members = engines.surest, lever.name != RULE
    today, scouting = engine.run, _scouting(engines, target, same_members)

    @cache
    def scout(value: float) -> Simulation:
        return rerun(lever.fund_at(value), today.horizon, scouting)

    @cache
    def in_full(value: float) -> Simulation:
        if value == lever.today:
            return today
        if scouting is engine.options:
            return scout(value)
        return engine.simulate(lever.fund_at(value), same_members)

    def foreseen(known: float, aim: float, value: float) -> float:
        moved = _shortfall(scout(value), aim) - _shortfall(scout(known), aim)
        return _shortfall(in_full(known), aim) + moved

    # Aiming under the target leaves room for the simulation's error, and for a short run's.
    error = math.sqrt(target * (1 - target) / today.paths)
    margin = (2 if scouting is engine.options else 3) * error
    met, value, low = is_within(today.ruin_probability, target), lever.today, lever.low
    high = lever.today if met else lever.high
    for _ in range(_MOST_FULL_RUNS):
        aim = max(target - margin, target / 4)
        value = _least(lever, low, high, partial(foreseen, value, aim))
        risk, furthest = in_full(value).ruin_probability, value == high
        if is_within(risk, target, errors=1):
            met, high = True, value
            if furthest or value == low or risk.value >= _NEAR_ENOUGH * aim:
                break
        elif furthest:
            break
        else:
            low = min(_snapped(value + lever.step, lever.step), high)
            if risk.value <= target:  # a pilot's error may be what is in the way
                margin = max(margin, 2 * risk.stderr)
    run = in_full(value := high if met else value)
    covered = Estimate(0, 0) if same_members else compared(today, run).covered_change
    return Remedy(lever, value, run.fund, run.ruin_probability, covered, met)


def _scouting(engines: Engines, target: float, same_members: bool) -> Options:
    """How to run a search's many trials: in full, where that costs only the ledger."""
    options, run = engines.surest.options, engines.surest.run
    recorded = can_record(run.horizon, options) and not run.fund.claims
    if same_members and (recorded or not options.exact):
        return options
    paths = max(options.paths // _SCOUT_SHARE, math.ceil(_SCOUT_TAIL / min(target, 1 - target)))
    method = engines.quickest.options.method if in_closed_form(run.fund) else options.method
    return replace(
        options,
        paths=min(paths, options.paths),
        method=method,
        executor=None,
        fits=[],
        recordings=[] if same_members else None,
    )


def _shortfall(run: Simulation, risk: float) -> float:
    """Below 0 if under a share `risk` of the paths is ruined. Unlike the risk, it goes on moving
    when all are, or none."""
    needs = run_of(run).outcome.by_path["need"]
    return float(np.quantile(needs, 1 - risk, method="higher")) - run.fund.reserve


def _least(lever: Lever, low: float, high: float, shortfall: Callable[[float], float]) -> float:
    """The least step from `low` with a shortfall below 0, or else `high`. By secants, with halving
    where they stray or are slow."""
    step, tried = lever.step, dict[float, float]()
    value = min(max(lever.today, low), high)
    while True:
        tried[value] = shortfall(value)
        unsafe = max((x for x in tried if tried[x] >= 0), default=-math.inf)
        safe = min((x for x in tried if x > unsafe), default=math.inf)
        if unsafe == high or safe == low:
            return value
        first = max(_snapped(unsafe + 0.501 * step, step), low)
        last = min(_snapped(safe - 0.501 * step, step), high)
        if first > last or not (unsafe < first and last < safe):
            return min(safe, high)
        guess = _secant(tried)
        if math.isinf(safe - unsafe):
            reach = _MOST_GROWTH * (max(tried) - min(tried)) or lever.stride
            side = 1 if math.isinf(safe) else -1
            ahead = side * (guess - value)
            guess = value + side * (min(ahead, reach) if ahead >= 0 else reach)
        elif not unsafe <= guess <= safe or (len(tried) > 6 and len(tried) % 2):
            guess = (unsafe + safe) / 2
        value = min(max(_snapped(guess, step), first), last)


def _secant(tried: dict[float, float]) -> float:
    """Where the line through the two points nearest to 0 crosses it; NaN if there is none."""
    (x, y), *others = sorted(tried.items(), key=lambda point: abs(point[1]))
    if not others or others[0][1] == y:
        return math.nan
    return x - y * (others[0][0] - x) / (others[0][1] - y)


def _snapped(value: float, step: float) -> float:
    return value if math.isinf(value) else round(round(value / step) * step, 12)
