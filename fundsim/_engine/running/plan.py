"""From funds to plain arrays, and from those to the summary of one block of paths."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from fundsim import _kernels
from fundsim._base.cautions import Caution
from fundsim._engine.ledger.books import Books, Entries
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.members.batches import Checkpoint
from fundsim._engine.members.multinormal import Conditional, Multinormal
from fundsim._engine.members.pilot import PARTS
from fundsim._engine.members.shocks import TILE, Shocks
from fundsim._engine.members.surrogate import Surrogate
from fundsim._engine.members.workload import Draws, Workload
from fundsim._engine.running.blocks import Block, Detail
from fundsim._engine.running.spread import Spread

_FIRST_TRIAL_PATH = 2**41


class Members(Protocol):
    """An engine that gives hours and coverage."""

    @property
    def block_paths(self) -> int: ...

    @property
    def claims(self) -> str: ...

    def draw(self, shocks: Shocks, checkpoint: Checkpoint) -> Draws: ...


@dataclass(eq=False)
class Plan(ABC):
    """The work for funds that differ only in their accounting, and so can share their draws.

    A plan holds arrays and frozen models, never a caller's function, so it can go to any executor.
    With `endings`, it keeps each ledger's need and closing reserve on every path.
    """

    key: int
    detail: Detail
    workload: Workload
    ledgers: list[Ledger]
    lives: Lives | None
    cautions: list[Caution]
    endings: bool

    @property
    def horizon(self) -> int:
        return self.workload.horizon

    @cached_property
    def block_paths(self) -> int:
        """Blocks depend on the model alone, so sums are merged alike on any number of threads."""
        paths, fewest = self._pace()
        paths = min(paths, self.lives.block_paths) if self.lives else paths
        return paths // TILE * TILE or max(paths, fewest)

    @property
    def trials(self) -> int:
        """How many pairs of short runs measure a pilot's error; see `Outcome`."""
        return 0

    @property
    def gain(self) -> float:
        return 1.0

    def run(self, start: int, stop: int, checkpoint: Checkpoint) -> list[Block]:
        """The blocks of a range of paths that begins with a block."""
        step = self.block_paths
        return [
            self.block(self.workload.shocks(self.key, at, min(step, stop - at)), checkpoint)
            for at in range(start, stop, step)
        ]

    def run_trials(self, trials: range, paths: int, checkpoint: Checkpoint) -> list[Block]:
        return []

    @abstractmethod
    def block(self, shocks: Shocks, checkpoint: Checkpoint) -> Block: ...

    @abstractmethod
    def _pace(self) -> tuple[int, int]:
        """The paths in a block of about 10 ms, and the fewest that are worth a block."""

    def _scans(self, paths: int, checkpoint: Checkpoint) -> Iterator[_kernels.Scan]:
        """Made one at a time, so that a large grid needs the memory of one scan."""
        for index, ledger in enumerate(self.ledgers):
            checkpoint()
            detail = Detail.RISK if index else self.detail
            summarise, keep = detail >= Detail.SUMMARY, detail >= Detail.RESERVES
            yield _kernels.Scan(paths, ledger.discount, ledger.reserves, summarise, keep)


