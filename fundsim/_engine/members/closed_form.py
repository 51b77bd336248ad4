"""The closed form: normal hours under one look-back rule. docs/model.md derives it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fundsim import _kernels
from fundsim._base import limits
from fundsim._base.arrays import Floats, Ints
from fundsim._base.errors import InputError
from fundsim._engine.members.workload import Workload
from fundsim._model.fund import Fund, terms_of, trends_of

USE_EXACT = 'use simulate with method="exact"'
_CELLS_PER_STRIP = 2**17
_CERTAIN = 40.0  # standard deviations beyond which a normal tail underflows


class Amounts(NamedTuple):
    """By period. The closed form draws the fund's changes itself, so it needs these."""

    contribution_rate: Floats
    premium: Floats
    expenses: Floats


def obstacle(fund: Fund) -> str:
    """What keeps a fund from having a closed form; empty if nothing does."""
    terms = terms_of(fund)
    rule = terms.eligibility
    found = {
        type(fund.hours).__name__: not terms.supply.normal,
        f"the rule {type(fund.rule).__name__}": len(rule.parts) > 1 or rule.banks,
        "an Opening from real hours": fund.opening,
        "layoffs, which a headcount above 0 brings": terms.swings.headcount,
        "an uncertain trend": any(trend.sd for trend in trends_of(fund).values()),
        "self-insured claims": fund.claims,
        "random Returns": terms.returns.sd,
        "a policy": fund.policy,
    }
    return next((name for name, present in found.items() if present), "")


def standardised(shortfall: Floats, sd: Floats | float, certain: float = _CERTAIN) -> Floats:
    """The shortfall in standard deviations. With no spread, exactly enough hours qualify."""
    with np.errstate(all="ignore"):
        z = np.where(sd > 0, shortfall / sd, np.where(shortfall > 0, certain, -certain))
    return z.clip(-certain, certain, out=z)


@dataclass(frozen=True)
class Strip:
    """Covariances of total hours H and members covered n between periods t and s = t - j.

    Row i is for t = `now[i]` and column j for s = `then[i, j]`. Entries before period 1 are 0.
    """

    now: Ints
    then: Ints
    hours: Floats  # Cov(H(t), H(s))
    covered: Floats  # Cov(n(t), n(s))
    earning: Floats  # Cov(n(t), H(s))
    echo: Floats | float  # Cov(H(t), n(s)), which only an economy brings

    def of_changes(self, amounts: Amounts) -> Floats:
        rate, premium = amounts.contribution_rate, amounts.premium
        rate_then, premium_then = rate[self.then], premium[self.then]
        with_hours = rate_then * self.hours - premium_then * self.echo
        with_covered = rate_then * self.earning - premium_then * self.covered
        return rate[self.now] * with_hours - premium[self.now] * with_covered


