"""Self-insured claims, as _simd/claims.h takes them."""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from fundsim import _kernels
from fundsim._base import limits
from fundsim._base.arrays import Floats, Int32s, Singles
from fundsim._base.cautions import Caution, note
from fundsim._base.errors import InputError
from fundsim._base.words import dollars
from fundsim._engine.members.crew import LARGEST_DEVIATE
from fundsim._model.amounts import Price, price_of
from fundsim._model.calendar import Calendar
from fundsim._model.claims import Claims

_SMALLEST_LIMIT = 1e-4


class Law(NamedTuple):
    """One member-year's claims, over their mean: lognormal, or from an alias table."""

    sigma: float
    alias: Int32s
    largest: float
    first_log: float
    log_step: float
    moments: Singles


class SelfInsurance(NamedTuple):
    """Totals are kept for each number of cuts in benefits, up to `levels` - 1, since a cut leaves
    the stop-loss where it was. In the kernel's units that multiplies it by `relief`."""

    law: Law
    cost: Price
    stop_loss: Floats
    error: float
    levels: int
    relief: float

    @classmethod
    def of(cls, claims: Claims, horizon: int, calendar: Calendar, cut: float, cuts: int) -> Self:
        stop_loss, levels = np.full(horizon, math.inf), 1
        if claims.stop_loss is not None:
            stop_loss = price_of("claims.stop_loss", claims.stop_loss, horizon, calendar).expected
            levels += cuts * (0 < cut < 1)
        if levels * horizon > limits.CLAIM_CELLS:
            raise InputError(
                f"with a stop-loss, the horizon times the cuts in benefits is at most "
                f"{limits.CLAIM_CELLS:,}; give the policy a limit"
            )
        cost = price_of("claims.cost", claims.cost, horizon, calendar)
        law = _law(claims.cv, claims.sample, claims.weights)  # type: ignore[arg-type]
        return cls(law, cost, stop_loss, claims.error, levels, 1 / (1 - cut) if cut < 1 else 1)


def beyond_the_sample(claims: Claims | None, horizon: int, calendar: Calendar) -> list[Caution]:
    if claims is None or claims.sample is None:
        return []
    cover = SelfInsurance.of(claims, horizon, calendar, 0, 0)
    largest = cover.law.largest * calendar.periods_per_year * cover.cost.expected
    if not (beyond := cover.stop_loss > largest).any():
        return []
    limit = "there is no stop-loss" if claims.stop_loss is None else "the stop-loss lies beyond it"
    rough = float(f"{largest[beyond.argmax()]:.2g}")  # it is one member's
    return [
        note(
            f"The sample cannot show claims above its largest, about {dollars(rough)} at this "
            f"cost, and {limit}. So the risk from very large claims is understated."
        )
    ]


@lru_cache(maxsize=4)
def _law(
    cv: float | None, sample: tuple[float, ...] | None, weights: tuple[float, ...] | None
) -> Law:
    if cv is not None and cv > 1e-4:
        sigma = math.sqrt(math.log1p(cv**2))
        largest = math.exp(sigma * LARGEST_DEVIATE - sigma**2 / 2)
        logs = _logs_up_to(largest)
        z = (logs + sigma**2 / 2) / sigma
        raw = [
            math.exp(k * (k - 1) * sigma**2 / 2) * special.ndtr(z - k * sigma)
            + np.exp(k * logs) * special.ndtr(-z)
            for k in (1, 2, 3)
        ]
        return Law(sigma, np.empty((0, 3), np.int32), largest, *_tabulated(logs, *raw))

    values, place = np.unique(sample or (1.0,), return_inverse=True)
    chances = np.bincount(place, weights).astype(float)
    values, chances = values[chances > 0], chances[chances > 0] / chances.sum()
    values = values / math.fsum(values * chances)
    logs = _logs_up_to(values[-1])
    below = np.searchsorted(values, np.exp(logs))
    above = np.append(np.cumsum(chances[::-1])[::-1], 0)[below]
    raw = [
        np.append(0, np.cumsum(chances * values**k))[below] + np.exp(k * logs) * above
        for k in (1, 2, 3)
    ]
    return Law(0.0, _alias(values, chances), values[-1], *_tabulated(logs, *raw))


def _logs_up_to(largest: float) -> Floats:
    ends = math.log(_SMALLEST_LIMIT), math.log(largest) + 0.05
    return np.linspace(*ends, _kernels.CLAIM_MOMENT_POINTS)


def _tabulated(logs: Floats, *raw: Floats) -> tuple[float, float, Singles]:
    """The mean, standard deviation and skewness, from the first three moments."""
    mean, second, third = raw
    variance = second - mean**2
    spread = variance > 1e-9 * second
    sd = np.sqrt(np.where(spread, variance, 0))
    skewness = spread * (third - 3 * mean * variance - mean**3) / np.where(spread, sd, 1) ** 3
    return logs[0], logs[1] - logs[0], np.stack([mean, sd, skewness], axis=1).astype(np.float32)


def _alias(values: Floats, chances: Floats) -> Int32s:
    """Walker's table, by Vose's method: each entry keeps its own value up to a threshold."""
    kept, other = (chances * len(chances)).tolist(), list(range(len(chances)))
    light, heavy = ([i for i in other if (kept[i] < 1) == side] for side in (True, False))
    while light and heavy:
        small, large = light.pop(), heavy[-1]
        other[small] = large
        kept[large] -= 1 - kept[small]
        if kept[large] < 1:
            light.append(heavy.pop())
    thresholds = (np.rint(np.minimum(kept, 1) * 2**31) - 1).astype(np.int32)
    bits = values.astype(np.float32).view(np.int32)
    return np.stack([thresholds, bits, bits[other]], axis=1)