class Tally:
    """Takes what a block keeps from each ledger's scan in turn."""

    def __init__(self, plan: Plan, paths: int) -> None:
        self.plan, self.count = plan, 0
        funds = sum(len(ledger.reserves) for ledger in plan.ledgers)
        self.block, self.row = Block(paths, np.zeros((funds, 4), np.int64)), 0
        if plan.endings:
            for name in ("needs", "closings"):
                self.block.by_path[name] = np.empty((paths, len(plan.ledgers)))

    def take(self, scan: _kernels.Scan, entries: Entries) -> None:
        block, ledger = self.block, self.plan.ledgers[self.count]
        rows = block.ruins[self.row : self.row + len(scan.ruins)]
        rows[:, :3] = scan.ruins
        if entries.acts is not None:
            rows[:, 3] = np.count_nonzero(entries.acts)
        if self.plan.endings:
            block.by_path["needs"][:, self.count] = scan.need
            closing = (ledger.reserves[0] + scan.closing) / ledger.discount[-1]
            block.by_path["closings"][:, self.count] = closing
        if scan.totals is not None:
            block.totals["ruined_at"], block.by_path["need"] = scan.ruined_at, scan.need
            block.spreads["balance"] = Spread(block.paths, scan.totals[:, 0], scan.totals[:, 1:].T)
            if entries.acts is not None:
                block.by_path["acts"] = entries.acts.astype(np.int32)
        if entries.flows is not None:
            block.totals["flows"] = entries.flows
        if scan.balances is not None:
            block.by_path["reserves"] = ledger.reserve_after(scan.balances)
        self.count, self.row = self.count + 1, self.row + len(rows)


@dataclass(eq=False)
class LedgerPlan(Plan):
    """An engine draws hours and coverage, and the ledger turns them into money."""

    members: Members

    def block(self, shocks: Shocks, checkpoint: Checkpoint) -> Block:
        return self._kept(self.members, shocks, checkpoint)

    def _pace(self) -> tuple[int, int]:
        # Claims are drawn for a whole tile of paths at once.
        insured = any(ledger.claims for ledger in self.ledgers)
        return self.members.block_paths, TILE if insured else 1

    def _kept(self, members: Members, shocks: Shocks, checkpoint: Checkpoint) -> Block:
        paths, draws = shocks.paths, members.draw(shocks, checkpoint)
        books = Books(shocks, draws, self.lives, members.claims, checkpoint)
        tally = Tally(self, paths)
        for ledger, scan in zip(self.ledgers, self._scans(paths, checkpoint), strict=True):
            tally.take(scan, books.enter(ledger, scan, scan.totals is not None))
        block, summarise = tally.block, self.detail >= Detail.SUMMARY
        sums, block.by_path["average_covered"] = _kernels.summarise_counts(
            draws.covered, paths, summarise
        )
        if summarise:
            block.spreads["covered"] = Spread(paths, draws.covered[0, :, 0].copy(), sums)
        if self.detail >= Detail.DRAWS:
            block.by_path["hours"] = _kernels.untiled(draws.hours, paths)
            covered = _kernels.untiled(draws.covered, paths)
            block.by_path["covered"] = np.rint(covered).astype(np.int64)
        return block


@dataclass(eq=False)
class PilotedPlan(LedgerPlan):
    """The engine is a shortcut that a pilot has fitted, whose own error must be measured."""

    members: Surrogate

    @property
    def trials(self) -> int:
        return PARTS

    @property
    def gain(self) -> float:
        return self.members.errors.gain

    def run_trials(self, trials: range, paths: int, checkpoint: Checkpoint) -> list[Block]:
        blocks = []
        for trial in trials:
            shocks = self.workload.shocks(self.key, _FIRST_TRIAL_PATH + trial * paths, paths)
            for sign in (1, -1):
                block = self._kept(self.members.mistaken(trial, sign), shocks, checkpoint)
                for name in ("reserves", "hours", "covered"):
                    block.by_path.pop(name, None)
                block.trial = True
                blocks.append(block)
        return blocks


@dataclass(eq=False)
class ClosedPlan(Plan):
    """The closed form of 1963 draws the fund's changes themselves, and so goes round the ledger."""

    engine: Multinormal | Conditional

    def block(self, shocks: Shocks, checkpoint: Checkpoint) -> Block:
        tally = Tally(self, shocks.paths)

        def scans() -> Iterator[_kernels.Scan]:
            for scan in self._scans(shocks.paths, checkpoint):
                yield scan
                tally.take(scan, Entries(None, None))

        self.engine.feed(shocks, scans(), self.lives.paid_in_tiles(shocks) if self.lives else None)
        return tally.block

    def _pace(self) -> tuple[int, int]:
        return self.engine.block_paths, TILE
