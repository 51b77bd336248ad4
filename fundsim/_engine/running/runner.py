"""Running plans block by block, and merging the blocks in order."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from fundsim._engine.members.shocks import TILE
from fundsim._engine.running import pool
from fundsim._engine.running.blocks import Block, Outcome
from fundsim._engine.running.options import Options
from fundsim._engine.running.plan import Plan

_Answer = TypeVar("_Answer")
_MOST_BLOCKS_PER_TASK = 16  # an executor's round trip costs far more than a thread's
_TRIALS_PER_TASK = 4
_FEWEST_TRIAL_PATHS, _MOST_TRIAL_PATHS = 128, 2048


def run_plans(
    plans: Sequence[Plan], options: Options, answer: Callable[[int, Outcome], _Answer]
) -> list[_Answer]:
    """Run each plan, and keep only what `answer` makes of its index and its outcome."""
    paths, answers = options.paths, list[_Answer]()
    blocks = sum(-(-paths // plan.block_paths) + plan.trials for plan in plans)
    batch = blocks_per_task(blocks, options)
    # The trials' own luck adds to the error that they measure, so a finer answer needs longer ones.
    few = min(max(math.isqrt(3 * paths // 2), _FEWEST_TRIAL_PATHS), _MOST_TRIAL_PATHS)

    def tasks() -> Iterator[pool.Task[list[Block]]]:
        for plan in plans:
            for start in range(0, plan.trials, _TRIALS_PER_TASK):
                trials = range(start, start + _TRIALS_PER_TASK)
                yield partial(plan.run_trials, trials, few // TILE * TILE)
            step = batch * plan.block_paths
            for start in range(0, paths, step):
                yield partial(plan.run, start, min(start + step, paths))

    outcome = Outcome(paths)

    def take(finished: list[Block]) -> None:
        nonlocal outcome
        for block in finished:
            outcome.add(block)
        if options.progress and outcome.done:
            options.progress(len(answers) * paths + outcome.done, len(plans) * paths)
        if outcome.done == paths:
            outcome.gain = plans[len(answers)].gain
            answers.append(answer(len(answers), outcome))
            outcome = Outcome(paths)

    pool.run_in_order(tasks(), take, min(options.threads, blocks), options.executor)
    return answers


def run_plan(plan: Plan, options: Options) -> Outcome:
    return run_plans([plan], options, lambda _, outcome: outcome)[0]


def blocks_per_task(blocks: int, options: Options) -> int:
    if options.executor is None:
        return 1
    even_share = blocks // (2 * pool.in_flight(options.executor, options.threads))
    return min(max(even_share, 1), _MOST_BLOCKS_PER_TASK)
