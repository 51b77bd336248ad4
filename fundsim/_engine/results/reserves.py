"""The reserve needed under a policy. The trustees act on the reserve, so no one run shows it."""

import math

import numpy as np

from fundsim._base import limits
from fundsim._base.estimate import Estimate
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options
from fundsim._engine.running.planning import plan_for
from fundsim._engine.running.runner import run_plan
from fundsim._model.fund import Fund

_POINTS, _MOST_ROUNDS = 9, 40


def reserve_by_search(
    fund: Fund, horizon: int, options: Options, risk: float, guess: float, spread: float
) -> Estimate:
    """The least reserve, among those tried on the same draws, from which on the risk is met."""
    options, tried = options.remembering(), dict[float, Estimate]()

    def attempt(low: float, high: float) -> None:
        reserves = np.linspace(low, high, _POINTS).clip(-limits.MONEY, limits.MONEY).tolist()
        fresh = sorted(set(reserves) - set(tried)) or reserves[:1]
        funds = [fund.replace(reserve=reserve) for reserve in fresh]
        outcome = run_plan(plan_for(funds, horizon, options, Detail.RISK), options)
        tried.update((reserve, outcome.ruin_probability(i)) for i, reserve in enumerate(fresh))

    def bracket(target: float) -> tuple[float, float]:
        low = max((x for x in tried if tried[x].value > target), default=-math.inf)
        return low, min((x for x in tried if x > low), default=math.inf)

    reach, error = max(spread, 1e-3 * abs(guess), 1), math.sqrt(risk * (1 - risk) / options.paths)
    attempt(guess - reach, guess + reach)
    for _ in range(_MOST_ROUNDS):
        low, high = bracket(risk)
        if math.isinf(high - low):
            reach *= 4
            attempt(guess - reach, guess + reach)
        elif tried[low].value - tried[high].value > error / 2 and high - low > 1e-6 * reach:
            attempt(low, high)
        else:
            break

    def crossing(target: float) -> float:
        left, right = bracket(target)
        if math.isinf(right - left):
            return math.nan
        above, below = tried[left].value, tried[right].value
        return left + (right - left) * (above - target) / (above - below)

    value = bracket(risk)[1]
    if math.isinf(value):
        return Estimate(math.nan, math.nan, "no reserve meets the target")
    dollars = (crossing(risk - 2 * error) - crossing(risk + 2 * error)) / (4 * error)
    return Estimate(value, dollars * max(error, tried[value].stderr))
