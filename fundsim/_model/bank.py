"""An hour bank in its working form: hours are saved up, and coverage is bought from them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fundsim._base import limits
from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._model.schedule import TIE, Part
from fundsim._model.standing import Standing


class Accounts(NamedTuple):
    """Members' banks at the end of a period."""

    balance: Floats
    established: Bools
    misses: Ints  # closings in a row without qualifying
    started: Bools  # whether those are being counted yet
    bought: Bools  # (members, periods): the coming periods whose cover is already decided


@dataclass(frozen=True)
class Bank(Part):
    charge: float
    cap: float
    initial: float
    credit: float
    patience: int  # the closings without qualifying that forfeit a bank; -1, which never comes
    filling: int  # the periods over which a simulation fills empty banks
    former: "Bank | None" = None  # the terms under which the opening banks were filled

    @property
    def warm_up(self) -> int:
        return self.filling

    @property
    def span(self) -> int:
        return 1

    @property
    def memory(self) -> float:
        if not (self.charge and self.initial and self.cap < math.inf):
            return math.inf
        return (float(np.floor(self.cap / self.charge * (1 + TIE))) + 1) * self.every - 1

    @property
    def hours_a_period(self) -> float:
        return self.charge / self.credit / self.every

    def covered(self, hours: Floats, tie: float = TIE, from_joining: bool = False) -> Bools:
        return self.run(hours, self._empty(len(hours), from_joining), tie)[0]

    def run_off(self, standing: Standing, horizon: int) -> Bools:
        return self.run(np.zeros((len(standing), horizon)), self.accounts(standing))[0]

    def accounts(self, standing: Standing) -> Accounts:
        """The banks at the end of period 0: as given, or else rebuilt from the hours."""
        if standing.balances is None or standing.covered is None:
            then = self.former or self
            return standing.rebuilt.get(then) or then._rebuilt(standing)
        empty = self._empty(len(standing), False)
        bought = empty.bought | standing.covered.reshape(len(standing), -1)
        established = bought[:, -1] if standing.established is None else standing.established
        return Accounts(standing.balances, established, empty.misses, empty.started, bought)

    def run(self, hours: Floats, opening: Accounts, tie: float = TIE) -> tuple[Bools, Accounts]:
        """The cover in each period of `hours`, and the banks after the last."""
        balance, established, misses, started, bought = opening
        periods = hours.shape[1]
        cover = np.zeros((len(hours), self.first_closing(periods + 1) + self.lag), bool)
        cover[:, : bought.shape[1]] = bought
        slack = tie * max(self.charge, self.initial)
        for period, worked in enumerate(hours.T, start=1):
            balance, started = np.maximum(balance + self.credit * worked, 0), started | (worked > 0)
            if self.first_closing(period) != period:
                continue
            qualifies = balance + slack >= np.where(established, self.charge, self.initial)
            misses = np.where(qualifies, 0, misses + started)
            kept = misses != self.patience
            balance = kept * np.minimum(balance - self.charge * qualifies, self.cap)
            established, misses = kept & (established | qualifies), kept * misses
            cover[:, period + self.lag : period + self.lag + self.every] = qualifies[:, None]
        closing = Accounts(balance, established, misses, started, cover[:, periods:])
        return cover[:, :periods], closing

    def _rebuilt(self, standing: Standing) -> Accounts:
        then = self.earlier(standing.hours.shape[1])
        _, accounts = then.run(standing.hours, then._empty(len(standing), standing.from_joining))
        if len(standing.rebuilt) > limits.RULES:
            standing.rebuilt.clear()
        standing.rebuilt[self] = accounts = accounts._replace(bought=accounts.bought.copy())
        return accounts

    def _empty(self, members: int, from_joining: bool) -> Accounts:
        nobody, zeros = np.zeros((members, self.decided_periods), bool), np.zeros(members, np.int64)
        started = np.full(members, not from_joining)
        return Accounts(np.zeros(members), nobody[:, 0], zeros, started, nobody)
