"""Made-up trades with known futures. They share nothing with the projection but the subject.

Each member has a hidden pace and a hidden steadiness, goes in and out of work, and may leave for
good, when a newcomer soon takes the job.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import fundsim as fs

SEASONS = np.array(
    [0.886, 0.88, 0.916, 0.963, 1.019, 1.06, 1.077, 1.087, 1.058, 1.063, 1.02, 0.973]
)
BANK = fs.HourBank(charge=120, cap=1000, initial=300, lag=1, forfeit_after=12)
LOOKBACK = fs.Lookback(hours=350, periods=3, lag=1)
_SETTLING = 60  # months run before the record begins


@dataclass(frozen=True)
class Trade:
    jobs: int = 1000
    turnover: float = 0.0  # the share who leave in a year
    winter: float = 0.0  # the added chance of losing work in December and in January
    last: str = "2025-12"
    pace: float = 1.0  # this and the next multiply hours and the chance of losing work, for good,
    spells: float = 1.0  # from the record's last year on

    def run(self, months, future=0, futures=1, seed=0):
        """The record, and `futures` continuations of it: each an array of (members, months +
        future) hours that is NaN before a member joins."""
        rng = np.random.default_rng(seed)
        calendar = (pd.Period(self.last).month + np.arange(-months - _SETTLING, future)) % 12
        start = _Jobs.hired(rng, self.jobs, 0)
        past, state = self._work(
            rng, start, calendar[: _SETTLING + months], _SETTLING + months - 12
        )
        past = [part[_SETTLING:] for part in past]
        ahead = (self._work(rng, state, calendar[_SETTLING + months :])[0] for _ in range(futures))
        labels = [str(month) for month in pd.period_range(end=self.last, periods=months, freq="M")]
        record = _by_member(*past)
        record[record == 0] = np.nan  # an office lists only the months worked
        record = record[~np.isnan(record).all(axis=1)]
        whole = [_by_member(*map(np.vstack, zip(past, each, strict=True))) for each in ahead]
        return fs.History(hours=record, periods=labels), whole

    def history(self, months=60, seed=0):
        return self.run(months, futures=0, seed=seed)[0]

    def _work(self, rng, jobs, calendar, change=0):
        hours, holders = np.zeros((2, len(calendar), self.jobs))
        for row, month in enumerate(calendar):
            # The less steady are the likelier to leave.
            leaves = rng.random(self.jobs) < self.turnover / 12 * (0.5 + 5 * jobs.unsteady)
            jobs = jobs.replaced(leaves, _Jobs.hired(rng, self.jobs, jobs.holder.max() + 1))
            frost = self.winter * (month in (11, 0))
            pace, spells = (self.pace, self.spells) if row >= change else (1, 1)
            stops = spells * jobs.unsteady + frost * (0.5 + 5 * jobs.unsteady)
            returns = 0.1 if self.winter and month in (11, 0, 1) else 0.35
            luck = rng.random(self.jobs)
            jobs = replace(jobs, at_work=np.where(jobs.at_work, luck > stops, luck < returns))
            drawn = pace * (jobs.pace * SEASONS[month] + rng.normal(0, 25, self.jobs))
            hours[row], holders[row] = drawn.clip(8).round(1) * jobs.at_work, jobs.holder
        return (hours, holders), jobs


@dataclass(frozen=True)
class _Jobs:
    holder: np.ndarray
    pace: np.ndarray
    unsteady: np.ndarray  # the monthly chance of losing work
    at_work: np.ndarray

    @classmethod
    def hired(cls, rng, count, first):
        pace, unsteady = rng.normal(155, 25, count).clip(60), rng.beta(1, 9, count)
        return cls(first + np.arange(count), pace, unsteady, np.ones(count, bool))

    def replaced(self, where, others):
        return _Jobs(*map(np.where, [where] * 4, vars(others).values(), vars(self).values()))


def _by_member(hours, holders):
    _, member = np.unique(holders, return_inverse=True)
    table = np.zeros((member.max() + 1, len(hours)))
    table[member.reshape(hours.shape), np.arange(len(hours))[:, None]] = hours
    return np.where(np.logical_or.accumulate(table > 0, axis=1), table, np.nan)


def covered(rule, hours):
    """Members covered in each month, by a monthly bank or look-back. Nothing runs before a member
    joins. Hours are in tenths, so whole numbers keep ties exact."""
    tenths, months = np.rint(10 * np.nan_to_num(hours.T)).astype(int), hours.shape[1]
    total = np.zeros(months + rule.lag + 1)
    balance, misses = np.zeros((2, len(hours)), int)
    established = np.zeros(len(hours), bool)
    for month, worked in enumerate(tenths):
        if isinstance(rule, fs.Lookback):
            qualifies = (
                tenths[max(month + 1 - rule.periods, 0) : month + 1].sum(0) >= 10 * rule.hours
            )
        else:
            qualifies = balance + worked >= 10 * np.where(established, rule.charge, rule.initial)
            balance = np.minimum(balance + worked - 10 * rule.charge * qualifies, 10 * rule.cap)
            misses = np.where(qualifies | np.isnan(hours[:, month]), 0, misses + 1)
            kept = misses < rule.forfeit_after
            balance, established, misses = (
                kept * balance,
                kept & (established | qualifies),
                kept * misses,
            )
        total[month + rule.lag + 1] = qualifies.sum()
    return total[:months]


def misses(trade, seed, futures, paths=300):
    """The five-year forecast over the truth, less 1: of hours, and then of coverage for each hour
    under the bank and the look-back."""
    history, whole = trade.run(60, 60, futures, seed)
    hours, found = np.mean([np.nansum(each[:, 60:]) for each in whole]), []
    for rule in (BANK, LOOKBACK):
        fund = fs.Fund.from_history(
            history, rule=rule, contribution_rate=8.39, premium=1100, reserve=0
        )
        run = fs.simulate(fund, 60, paths=paths, rng=seed, keep_paths=True)
        truth = np.mean([covered(rule, each)[60:].sum() for each in whole]) / hours
        found.append(run.covered.sum() / run.hours.sum() / truth - 1)
    return np.array([run.hours.sum() / paths / hours - 1, *found])


TRADES = {
    "steady": Trade(),
    "turnover": Trade(turnover=0.2),
    "winter": Trade(turnover=0.1, winter=0.3, last="2026-02"),
}
CHANGED = {
    "shorter hours": Trade(turnover=0.1, pace=0.88),
    "longer hours": Trade(turnover=0.1, pace=1.12),
    "more spells out": Trade(turnover=0.1, spells=1.8),
    "fewer spells out": Trade(turnover=0.1, spells=0.5),
}
