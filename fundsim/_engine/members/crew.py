"""A fund's workers and rule, as the whole numbers that the exact kernel takes.

Hours are counted in quanta, so that sums are exact and free of order. Normal hours enter net of
their mean, which is folded into the thresholds and so costs no precision.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fundsim import _kernels
from fundsim._base.arrays import Floats
from fundsim._engine.members.workload import Workload
from fundsim._model.bank import Accounts, HourBank
from fundsim._model.fund import Fund
from fundsim._model.hours import NormalHours, ResampledHours
from fundsim._model.rules import Lookback

Int32s = NDArray[np.int32]

LARGEST_DEVIATE = 6.5556
_MOST_IN_A_PERIOD = 8e6  # under 2**23, so that 256 workers' hours add up in 32 bits
_MOST_IN_A_SUM = 2.1e9  # under 2**31
_ROUNDING = 1e-3  # of a quantum: what floating point may have added to a whole number of them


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


@dataclass(frozen=True)
class Crew:
    """The kernel's Workforce structure; see _simd/kernels.h. `scale` is the quanta in an hour."""

    key: int
    scale: float
    warm_up: int
    sd: float
    windows: tuple[Lookback, ...]
    lengths: Int32s
    ends: Int32s
    banks: tuple[BankTerms, ...]
    first_year: Int32s | None = None
    years: Int32s | None = None
    recent: Int32s | None = None
    bank_states: Int32s | None = None
    earned: Int32s | None = None

    @classmethod
    def of(cls, fund: Fund, workload: Workload, key: int) -> Self:
        warm_up, horizon, opening = workload.warm_up, workload.horizon, fund.opening
        windows = tuple(part for part in fund.rule._parts() if isinstance(part, Lookback))
        banks = [part for part in fund.rule._parts() if isinstance(part, HourBank)]
        accounts = [opening._accounts(bank) for bank in banks] if opening else []
        recent = opening._recent(warm_up) if opening else None
        scale = _choose_scale(fund, workload, recent, accounts)

        arrays = {}
        if isinstance(fund.hours, ResampledHours):
            years, whole = fund.hours._years()
            counts = whole.sum(axis=1)
            arrays["first_year"] = _whole(np.cumsum(np.append(0, counts[counts > 0])))
            arrays["years"] = _whole(years[whole] * scale)
        if recent is not None:
            arrays["recent"] = _by_worker(recent.T * scale)
        if accounts:
            arrays["bank_states"] = _by_worker(
                [
                    (account.balance * scale / bank.credit, account.established, account.misses)
                    for bank, account in zip(banks, accounts, strict=True)
                ]
            )
            arrays["earned"] = -_by_worker(_bought(accounts, horizon).T)
        return cls(
            key=key,
            scale=scale,
            warm_up=warm_up,
            sd=fund.hours.sd * scale if isinstance(fund.hours, NormalHours) else 0,
            windows=windows,
            lengths=_whole([rule.periods for rule in windows]),
            ends=_whole([w._deciding(horizon) + warm_up for w in windows]).reshape(-1, horizon),
            banks=tuple(_terms(bank, scale, warm_up, drawn=not opening) for bank in banks),
            **arrays,
        )

    def short_of(self, mean: Floats) -> Int32s:
        """The most quanta that a window can draw and still fall short, given the mean hours; shaped
        (paths, windows, horizon)."""
        short_of = np.empty((len(mean), *self.ends.shape), np.int32)
        for i, rule in enumerate(self.windows):
            quanta = np.floor(rule._shortfall(mean, self.warm_up) * self.scale - _ROUNDING)
            short_of[:, i] = quanta.clip(-(2**31), 2**31 - 1, out=quanta)
        return short_of

    def level(self, mean: Floats) -> Int32s | None:
        """Mean hours in quanta, for the banks. Rounding the running total prevents drift."""
        if not self.banks:
            return None
        return _whole(np.diff(np.rint(np.cumsum(mean * self.scale, axis=1)), axis=1, prepend=0))


def _choose_scale(
    fund: Fund, workload: Workload, recent: Floats | None, accounts: list[Accounts]
) -> float:
    """The most quanta to an hour at which nothing can overflow, among 1, 2 and 5 times the powers
    of ten, so that decimal hours stay exact."""
    boom = workload.largest_multiplier()
    if isinstance(fund.hours, NormalHours):
        drawn = fund.hours.sd * LARGEST_DEVIATE
    else:
        drawn = float(np.nanmax(np.abs(fund.hours.history.hours))) * max(boom, 1)
    row = max(drawn, 0 if recent is None else float(np.abs(recent).max()))
    gain = drawn + float(workload.mean.max()) * boom

    # Without any noise, doubles set the limit; and something must, when every figure is 0.
    quanta = [drawn / _MOST_IN_A_PERIOD, row / _MOST_IN_A_SUM, gain / 1e15, 1e-100]
    balances = (float(account.balance.max()) for account in accounts)
    for rule in fund.rule._parts():
        if isinstance(rule, Lookback):
            quanta += [rule.periods * row / _MOST_IN_A_SUM, rule.hours / 1e15]
        elif isinstance(rule, HourBank):
            opening = next(balances, 0) / rule.credit
            saved = min(rule.cap / rule.credit, opening + len(workload.mean) * gain)
            # Qualifying with less than the charge leaves a debt until the next hours come.
            debt = rule.charge / rule.credit if rule._initial < rule.charge else 0
            quanta.append((max(saved, opening, debt) + rule.every * gain) / _MOST_IN_A_SUM)
    most = 1 / max(quanta)
    power = 10.0 ** math.floor(math.log10(most))
    return power * max(step for step in (0.5, 1, 2, 5) if power * step <= most)


def _terms(bank: HourBank, scale: float, warm_up: int, drawn: bool) -> BankTerms:
    def quanta(amount: float, up: bool = False) -> int:
        # Amounts that fall between quanta round in the member's favour, so that ties qualify.
        exact = min(amount / bank.credit * scale, 2**31 - 1)
        return math.ceil(exact - _ROUNDING) if up else math.floor(exact + _ROUNDING)

    first_period = 1 - bank.warm_up if drawn else 1
    return BankTerms(
        charge=quanta(bank.charge),
        initial=quanta(bank._initial),
        cap=quanta(bank.cap, up=True),
        patience=bank._patience(),
        first_row=first_period + warm_up - 1,
        first_closing=bank._first_closing(first_period) + warm_up - 1,
        every=bank.every,
        reach=bank.lag + 1 - warm_up,
    )


def _bought(accounts: list[Accounts], horizon: int) -> Floats:
    """Who has cover from any bank, in the periods that are already decided."""
    periods = max(account.bought.shape[1] for account in accounts)
    bought = np.zeros((len(accounts[0].bought), periods))
    for account in accounts:
        bought[:, : account.bought.shape[1]][account.bought] = 1
    return bought[:, :horizon]


def _whole(values: ArrayLike) -> Int32s:
    return np.ascontiguousarray(np.rint(values), np.int32)


def _by_worker(values: ArrayLike) -> Int32s:
    """Whole numbers whose last axis, the workers, is padded to fill the widest vector."""
    whole = _whole(values)
    spare = -whole.shape[-1] % _kernels.WORKER_PADDING
    return np.pad(whole, [(0, 0)] * (whole.ndim - 1) + [(0, spare)])
