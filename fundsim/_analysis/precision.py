"""The exact model's risk, to a stated error."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from fundsim._analysis.two_phase import PATIENCE, SEARCH, Costs, Target, TwoPhase, check_work
from fundsim._base import checks, limits
from fundsim._base.cautions import announce, messages
from fundsim._base.display import document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate, Proportion
from fundsim._base.seeds import Rng
from fundsim._engine.running import pool
from fundsim._engine.running.blocks import Block, Detail
from fundsim._engine.running.options import Options, Progress
from fundsim._engine.running.plan import Plan
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._engine.running.runner import blocks_per_task
from fundsim._model.fund import Fund, checked_run

_FIRST_PATHS = 256
_WORTH_SETTING_UP = 6  # times the set-up's cost; a wasted one then adds only a sixth
_MEASURED = 100  # ruins


@dataclass(frozen=True, repr=False, kw_only=True)
class Risk(Estimate):
    """`exact_paths` counts the paths of the exact engine behind the figure, set-up aside."""

    seed: int
    exact_paths: int
    notes: tuple[str, ...]
    _found: Estimate = field(compare=False)
    _inputs: dict[str, Any] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("seed", "exact_paths", "notes")}
        figure = super().to_dict()
        return document(
            "ruin_probability", self._inputs, **figure, **fields, ruin_probability=figure
        )

    def _interval(self, tail: float) -> tuple[float, float]:
        low, high = self._found.interval(1 - 2 * tail)
        return max(low, 0.0), min(high, 1.0)


def ruin_probability(
    fund: Fund,
    horizon: int,
    *,
    rtol: float = 0.01,
    atol: float = 1e-6,
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Risk:
    """The exact model's chance of ruin, with a standard error of at most about `rtol` times itself,
    or `atol` if that is more. The other options are those of `simulate`.

    The exact engine runs only where a cheap guess leaves ruin in doubt, and on a weighted sample of
    the other paths, so the answer is unbiased however poor the guess. Where that gains nothing,
    plain runs are made. For a risk too small to measure, the `note` gives an upper bound.
    """
    fund, horizon = checked_run(fund, horizon)
    target = Target(checks.number("rtol", rtol, 0, 1), checks.number("atol", atol, 0, 1))
    if not (rtol >= 1e-5 or atol >= 1e-7):
        raise InputError("rtol must be at least 1e-05, unless atol is at least 1e-07")
    options = Options.checked(_FIRST_PATHS, "exact", rng, threads, executor, progress)
    options = replace(options, progress=(meter := Meter(progress)))
    plan = plan_for([fund], horizon, options, Detail.RISK)
    announce(cautions := plan.cautions + cautions_of(fund, horizon))

    plain, costs, found = PlainRuns(plan, options, target), Costs.of(fund, plan), None
    while found is None and plain.wanted() > plain.paths:
        # With few ruins so far, this is far below the paths that will turn out to be wanted.
        if (
            plain.paths
            and plain.wanted(cautious=True) * costs.exact > _WORTH_SETTING_UP * costs.set_up
        ):
            sampling = TwoPhase(fund, horizon, options, target, costs)
            found, costs = sampling.run(), costs._replace(set_up=math.inf)
        elif plain.hopeless(costs.exact):
            break
        else:
            plain.extend()
    estimate, exact_paths = found or (plain.estimate(), plain.paths)
    if progress:
        progress(meter.done, meter.done)
    return Risk(
        estimate.value,
        estimate.stderr,
        estimate.note,
        seed=options.seed,
        exact_paths=exact_paths,
        notes=messages(cautions),
        _found=estimate,
        _inputs={"fund": fund, "horizon": horizon, "rtol": target.rtol, "atol": target.atol},
    )


class Meter:
    """Progress that never runs backwards, though the kind of path being counted may change."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress, self.done = progress, 0

    def __call__(self, done: int, total: int) -> None:
        self.done = max(self.done, done)
        if self.progress:
            self.progress(self.done, max(total, self.done))


class PlainRuns:
    """The paths of `simulate`, in rounds that grow until the error is small enough."""

    def __init__(self, plan: Plan, options: Options, target: Target) -> None:
        self.plan, self.options, self.target = plan, options, target
        self.paths = self.ruins = 0

    def wanted(self, cautious: bool = False) -> float:
        """The paths that the target takes: by the best guess so far, or else at the least."""
        if not self.paths:
            return _FIRST_PATHS
        if not (self.ruins or cautious):
            return 1 / max(self.target.atol, 1e-300)
        ruins = self.ruins + cautious * (2 * math.sqrt(self.ruins) + 3)
        risk = min(ruins / self.paths, 1 - 1 / self.paths)
        return risk * (1 - risk) / self.target.error(risk) ** 2

    def hopeless(self, cost: float) -> bool:
        """Whether ruin is too rare to measure in any reasonable time."""
        rare = self.ruins < _MEASURED and self.paths * cost > SEARCH
        if rare and (not self.ruins or self.wanted() * cost > PATIENCE):
            return True
        if self.ruins >= _MEASURED:
            check_work(self.wanted() * cost)
        return False

    def extend(self) -> None:
        plan, options, wanted = self.plan, self.options, self.wanted()
        stop = math.ceil(
            min(1.01 * wanted, max((4 if self.ruins > 9 else 2) * self.paths, _FIRST_PATHS))
        )
        blocks = -(-(stop - self.paths) // plan.block_paths)
        step = plan.block_paths * blocks_per_task(blocks, options)

        def take(finished: list[Block]) -> None:
            self.paths += sum(block.paths for block in finished)
            self.ruins += sum(int(block.ruins[0, 0]) for block in finished)
            if options.progress:
                options.progress(self.paths, max(math.ceil(min(wanted, limits.PATHS)), stop))

        starts = range(self.paths, stop, step)
        tasks = (partial(plan.run, start, min(start + step, stop)) for start in starts)
        pool.run_in_order(tasks, take, min(options.threads, blocks), options.executor)

    def estimate(self) -> Estimate:
        found = Proportion.of(self.ruins, self.paths)
        if self.ruins and self.wanted() <= self.paths:
            return found
        note = f"too small to measure; under {found.interval()[1]:.2g} with 95% confidence"
        return Proportion(found.value, found.stderr, note, count=self.ruins, trials=self.paths)
