"""A short run of the exact engine, from which the shortcut learns a fund."""

from typing import NamedTuple

import numpy as np

from fundsim import _kernels
from fundsim._base import limits
from fundsim._base.arrays import Floats, Singles
from fundsim._base.errors import InputError
from fundsim._base.seeds import stream_key
from fundsim._engine.members.batches import Batch, Checkpoint, most_parts
from fundsim._engine.members.design import Design
from fundsim._engine.members.exact import block_paths, membership
from fundsim._engine.members.shocks import TILE
from fundsim._engine.members.workload import Workload
from fundsim._model.fund import Fund, terms_of

PARTS = 32  # into which the paths are split, to measure the fit's error
_LARGEST_CREW = 2048
_FEWEST_RUNS, _MOST_RUNS = 2048, 2**15  # of a crew of that size
_PATHS_PER_RUN = {False: 56, True: 88}  # a random economy outweighs the pilot's error
_MOST_CELLS = 2**19
_MOST_SHARES = 8
_SECOND_CREW = 2**40  # the paths on which the same economy meets other luck


class Sample(NamedTuple):
    """Totals for one member, as (shares, paths, horizon). Under a random economy, the shares are
    two whole crews on the same paths of it. Otherwise they are independent parts of one crew."""

    hours: Floats  # less what the economy leads one to expect
    covered: Floats
    multiplier: Floats  # (paths, horizon)
    series: Singles  # (rows, paths); see `Design`


class Pilot:
    """Where members are alike, a crew of bounded size stands for a fund of any size."""

    def __init__(self, fund: Fund, workload: Workload, key: int, paths: int) -> None:
        if (horizon := workload.horizon) > limits.PILOT_HORIZON:
            raise InputError(
                f"for this fund, the asymptotic method takes at most {limits.PILOT_HORIZON:,} "
                'periods; use simulate with method="exact"'
            )
        terms = terms_of(fund)
        self.workload, self.workers, self.key = workload, fund.workers, stream_key(key + 2**256)
        self.crew = fund.workers if workload.opened else min(fund.workers, _LARGEST_CREW)
        self.members = membership(fund, self.crew, workload)
        self.deciding = np.max([part.deciding(horizon) for part in terms.eligibility.parts], axis=0)
        self.mean_hours = terms.supply.expected(horizon)
        self.design = Design.of(terms.eligibility, workload, float(self.mean_hours.mean()))
        if workload.stress is not None:
            self.mean_hours = self.mean_hours * workload.stress[workload.warm_up :]

        runs = min(max(paths // _PATHS_PER_RUN[workload.random], _FEWEST_RUNS), _MOST_RUNS)
        runs = runs * _LARGEST_CREW // min(self.crew, _LARGEST_CREW)
        wanted = min(runs // (2 if workload.random else 1), max(_MOST_CELLS // horizon, 1024))
        self.paths = -(-wanted // PARTS) * PARTS
        self.block_paths = max(block_paths(self.members, workload) // TILE, 1) * TILE

    def run(self, first: int, stop: int, checkpoint: Checkpoint) -> Sample:
        workload, paths, size = self.workload, stop - first, self.members.size
        shocks = workload.shocks(self.key, first, paths)
        multiplier, tiles = workload.multiplier(shocks), workload.multiplier_tiles(shocks)
        if tiles is None:
            shares = min(most_parts(size), _MOST_SHARES)
            batches = [Batch(self.key, first, paths, checkpoint, i, shares) for i in range(shares)]
            swing, series = np.ones((paths, workload.horizon)), np.empty((0, paths), np.float32)
        else:
            batches = [
                Batch(self.key, first + offset, paths, checkpoint) for offset in (0, _SECOND_CREW)
            ]
            swing = _kernels.untiled(tiles, paths)[:, workload.warm_up :]
            series = np.hstack(list(_kernels.surrogate_series(self.design, tiles)))[:, :paths]
        totals = np.array([self.members.totals(multiplier, batch) for batch in batches]) / self.crew
        expected = self.mean_hours * swing / (1 if workload.random else len(batches))
        return Sample(totals[:, 0] - expected, totals[:, 1], swing, series)