class ClosedForm:
    """Each period's chance of coverage, and the covariances between periods, a strip at a time."""

    def __init__(self, fund: Fund, workload: Workload, asker: str) -> None:
        if reason := obstacle(fund):
            raise InputError(f"{asker} has no formula for {reason}; {USE_EXACT}")
        terms, horizon, warm_up = terms_of(fund), workload.horizon, workload.warm_up
        (rule,) = terms.eligibility.windows
        self.workers, self.sd, self.rule = fund.workers, terms.supply.sd, rule
        self.workload = workload
        self.band = min(rule.band, horizon - 1)
        if workload.random and len(workload.mean) > limits.ECONOMY_HORIZON:
            raise InputError(
                f"with an economy, {asker} takes at most {limits.ECONOMY_HORIZON:,} periods, "
                f"warm-up included; {USE_EXACT}"
            )
        if horizon * self.band > limits.TABLE_CELLS:
            raise InputError(
                f"{asker} takes a horizon times look-back of at most {limits.TABLE_CELLS:,}, "
                f"not {horizon * self.band:,}; {USE_EXACT}"
            )

        mean = workload.expected_mean()
        self.mean_hours = mean[warm_up:]
        self.end = rule.deciding(horizon)
        self.common_var = np.zeros(horizon)  # of the economy's part in a window's hours
        if workload.random:
            windows = (self._common(now, now)[1].diagonal() for now in _runs(horizon, 64))
            self.common_var = np.concatenate(list(windows)).clip(min=0)
        self.window_sd = np.sqrt(rule.periods * self.sd**2 + self.common_var)
        self.z = standardised(rule.shortfall(mean, warm_up), self.window_sd)
        self.chance, self.chance_not = special.ndtr(-self.z), special.ndtr(self.z)

    def change_mean(self, amounts: Amounts) -> Floats:
        each = amounts.contribution_rate * self.mean_hours - amounts.premium * self.chance
        return self.workers * each - amounts.expenses

    def strips(self) -> Iterator[Strip]:
        horizon = len(self.z)
        width = horizon if self.workload.random else self.band + 1
        with np.errstate(under="ignore"):
            slope = np.exp(-0.5 * self.z**2) / np.sqrt(2 * np.pi)  # of the chance, in hours
        np.divide(slope, self.window_sd, out=slope, where=self.window_sd > 0)
        for now in _runs(horizon, max(_CELLS_PER_STRIP // width, 1)):
            yield self._strip(now[:, None], np.arange(min(width, now[-1] + 1)), slope)

    def _strip(self, now: Ints, back: Ints, slope: Floats) -> Strip:
        workers, length, own_var = self.workers, self.rule.periods, self.sd**2
        then, exists = np.maximum(now - back, 0), back <= now
        overlap = np.maximum(length - (self.end[now] - self.end[then]), 0)
        age = self.end[now] - then  # 1 for the last period of the window of `now`

        # One worker's own noise, counted once for each worker.
        hours = np.broadcast_to(workers * own_var * (back == 0), then.shape)
        earning = workers * own_var * ((age >= 1) & (age <= length))
        if not self.workload.random:
            covered = workers * _kernels.event_covariance(
                self.z[now], self.z[then], overlap / length
            )
            return Strip(now, then, hours, covered * exists, earning * slope[now] * exists, 0.0)

        # The economy's part, counted for every pair of workers.
        shared_hours, shared_windows, shared_earning, shared_echo = (
            np.take_along_axis(part, then, axis=1)
            for part in self._common(now[:, 0], np.arange(now[-1, 0] + 1))
        )
        same_window = overlap == length
        shared_windows = np.where(same_window, self.common_var[now], shared_windows)
        spreads = np.maximum(self.window_sd[now] * self.window_sd[then], 1e-300)
        one_worker = np.where(same_window, 1, (own_var * overlap + shared_windows) / spreads)
        two_workers = np.where(same_window & (own_var == 0), 1, shared_windows / spreads)
        z_now, z_then = self.z[now], self.z[then]
        covered = workers * (
            _kernels.event_covariance(z_now, z_then, one_worker)
            + _kernels.event_covariance(z_now, z_then, two_workers) * (workers - 1)
        )
        pairs = float(workers) ** 2
        return Strip(
            now,
            then,
            hours=(hours + pairs * shared_hours) * exists,
            covered=covered * exists,
            earning=(earning + pairs * shared_earning) * slope[now] * exists,
            echo=pairs * shared_echo * slope[then] * exists,
        )

    def _common(self, now: Ints, then: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """For two runs of periods, the economy's covariance of (hours, hours), (window, window),
        (window, hours) and (hours, window)."""
        workload, length = self.workload, self.rule.periods

        def rows(periods: Ints) -> slice:
            first = workload.warm_up + self.end[periods[0]] - length
            return slice(first, workload.warm_up + periods[-1] + 1)

        def own(table: Floats, periods: Ints) -> Floats:
            return table[-len(periods) :]

        def windows(table: Floats, periods: Ints) -> Floats:
            running = np.cumsum(np.pad(table, ((1, 0), (0, 0))), axis=0)
            start = self.end[periods] - self.end[periods[0]]
            sums: Floats = running[start + length] - running[start]
            return sums

        down, across = rows(now), rows(then)
        table = workload.swings.covariance(workload.periods[down], workload.periods[across])
        table *= np.outer(workload.mean[down], workload.mean[across])
        of_hours, of_windows = own(table, now).T, windows(table, now).T
        return (
            own(of_hours, then).T,
            windows(of_windows, then).T,
            own(of_windows, then).T,
            windows(of_hours, then).T,
        )


def _runs(count: int, size: int) -> Iterator[Ints]:
    return (np.arange(start, min(start + size, count)) for start in range(0, count, size))
