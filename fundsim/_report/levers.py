"""What trustees set: the contribution rate, the work that earns coverage, and the reserve."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fundsim._analysis import parameters
from fundsim._base import limits
from fundsim._engine.results.simulation import Simulation, run_of
from fundsim._model.fund import Fund, terms_of

RATE, RULE, RESERVE = "rate", "rule", "reserve"
_CENT = 0.01
_HIGHEST_RATE, _STRICTEST_RULE = 10, 2  # times today's
_FIRST_STRIDE = 0.03  # of today's value


class Lever(NamedTuple):
    """Raising a lever lowers the risk. It moves from `low` to `high` in whole `step`s, and a search
    first tries a `stride` from today's value."""

    name: str
    today: float
    low: float
    high: float
    step: float
    stride: float
    fund_at: Callable[[float], Fund]


def levers_of(run: Simulation) -> list[Lever]:
    return [_rate(run.fund), _rule(run.fund), _reserve(run)]


def _rate(fund: Fund) -> Lever:
    today = parameters.value_of(fund, "contribution_rate")
    high = math.ceil(_HIGHEST_RATE * max(today, 10))
    fund_at = partial(parameters.with_value, fund, "contribution_rate")
    return Lever(RATE, today, 0, high, _CENT, _FIRST_STRIDE * (today or 100), fund_at)


def _rule(fund: Fund) -> Lever:
    """Where there are several ways to qualify, all move in proportion to the first. A change
    starts today, so members keep what they have earned."""
    first, terms = parameters.threshold(fund), terms_of(fund)
    if terms.standing is not None:
        fund = fund.replace(earned_under=fund.earned_under or fund.rule)
    thresholds = {
        name: parameters.value_of(fund, name)
        for name in parameters.names(fund)
        if name.startswith("rule.") and name.endswith((".hours", ".charge"))
    }
    today = thresholds.pop(first)
    usual = terms.supply.expected(fund.periods_per_year).mean() * terms.eligibility.parts[0].span
    scale = today or max(float(usual), 1)
    step = _third_digit(scale)

    def fund_at(value: float) -> Fund:
        changed = parameters.with_value(fund, first, value)
        for name, other in thresholds.items():
            if today and other and value != today:
                unit = _third_digit(other)
                changed = parameters.with_value(
                    changed, name, round(other * value / today / unit) * unit
                )
        return changed

    low = min(math.ceil(today / _STRICTEST_RULE / step) * step, today)
    high = min(math.ceil(_STRICTEST_RULE * scale / step) * step, limits.HOURS)
    return Lever(RULE, today, low, high, step, _FIRST_STRIDE * scale, fund_at)


def _reserve(run: Simulation) -> Lever:
    fund, needs = run.fund, run_of(run).outcome.by_path["need"]
    spread = max(float(needs.std()), 1)
    step = max(_third_digit(abs(needs.mean()) + 2 * spread), 1)
    fund_at = partial(parameters.with_value, fund, "reserve")
    return Lever(RESERVE, fund.reserve, min(fund.reserve, 0), limits.MONEY, step, spread, fund_at)


def _third_digit(value: float) -> float:
    """The place of a value's third digit, but a whole unit from 20 up."""
    return max(10.0 ** (math.floor(math.log10(value)) - 2), float(value >= 20))
