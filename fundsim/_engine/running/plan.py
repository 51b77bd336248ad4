"""From funds to plain arrays, and from those to the summary of one block of paths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats, Ints
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.members import cautions
from fundsim._engine.members.asymptotic import Conditional, Multinormal
from fundsim._engine.members.exact import Exact
from fundsim._engine.members.workload import Workload
from fundsim._engine.running.pool import Checkpoint
from fundsim._engine.running.spread import Spread
from fundsim._model.fund import AMOUNTS, Fund
from fundsim._model.hours import ResampledHours
from fundsim._model.opening import lookback_reach

METHODS = ("exact", "asymptotic")
_RESERVES_PER_LEDGER = 128  # keeps one scan short


class Detail(IntEnum):
    """How much a run keeps. Each level includes those before it."""

    RISK = 0  # counts of ruin for every fund, and each path's average coverage
    SUMMARY = 1  # for the first fund, figures by period and each path's need
    RESERVES = 2  # every path's reserves
    DRAWS = 3  # every path's hours and coverage


@dataclass
class Block:
    """What is left of a block of paths. Coverage comes from the exact engine only."""

    paths: int
    ruins: Ints  # (funds, 3): the count, sum and sum of squares of the times of ruin
    totals: dict[str, Floats | Ints]  # "ruined_at" and "hours", by period
    spreads: dict[str, Spread]  # "balance" and "covered", by period
    by_path: dict[str, Floats]  # "need", "average_covered", "reserves", "hours", "covered"


class Plan:
    """The work for funds that differ only in their accounting, and so can share their draws.

    A plan holds arrays and frozen models, never a caller's function, so it can go to any executor.
    """

    def __init__(
        self, funds: Sequence[Fund], horizon: int, method: str, key: int, detail: Detail
    ) -> None:
        fund, workload = funds[0], Workload.of(funds[0], horizon)
        self.horizon, self.key, self.detail = horizon, key, detail
        self.ledgers = list(_ledgers(funds, horizon))
        kind = Exact if method == "exact" else Conditional if workload.economy else Multinormal
        self.engine: Exact | Conditional | Multinormal = kind(fund, workload, self.ledgers, key)
        self.lives = fund.injured and Lives(fund.injured, horizon, fund.periods_per_year)

        self.cautions = cautions.negative_hours(fund, workload)
        if not isinstance(self.engine, Exact):
            premium_due = any(ledger.premium.any() for ledger in self.ledgers)
            self.cautions += cautions.too_few_in_doubt(self.engine.form, premium_due)

        # Blocks depend on the model alone, so sums are merged alike on any number of threads.
        paths = min(part.block_paths for part in (self.engine, self.lives) if part)
        tile = _kernels.PATHS_PER_TILE
        self.block_paths = paths // tile * tile or (max(paths, 1) if kind is Exact else tile)

    def run(self, start: int, stop: int, checkpoint: Checkpoint) -> list[Block]:
        """The blocks of a range of paths that begins with a block."""
        step = self.block_paths
        return [
            self._block(at, min(step, stop - at), checkpoint) for at in range(start, stop, step)
        ]

    def _block(self, first: int, paths: int, checkpoint: Checkpoint) -> Block:
        outgo = self.lives.paid(self.key, first, paths) if self.lives else None
        summarise, keep = self.detail >= Detail.SUMMARY, self.detail >= Detail.RESERVES
        ruins, lead = list[Ints](), list[_kernels.Scan]()

        def scans() -> Iterator[_kernels.Scan]:
            """Made one at a time, so that a large grid needs the memory of one scan."""
            for ledger in self.ledgers:
                checkpoint()
                scan = _kernels.Scan(
                    paths, ledger.discount, ledger.reserves, outgo, summarise, keep
                )
                ruins.append(scan.ruins)
                if not lead:
                    lead.append(scan)
                yield scan

        draws = self.engine.run(first, paths, scans(), checkpoint)
        (scan,), block = lead, Block(paths, np.concatenate(ruins), {}, {}, {})
        if scan.totals is not None:
            block.totals["ruined_at"], block.by_path["need"] = scan.ruined_at, scan.need
            block.spreads["balance"] = Spread(paths, scan.totals[:, 0], scan.totals[:, 1:].T)
        if scan.balances is not None:
            block.by_path["reserves"] = self.ledgers[0].reserve_after(scan.balances)
        if draws:
            sums, block.by_path["average_covered"] = _kernels.summarise_counts(draws.covered)
            if summarise:
                block.totals["hours"] = draws.hours.sum(axis=0)
                block.spreads["covered"] = Spread(paths, draws.covered[0].copy(), sums)
            if self.detail >= Detail.DRAWS:
                block.by_path |= draws._asdict()
        return block


def footprint(fund: Fund, horizon: int, method: str, ledgers: int = 1) -> int:
    """About how many bytes a plan holds, so that many plans can be refused before any is made."""
    reach = lookback_reach(fund.rule)
    cells = horizon * (8 + ledgers * (4 if method == "exact" else 6 + min(reach, horizon)))
    if fund.opening:
        cells += fund.workers * (reach + 4)
    if fund.injured:
        cells += horizon * len(set(fund.injured.ages))
    if isinstance(fund.hours, ResampledHours):
        cells += fund.hours.history.hours.size
    return 8 * cells


def _ledgers(funds: Sequence[Fund], horizon: int) -> Iterator[Ledger]:
    """Neighbouring funds that differ only in their reserves share a ledger."""
    for _, group in groupby(funds, lambda fund: [getattr(fund, n) for n in (*AMOUNTS, "interest")]):
        alike = list(group)
        for start in range(0, len(alike), _RESERVES_PER_LEDGER):
            reserves = [fund.reserve for fund in alike[start : start + _RESERVES_PER_LEDGER]]
            yield Ledger.of(alike[0], horizon, reserves)
