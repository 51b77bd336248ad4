"""A fixed crew of workers with normal or resampled hours, as _simd/workers.h takes it.

Normal hours enter net of their mean, which is folded into the thresholds and so costs no precision.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats, Int32s
from fundsim._engine.members import quanta
from fundsim._engine.members.batches import Batch
from fundsim._engine.members.quanta import BankTerms, Extent, RuleTerms, by_member, whole
from fundsim._engine.members.workload import Workload
from fundsim._model.fund import Terms
from fundsim._model.window import Window

LARGEST_DEVIATE = 6.5556


@dataclass(frozen=True)
class Crew:
    """The kernel's Workforce structure; see _simd/kernels.h. `scale` is the quanta in an hour."""

    draws_per_call, fewest_paths = 2**24, 0  # some 10 ms

    size: int
    workload: Workload
    scale: float
    warm_up: int
    sd: float
    windows: tuple[Window, ...]
    rules: RuleTerms
    first_year: Int32s | None = None
    years: Int32s | None = None
    recent: Int32s | None = None
    bank_states: Int32s | None = None
    earned: Int32s | None = None

    @classmethod
    def of(cls, terms: Terms, workers: int, workload: Workload) -> Self:
        supply, rule, standing = terms.supply, terms.eligibility, terms.standing
        warm_up, horizon, arrays = workload.warm_up, workload.horizon, {}
        accounts = [] if standing is None else [bank.accounts(standing) for bank in rule.banks]
        recent = None if standing is None else standing.recent(warm_up)

        boom = workload.largest_multiplier()
        drawn = supply.sd * LARGEST_DEVIATE + supply.largest() * max(boom, 1)
        layoffs = bool(workload.swings.headcount)
        gain = drawn + float(workload.mean.max()) * max(boom, layoffs)
        real = 0 if recent is None else float(np.abs(recent).max())
        balances = [float(account.balance.max()) for account in accounts]
        extent = Extent(gain if layoffs else drawn, real, gain, len(workload.mean), balances)
        scale = quanta.finest_scale(rule, extent)

        if supply.years:
            arrays["first_year"] = whole(np.cumsum(np.append(0, supply.years.counts)))
            arrays["years"] = whole(supply.years.hours * scale)
        if recent is not None:
            arrays["recent"] = by_member(recent.T * scale, workers)
        if standing is not None and accounts:
            states = [
                (account.balance * scale / bank.credit, account.established, account.misses)
                for bank, account in zip(rule.banks, accounts, strict=True)
            ]
            arrays["bank_states"] = by_member(states, workers)
            bought = replace(rule, windows=()).earned(standing, horizon)
            arrays["earned"] = -by_member(bought.T, workers)
        banks = [
            BankTerms.of(bank, scale, warm_up, 1 if workload.opened else 1 - bank.warm_up)
            for bank in rule.banks
        ]
        rules = RuleTerms.of(rule, horizon, warm_up, banks)
        sd = supply.sd * scale
        return cls(workers, workload, scale, warm_up, sd, rule.windows, rules, **arrays)

    def totals(self, multiplier: Floats | None, batch: Batch) -> tuple[Floats, Floats]:
        """Total hours and members covered, each (paths, horizon)."""
        workload, first = self.workload, batch.first
        pace, climate = workload.with_layoffs(multiplier, batch.key, first, batch.paths, self.size)
        mean, own_mean = workload.mean[None], None
        if pace is not None and self.years is None:
            mean = mean * pace
        elif pace is not None:
            climate = climate._replace(pace=pace.astype(np.float32))
        if climate.last_kept is not None:  # the mean is then not everybody's
            own_mean, mean = quanta.without_drift(mean, self.scale), np.zeros_like(mean[:1])
        short_of = np.empty((len(mean), *self.rules.ends.shape), np.int32)
        for i, window in enumerate(self.windows):
            short_of[:, i] = quanta.short_of(window.shortfall(mean, self.warm_up), self.scale)
        level = quanta.without_drift(mean, self.scale) if self.rules.banks else None

        hours, covered = np.zeros((2, batch.paths, workload.horizon))
        padding = _kernels.WORKER_PADDING
        step = max(self.draws_per_call // len(workload.mean) // padding, 1) * padding
        for start, stop, hired in batch.ranges(self.size, climate.most_hires, step):
            crew, needs = (self._newcomers(), short_of.clip(min=0)) if hired else (self, short_of)
            _kernels.add_workers(
                crew,
                climate,
                needs,
                level,
                own_mean,
                batch.key,
                first,
                start,
                stop,
                hired,
                hours,
                covered,
            )
        hours /= self.scale
        hours += len(batch.members(self.size)) * mean[:, self.warm_up :]
        return hours, covered

    def _newcomers(self) -> Self:
        rules = self.rules.for_newcomers()
        return replace(self, rules=rules, recent=None, bank_states=None, earned=None)
