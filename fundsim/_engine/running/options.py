"""How to run, as opposed to what."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from fundsim._base import checks, limits, machine
from fundsim._base.errors import InputError
from fundsim._base.seeds import Rng, resolve_seed, stream_key
from fundsim._engine.members.closed_form import obstacle
from fundsim._engine.running import pool
from fundsim._engine.running.blocks import Detail
from fundsim._model.fund import Fund

METHODS = ("exact", "asymptotic")
Progress = Callable[[int, int], object]  # called with the paths done, and the paths in all


@dataclass(frozen=True)
class Options:
    """`fits` has the last pilots, and `recordings`, unless it is None, the exact engine's last
    draws, so that the runs behind one answer can share them."""

    paths: int
    method: str
    seed: int
    threads: int
    executor: Any = None
    progress: Progress | None = None
    fits: list[Any] = field(default_factory=list, compare=False, repr=False)
    recordings: list[Any] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def checked(
        cls,
        paths: int,
        method: str,
        rng: Rng,
        threads: int | None,
        executor: Any,
        progress: Progress | None,
    ) -> Self:
        pool.check_executor(executor)
        if not (progress is None or callable(progress)):
            raise checks.refuse("progress", "None or a function of (done, total)", progress)
        return cls(
            paths=checks.whole("paths", paths, 1, limits.PATHS),
            method=checks.choice("method", method, METHODS),
            threads=machine.thread_count(threads),
            seed=resolve_seed(rng),
            executor=executor,
            progress=progress,
        )

    @property
    def key(self) -> int:
        return stream_key(self.seed)

    @property
    def exact(self) -> bool:
        return self.method == "exact"

    def check_size(self, fund: Fund, horizon: int, detail: Detail, runs: float = 1) -> None:
        """Refuse so many runs of a fund as would not end, or one that would not fit."""
        paths, exact = self.paths, self.exact
        lives = len(fund.injured.ages) if fund.injured else 0
        draws = runs * paths * (horizon * (fund.workers if exact else 1) + lives)
        if draws > limits.DRAWS:
            raise InputError(
                f"this needs {draws:.3g} draws, over the limit of {limits.DRAWS:.0e}; "
                "ask for fewer paths" + ', or for method="asymptotic"' * exact
            )
        # Two figures a path are always kept, and summarising them takes as much again.
        if detail < Detail.RESERVES:
            machine.require_memory(32 * paths, f"a run of {paths:,} paths", "ask for fewer")
        else:
            arrays = 3 if detail >= Detail.DRAWS and (exact or not in_closed_form(fund)) else 1
            size = 8 * paths * (4 + horizon * arrays)
            machine.require_memory(size, f"keeping {paths:,} paths", "keep fewer, or none")

    def inputs(self, fund: Fund, horizon: int) -> dict[str, Any]:
        """What, with the seed, settles a result."""
        return {"fund": fund, "horizon": horizon, "paths": self.paths, "method": self.method}

    def stage(self, done: int, total: int) -> Self:
        """Options for a run that is one part of a longer job, whose progress it reports."""
        if (progress := self.progress) is None:
            return self
        return replace(self, progress=lambda more, _: progress(done + more, total))

    def remembering(self) -> Self:
        """Options under which members are drawn once, however often the ledger is run."""
        return replace(self, recordings=[]) if self.recordings is None else self

    def at_home(self) -> Self:
        """The options for drawing the same paths again later, when the executor may be gone."""
        return type(self)(self.paths, self.method, self.seed, self.threads, fits=self.fits[:1])


def in_closed_form(fund: Fund) -> bool:
    """Whether the asymptotic method can do without a pilot. Its changes do not show the outgo."""
    return not (obstacle(fund) or fund.floor)
