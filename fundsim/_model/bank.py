"""The hour bank: hours worked are saved up, and coverage is bought from them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._model.rules import SimpleRule


class Accounts(NamedTuple):
    """Members' banks at the end of a period."""

    balance: Floats
    established: Bools
    misses: Ints  # closings in a row without qualifying
    bought: Bools  # (members, periods): the coming periods whose cover is already decided


@dataclass(frozen=True)
class HourBank(SimpleRule):
    """A balance that grows by `credit` for each hour worked, and pays `charge` for each benefit
    period. With a `credit` in dollars, `charge`, `cap` and `initial` are dollars too.

    A bank closes `lag` periods before each benefit period (see `Lookback` for `every` and `first`).
    A member then qualifies with `charge` in the bank, or with `initial` if not yet established,
    and what is left is cut to `cap`. After `forfeit_after` periods in a row without qualifying,
    the balance and the standing are lost. A simulation with no `Opening` fills the banks over
    `warm_up` periods, starting from empty.
    """

    charge: float
    cap: float
    initial: float | None = None
    lag: int = 0
    forfeit_after: int | None = None
    every: int = 1
    first: int = 1
    credit: float = 1.0
    warm_up: int = 24

    def __post_init__(self) -> None:
        initial = self.charge if self.initial is None else self.initial
        uncapped = isinstance(self.cap, float) and self.cap == math.inf
        self._keep(
            charge=checks.number("charge", self.charge, 0, limits.HOURS),
            cap=math.inf if uncapped else checks.number("cap", self.cap, 0, limits.HOURS),
            initial=checks.number("initial", initial, 0, limits.HOURS),
            credit=checks.number("credit", self.credit, 1e-6, 1e6),
            warm_up=checks.whole("warm_up", self.warm_up, 0, limits.RULE_PERIODS),
        )
        if self.forfeit_after is not None:
            periods = checks.whole("forfeit_after", self.forfeit_after, 1, limits.HORIZON)
            self._keep(forfeit_after=periods)
        self._check_calendar()

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. An `initial` that equals `charge` follows it."""
        following = {"initial": None} if self.initial == self.charge else {}
        return super().replace(**(following | changes))

    @property
    def _initial(self) -> float:
        return self.charge if self.initial is None else self.initial

    def _warm_up(self) -> int:
        return self.warm_up

    def _patience(self) -> int:
        """The closings without qualifying that forfeit a bank; -1, which never comes, for none."""
        return -1 if self.forfeit_after is None else -(-self.forfeit_after // self.every)

    def _first_closing(self, period: int) -> int:
        """The first period from `period` on at whose end the bank closes."""
        return period + (self.first - self.lag - 1 - period) % self.every

    def _decided_periods(self) -> int:
        """How many periods from 1 on have their cover decided by the end of period 0."""
        return self._first_closing(1) + self.lag

    def _empty(self, members: int) -> Accounts:
        nobody = np.zeros((members, self._decided_periods()), bool)
        return Accounts(np.zeros(members), nobody[:, 0], np.zeros(members, np.int64), nobody)

    def _covered(self, hours: Floats, tie: float) -> Bools:
        return self._run(hours, self._empty(len(hours)), tie)[0]

    def _run(self, hours: Floats, opening: Accounts, tie: float) -> tuple[Bools, Accounts]:
        """The cover in each period of `hours`, and the banks after the last."""
        balance, established, misses, bought = opening
        periods = hours.shape[1]
        cover = np.zeros((len(hours), self._first_closing(periods + 1) + self.lag), bool)
        cover[:, : bought.shape[1]] = bought
        slack = tie * max(self.charge, self._initial)
        for period, worked in enumerate(hours.T, start=1):
            balance = np.maximum(balance + self.credit * worked, 0)
            if self._first_closing(period) != period:
                continue
            qualifies = balance + slack >= np.where(established, self.charge, self._initial)
            misses = np.where(qualifies, 0, misses + 1)
            kept = misses != self._patience()
            balance = kept * np.minimum(balance - self.charge * qualifies, self.cap)
            established, misses = kept & (established | qualifies), kept * misses
            cover[:, period + self.lag : period + self.lag + self.every] = qualifies[:, None]
        return cover[:, :periods], Accounts(balance, established, misses, cover[:, periods:])
