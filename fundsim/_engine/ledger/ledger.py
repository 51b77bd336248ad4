"""The accounting: all that can change without drawing the hours again."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._engine.ledger.claims import SelfInsurance
from fundsim._engine.members.closed_form import Amounts
from fundsim._model.amounts import Price, discount_factors, price_of
from fundsim._model.fund import ACCOUNTING, Fund, terms_of

_RESERVES_PER_LEDGER = 128  # keeps one scan short


class PolicyTerms(NamedTuple):
    below: float
    rate_rise: float
    benefit_cut: float
    most_acts: int


@dataclass(frozen=True)
class Ledger:
    """Amounts by period, and the opening reserves to try with them. A policy acts on the reserve,
    so a ledger with one has only one. The sources of chance in `held` stay at their means."""

    periods_per_year: int
    contribution_rate: Floats
    premium: Price
    expenses: Floats
    discount: Floats  # at the mean return
    volatility: float  # of the logarithm of a period's return
    correlation: float
    claims: SelfInsurance | None
    floor: float
    policy: PolicyTerms | None
    reserves: Floats
    held: frozenset[str] = frozenset()

    @classmethod
    def of(cls, fund: Fund, horizon: int) -> Self:
        terms, year, policy, claims = terms_of(fund), fund.periods_per_year, None, None
        calendar, returns = terms.calendar, terms.returns
        if given := fund.policy:
            most = horizon // year if given.limit is None else min(given.limit, horizon // year)
            policy = PolicyTerms(given.below, given.contribution, given.benefits, most)
        if fund.claims:
            cuts = (
                (policy.benefit_cut, min(policy.most_acts, (horizon - 1) // year))
                if policy
                else (0, 0)
            )
            claims = SelfInsurance.of(fund.claims, horizon, calendar, *cuts)
        rate, premium, expenses = (
            price_of(name, getattr(fund, name), horizon, calendar)
            for name in ("contribution_rate", "premium", "expenses")
        )
        return cls(
            periods_per_year=year,
            contribution_rate=rate.expected,
            premium=premium,
            expenses=expenses.expected,
            discount=discount_factors(returns.mean, horizon, year),
            volatility=math.sqrt(math.log1p((returns.sd / (1 + returns.mean)) ** 2) / year),
            correlation=returns.correlation,
            claims=claims,
            floor=fund.floor,
            policy=policy,
            reserves=np.array([fund.reserve]),
        )

    @property
    def amounts(self) -> Amounts:
        return Amounts(self.contribution_rate, self.premium.expected, self.expenses)

    @property
    def cost_of_cover(self) -> Floats:
        """The premium and expected claims of one covered member, if prices go as expected."""
        premium = self.premium.expected
        return premium + self.claims.cost.expected if self.claims else premium

    def reserve_after(self, balance: Floats) -> Floats:
        """The reserve, given running sums of discounted changes along the last axis."""
        reserve: Floats = (self.reserves[0] + balance) / self.discount
        return reserve


def ledgers_of(funds: Sequence[Fund], horizon: int) -> Iterator[Ledger]:
    """Neighbouring funds that differ only in their reserves share a ledger, if they can. Those with
    the same claims share the one object, and so the draws."""
    if len(funds) == 1:
        yield Ledger.of(funds[0], horizon)
        return
    names, last = [name for name in ACCOUNTING if name != "reserve"], None
    for _, group in groupby(funds, lambda fund: [getattr(fund, name) for name in names]):
        alike = list(group)
        ledger, policy = Ledger.of(alike[0], horizon), alike[0].policy
        insured = alike[0].claims, policy and (policy.benefits, policy.limit)
        if last and last[0] == insured:
            ledger = replace(ledger, claims=last[1])
        last, step = (insured, ledger.claims), 1 if policy else _RESERVES_PER_LEDGER
        for start in range(0, len(alike), step):
            reserves = np.array([fund.reserve for fund in alike[start : start + step]])
            yield replace(ledger, reserves=reserves)
