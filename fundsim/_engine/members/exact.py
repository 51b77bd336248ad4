"""The exact engine: draws every worker's hours, and applies the rule."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.members.crew import Crew
from fundsim._engine.members.workload import Workload
from fundsim._model.fund import Fund

_DRAWS_PER_CALL = 2**24  # some 10 ms
_CELLS_PER_BLOCK = 2**17


class Draws(NamedTuple):
    """Total hours and members covered, each (paths, horizon)."""

    hours: Floats
    covered: Floats


class Exact:
    def __init__(self, fund: Fund, workload: Workload, ledgers: list[Ledger], key: int) -> None:
        self.workers, self.workload, self.ledgers = fund.workers, workload, ledgers
        self.crew = Crew.of(fund, workload, key)
        rows = len(workload.mean)
        self.block_paths = min(_DRAWS_PER_CALL // (fund.workers * rows), _CELLS_PER_BLOCK // rows)

    def run(
        self, first: int, paths: int, scans: Iterable[_kernels.Scan], checkpoint: Callable[[], None]
    ) -> Draws:
        """Draw a block of paths, and feed it to one scan for each ledger."""
        draws = self._draw(first, paths, checkpoint)
        for ledger, scan in zip(self.ledgers, scans, strict=True):
            _kernels.scan_draws(
                scan, *draws, ledger.contribution_rate, ledger.premium, ledger.expenses
            )
        return draws

    def _draw(self, first: int, paths: int, checkpoint: Callable[[], None]) -> Draws:
        crew, workload, padding = self.crew, self.workload, _kernels.WORKER_PADDING
        mean, multiplier = workload.mean[None], None
        if (economy := workload.multiplier(crew.key, first, paths)) is not None:
            if crew.years is None:
                mean = mean * economy
            else:
                multiplier = np.maximum(economy, 0).astype(np.float32)
        short_of, level = crew.short_of(mean), crew.level(mean)

        hours, covered = np.zeros((2, paths, workload.horizon))
        step = max(_DRAWS_PER_CALL // len(workload.mean) // padding, 1) * padding
        for worker in range(0, self.workers, step):
            checkpoint()
            stop = min(worker + step, self.workers)
            _kernels.add_workers(
                crew, short_of, level, multiplier, first, worker, stop, hours, covered
            )
        hours /= crew.scale
        hours += self.workers * mean[:, workload.warm_up :]
        return Draws(hours, covered)
