"""Hours and rules as the whole numbers that the kernels take.

Hours are counted in quanta, so that sums are exact and free of order.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from fundsim import _kernels
from fundsim._base.arrays import Floats, Int32s
from fundsim._model.bank import Bank
from fundsim._model.eligibility import Eligibility

ROUNDING = 1e-3  # of a quantum: what floating point may have added to a whole number of them
_MOST_IN_A_PERIOD = 8e6  # under 2**23, so that 256 workers' hours add up in 32 bits
_MOST_IN_A_SUM = 2.1e9  # under 2**31


class BankTerms(NamedTuple):
    """The numbers of the kernel's Bank structure."""

    charge: int
    initial: int
    cap: int
    patience: int
    first_row: int
    first_closing: int
    every: int
    reach: int

    @classmethod
    def of(cls, bank: Bank, scale: float, warm_up: int, first_period: int) -> Self:
        def quanta(amount: float, up: bool = False) -> int:
            # Amounts that fall between quanta round in the member's favour, so that ties qualify.
            exact = min(amount / bank.credit * scale, 2**31 - 1)
            return math.ceil(exact - ROUNDING) if up else math.floor(exact + ROUNDING)

        return cls(
            charge=quanta(bank.charge),
            initial=quanta(bank.initial),
            cap=quanta(bank.cap, up=True),
            patience=bank.patience,
            first_row=first_period + warm_up - 1,
            first_closing=bank.first_closing(first_period) + warm_up - 1,
            every=bank.every,
            reach=bank.lag + 1 - warm_up,
        )


class RuleTerms(NamedTuple):
    """Each window's length and its end in each period, and the banks."""

    lengths: Int32s
    ends: Int32s
    banks: tuple[BankTerms, ...]

    @classmethod
    def of(cls, rule: Eligibility, horizon: int, warm_up: int, banks: list[BankTerms]) -> Self:
        ends = whole([window.deciding(horizon) + warm_up for window in rule.windows])
        lengths = whole([window.periods for window in rule.windows])
        return cls(lengths, ends.reshape(-1, horizon), tuple(banks))

    def for_newcomers(self) -> Self:
        """Terms on which somebody who has never worked does not qualify."""
        banks = (bank._replace(initial=max(bank.initial, 1)) for bank in self.banks)
        return self._replace(banks=tuple(banks))


class Extent(NamedTuple):
    """How large hours can be."""

    drawn: float  # in a period, as the kernel draws them
    real: float  # in a period of the opening
    gain: float  # in a period, with the mean that all share
    rows: int
    balances: list[float]  # the largest opening balance of each bank


def finest_scale(rule: Eligibility, extent: Extent) -> float:
    """The most quanta to an hour at which 32 bits cannot overflow, among 1, 2 and 5 times the
    powers of ten, so that decimal hours stay exact."""
    most = 1 / max(_smallest_quanta(rule, extent))
    power = 10.0 ** math.floor(math.log10(most))
    return power * max(step for step in (0.5, 1, 2, 5) if power * step <= most)


def _smallest_quanta(rule: Eligibility, extent: Extent) -> Iterator[float]:
    row, gain = max(extent.drawn, extent.real), extent.gain
    # Without any noise, doubles set the limit; and something must, when every figure is 0.
    yield from (extent.drawn / _MOST_IN_A_PERIOD, row / _MOST_IN_A_SUM, gain / 1e15, 1e-100)
    for window in rule.windows:
        yield from (window.periods * row / _MOST_IN_A_SUM, window.hours / 1e15)
    for bank, balance in zip(rule.banks, extent.balances or [0] * len(rule.banks), strict=True):
        opening = balance / bank.credit
        saved = min(bank.cap / bank.credit, opening + extent.rows * gain)
        # Qualifying with less than the charge leaves a debt until the next hours come.
        debt = bank.charge / bank.credit if bank.initial < bank.charge else 0
        yield (max(saved, opening, debt) + bank.every * gain) / _MOST_IN_A_SUM


def short_of(lacking: Floats, scale: float) -> Floats:
    """The most quanta that still fall short of so many hours."""
    quanta = np.floor(lacking * scale - ROUNDING)
    return quanta.clip(-(2**31), 2**31 - 1, out=quanta)


def without_drift(hours: Floats, scale: float) -> Int32s:
    """Quanta along the last axis. Rounding the running total prevents drift."""
    return whole(np.diff(np.rint(np.cumsum(hours * scale, axis=-1)), axis=-1, prepend=0))


def whole(values: ArrayLike) -> Int32s:
    return np.ascontiguousarray(np.rint(values), np.int32)


def by_member(values: ArrayLike, members: int, kind: DTypeLike = np.int32) -> NDArray[Any]:
    """Whole numbers whose last axis is padded to `members`, and to fill the widest vector."""
    given = np.rint(np.asarray(values, float))
    padded = np.zeros((*given.shape[:-1], members + -members % _kernels.WORKER_PADDING), kind)
    padded[..., : given.shape[-1]] = given
    return padded
