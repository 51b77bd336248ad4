"""Running plans block by block, and merging the blocks in order."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from fundsim._base import checks, limits, machine
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate, Proportion
from fundsim._base.seeds import Rng, resolve_seed, stream_key
from fundsim._engine.running import pool
from fundsim._engine.running.plan import METHODS, Block, Detail, Plan
from fundsim._engine.running.spread import Spread
from fundsim._model.fund import Fund

Progress = Callable[[int, int], object]  # called with the paths done, and the paths in all
_Answer = TypeVar("_Answer")
_MOST_BLOCKS_PER_TASK = 16  # an executor's round trip costs far more than a thread's


@dataclass(frozen=True)
class Options:
    """How to run, as opposed to what."""

    paths: int
    method: str
    seed: int
    threads: int
    executor: Any = None
    progress: Progress | None = None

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

    def plan(self, funds: Sequence[Fund], horizon: int, detail: Detail) -> Plan:
        self.check_size(funds[0], horizon, detail)
        return Plan(funds, horizon, self.method, stream_key(self.seed), detail)

    def check_size(self, fund: Fund, horizon: int, detail: Detail, runs: float = 1) -> None:
        """Refuse so many runs of a fund as would not end, or one that would not fit."""
        paths, exact = self.paths, self.method == "exact"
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
            size = 8 * paths * (4 + horizon * (3 if exact and detail >= Detail.DRAWS else 1))
            machine.require_memory(size, f"keeping {paths:,} paths", "keep fewer, or none")

    def inputs(self, fund: Fund, horizon: int) -> dict[str, Any]:
        """What, with the seed, settles a result."""
        return {"fund": fund, "horizon": horizon, "paths": self.paths, "method": self.method}

    def stage(self, done: int, total: int) -> Self:
        """Options for a run that is one part of a longer job, whose progress it reports."""
        if (progress := self.progress) is None:
            return self
        return replace(self, progress=lambda more, _: progress(done + more, total))


@dataclass
class Outcome:
    """The merged blocks of one plan; see `Block`."""

    paths: int
    done: int = 0
    ruins: Any = 0  # Python integers, which no number of paths can overflow
    totals: dict[str, Any] = field(default_factory=dict)
    spreads: dict[str, Spread] = field(default_factory=dict)
    by_path: dict[str, Any] = field(default_factory=dict)

    def add(self, block: Block) -> None:
        self.ruins = self.ruins + block.ruins.astype(object)
        for name, total in block.totals.items():
            self.totals[name] = self.totals.get(name, 0) + total
        for name, spread in block.spreads.items():
            self.spreads[name] = self.spreads[name].merged(spread) if self.done else spread
        for name, values in block.by_path.items():
            if not self.done:
                kind = np.int64 if name == "covered" else np.float64
                self.by_path[name] = np.empty((self.paths, *values.shape[1:]), kind)
            self.by_path[name][self.done : self.done + block.paths] = values
        self.done += block.paths

    def ruin_probability(self, fund: int = 0) -> Proportion:
        return Proportion.of(self.ruins[fund, 0], self.paths)

    def time_to_ruin(self, fund: int = 0) -> Estimate:
        count, total, squares = self.ruins[fund]
        if count == 0:
            return Estimate(math.nan, math.nan, f"none of the {self.paths:,} paths was ruined")
        if count == 1:
            return Estimate(float(total), math.nan, "only one path was ruined")
        variance = (count * squares - total**2) / (count * (count - 1))
        return Estimate(total / count, math.sqrt(variance / count))

    def average_covered(self) -> Floats | None:
        return self.by_path.get("average_covered")


def run_plans(
    plans: Sequence[Plan], options: Options, answer: Callable[[int, Outcome], _Answer]
) -> list[_Answer]:
    """Run each plan, and keep only what `answer` makes of its index and its outcome."""
    paths, answers = options.paths, list[_Answer]()
    blocks = sum(-(-paths // plan.block_paths) for plan in plans)
    batch = 1
    if options.executor is not None:
        even_share = blocks // (2 * pool.in_flight(options.executor, options.threads))
        batch = min(max(even_share, 1), _MOST_BLOCKS_PER_TASK)

    def tasks() -> Iterator[pool.Task[list[Block]]]:
        for plan in plans:
            step = batch * plan.block_paths
            for start in range(0, paths, step):
                yield partial(plan.run, start, min(start + step, paths))

    outcome = Outcome(paths)

    def take(finished: list[Block]) -> None:
        nonlocal outcome
        for block in finished:
            outcome.add(block)
        if options.progress:
            options.progress(len(answers) * paths + outcome.done, len(plans) * paths)
        if outcome.done == paths:
            answers.append(answer(len(answers), outcome))
            outcome = Outcome(paths)

    pool.run_in_order(tasks(), take, min(options.threads, blocks), options.executor)
    return answers


def run_plan(plan: Plan, options: Options) -> Outcome:
    return run_plans([plan], options, lambda _, outcome: outcome)[0]
