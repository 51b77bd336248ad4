"""The exact engine: draws every member's hours, and applies the rule."""

from collections.abc import Callable
from typing import Protocol

from fundsim import _kernels
from fundsim._base.arrays import Floats
from fundsim._engine.members.batches import Batch, Checkpoint
from fundsim._engine.members.crew import Crew
from fundsim._engine.members.roster import Places
from fundsim._engine.members.shocks import Shocks
from fundsim._engine.members.workload import Draws, Workload
from fundsim._model.fund import Fund, Terms, terms_of

_CELLS_PER_BLOCK = 2**17


class Membership(Protocol):
    """Members in the form that one kernel takes."""

    @property
    def size(self) -> int: ...

    @property
    def draws_per_call(self) -> int: ...

    @property
    def fewest_paths(self) -> int: ...

    def totals(self, multiplier: Floats | None, batch: Batch) -> tuple[Floats, Floats]: ...


# By the name that an hours model's `Supply` gives.
_KERNELS: dict[str, Callable[[Terms, int, Workload], Membership]] = {
    "workers": Crew.of,
    "places": Places.of,
}


def membership(fund: Fund, workers: int, workload: Workload) -> Membership:
    terms = terms_of(fund)
    return _KERNELS[terms.supply.kernel](terms, workers, workload)


def block_paths(members: Membership, workload: Workload) -> int:
    rows = len(workload.mean)
    paths = max(members.draws_per_call // (members.size * rows), members.fewest_paths)
    return min(paths, _CELLS_PER_BLOCK // rows)


class Exact:
    claims = "drawn"

    def __init__(self, fund: Fund, workload: Workload) -> None:
        self.workload, self.members = workload, membership(fund, fund.workers, workload)
        self.block_paths = block_paths(self.members, workload)

    def draw(self, shocks: Shocks, checkpoint: Checkpoint) -> Draws:
        batch = Batch(shocks.key, shocks.first, shocks.paths, checkpoint)
        totals = self.members.totals(self.workload.multiplier(shocks), batch)
        return Draws(*map(_kernels.tiled, totals))


class Recorded:
    """The exact engine, drawing each block of the first `paths` only once."""

    claims = Exact.claims

    def __init__(self, engine: Exact, paths: int) -> None:
        self.engine, self.paths, self.block_paths = engine, paths, engine.block_paths
        self.blocks: dict[tuple[int, int], Draws] = {}

    def draw(self, shocks: Shocks, checkpoint: Checkpoint) -> Draws:
        if shocks.first >= self.paths:
            return self.engine.draw(shocks, checkpoint)
        if (block := (shocks.first, shocks.paths)) not in self.blocks:
            self.blocks[block] = self.engine.draw(shocks, checkpoint)
        return self.blocks[block]
