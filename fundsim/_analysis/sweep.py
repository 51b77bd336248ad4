"""A grid of funds on shared random numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from fundsim._analysis import parameters
from fundsim._base import checks, limits, machine
from fundsim._base.cautions import Caution, announce, messages
from fundsim._base.display import document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate, Proportion
from fundsim._base.seeds import Rng
from fundsim._engine.results.run import average_covered
from fundsim._engine.running.blocks import Detail, Outcome
from fundsim._engine.running.options import Options, Progress, in_closed_form
from fundsim._engine.running.plan import Plan
from fundsim._engine.running.planning import cautions_of, footprint, plan_for
from fundsim._engine.running.runner import run_plans
from fundsim._model.fund import Fund, checked_run

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

Setting = tuple[tuple[str, float], ...]


class Point(NamedTuple):
    risk: Estimate
    wait: Estimate
    covered_mean: Estimate
    covered_var: Estimate
    action: Estimate | None
    pilot_error: float  # its part of the risk's


def sweep(
    fund: Fund,
    horizon: int,
    grid: Mapping[str, ArrayLike],
    *,
    paths: int = 10_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Simulate every combination of the values in `grid`, such as {"reserve": [...], "rule.hours":
    [...]}, and give a row for each. The options are those of `simulate`.

    All points share their random numbers, and each equals `simulate` with the same seed. A value
    for a `Trend` or a sequence of amounts is that of its first period, and the rest keep their
    proportions. The table's `attrs` hold the inputs and the seed.
    """
    fund, horizon = checked_run(fund, horizon)
    axes = checked_grid(fund, grid)
    options = Options.checked(paths, method, rng, threads, executor, progress)

    # Funds that differ only in their accounting share a plan; and only in their reserves, a ledger.
    # A bank's `initial` comes after its `charge`, which it would otherwise follow.
    order = sorted(axes, key=lambda name: (name == "reserve", name.endswith(".initial")))
    drawn = [(name, axes[name]) for name in order if not parameters.is_accounting(name)]
    accounting = [(name, axes[name]) for name in order if parameters.is_accounting(name)]
    runs = float(math.prod(len(values) for _, values in drawn))
    if "workers" in axes and options.exact:
        runs *= sum(axes["workers"]) / len(axes["workers"]) / fund.workers
    options.check_size(fund, horizon, Detail.RISK, runs)
    bases = dict(_vary(fund, drawn, ()))
    ledgers = math.prod(len(values) for name, values in accounting if name != "reserve")
    size = sum(footprint(base, horizon, options, ledgers) for base in bases.values())
    machine.require_memory(size, "this grid", "use fewer points")
    groups = [dict(_vary(base, accounting, setting)) for setting, base in bases.items()]
    announce(cautions_of(fund, horizon))

    places = [tuple(sorted(set.intersection(*map(set, group)))) for group in groups]
    funds = [list(group.values()) for group in groups]
    results, cautions = run_groups(funds, horizon, options, places)
    points = {
        frozenset(setting): point
        for group, result in zip(groups, results, strict=True)
        for setting, point in zip(group, result, strict=True)
    }
    settings = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    rows = [setting | _columns(points[frozenset(setting.items())]) for setting in settings]
    cautions += parameters.cautions_on(fund, axes)
    return table("sweep", rows, fund, horizon, options, cautions, grid=axes)


def run_groups(
    groups: Sequence[Sequence[Fund]], horizon: int, options: Options, places: Sequence[Setting] = ()
) -> tuple[list[list[Point]], list[Caution]]:
    """The figures of each fund, for groups of funds that differ only in their accounting.

    Given the groups' `places` in a grid, an error names its place, and the cautions are announced.
    """
    plans, shares = list[Plan](), list[tuple[int, list[int]]]()
    for index, funds in enumerate(groups):
        # Each fund gets the engine that it would have alone.
        closed = [not options.exact and in_closed_form(fund) for fund in funds]
        for kind in set(closed):
            shares.append((index, [i for i, each in enumerate(closed) if each == kind]))
            with _naming(places[index] if places else ()):
                some = [funds[i] for i in shares[-1][1]]
                plans.append(plan_for(some, horizon, options, Detail.RISK))
    cautions = [caution for plan in plans for caution in plan.cautions]
    announce(cautions if places else ())
    found: list[dict[int, Point]] = [{} for _ in groups]

    def take(share: int, outcome: Outcome) -> None:
        index, members = shares[share]
        covered = average_covered(groups[index][members[0]], horizon, outcome)
        for row, i in enumerate(members):
            risk, wait = outcome.ruin_probability(row), outcome.time_to_ruin(row)
            action = outcome.action_probability(row) if groups[index][i].policy else None
            found[index][i] = Point(risk, wait, *covered, action, outcome.ruin_pilot_error(row))

    run_plans(plans, options, take)
    return [[points[i] for i in range(len(points))] for points in found], cautions


def table(
    kind: str,
    rows: list[dict[str, Any]],
    fund: Fund,
    horizon: int,
    options: Options,
    cautions: Iterable[Caution] = (),
    **inputs: object,
) -> pd.DataFrame:
    """A DataFrame that carries its inputs and seed in `attrs`, for exports and plots."""
    import pandas as pd

    frame, run = pd.DataFrame(rows), options.inputs(fund, horizon)
    notes = messages([*cautions, *cautions_of(fund, horizon)])
    frame.attrs.update(document(kind, run | inputs, seed=options.seed, notes=notes))
    return frame


def risk_of(value: float, stderr: float, paths: int) -> Estimate:
    """A chance from a table's columns. One of none or all has no error, but has an interval."""
    return Estimate(value, stderr) if 0 < value < 1 else Proportion.of(round(value * paths), paths)


def checked_values(name: str, values: object) -> list[float]:
    """The values along one axis of a grid. Integers stay integers."""
    numbers = checks.array(name, values, ndim=1)
    if not 1 <= len(numbers) <= limits.GRID_POINTS:
        raise InputError(f"{name} must have 1 to {limits.GRID_POINTS:,} values")
    whole = (numbers == numbers.round()).all() and abs(numbers).max() < 2**53
    return list((numbers.astype(int) if whole else numbers).tolist())


def checked_grid(fund: Fund, grid: object) -> dict[str, list[float]]:
    if not isinstance(grid, Mapping) or not grid:
        raise checks.refuse("grid", 'a mapping such as {"reserve": [1e5, 2e5]}', grid)
    axes = {parameters.checked(fund, name): checked_values(name, grid[name]) for name in grid}
    if twice := [name for name in axes if parameters.alias(name) in axes]:
        both = f"{twice[0]} and {parameters.alias(twice[0])}"
        raise InputError(f"grid has {both}, which are the same number")
    if (count := math.prod(map(len, axes.values()))) > limits.GRID_POINTS:
        raise InputError(f"grid has {count:,} points; the limit is {limits.GRID_POINTS:,}")
    return axes


def _vary(
    fund: Fund, axes: Sequence[tuple[str, list[float]]], setting: Setting
) -> Iterator[tuple[Setting, Fund]]:
    if not axes:
        yield setting, fund
        return
    (name, values), *rest = axes
    for value in dict.fromkeys(values):
        with _naming(longer := (*setting, (name, value))):
            changed = parameters.with_value(fund, name, value)
        yield from _vary(changed, rest, longer)


@contextmanager
def _naming(setting: Setting) -> Iterator[None]:
    """Say at which point of the grid an error arose."""
    try:
        yield
    except InputError as error:
        place = ", ".join(f"{name} = {value:g}" for name, value in setting)
        raise InputError(f"at {place}: {error}" if place else str(error)) from None


def _columns(point: Point) -> dict[str, float]:
    columns = {
        "ruin_probability": point.risk.value,
        "ruin_stderr": point.risk.stderr,
        "time_to_ruin": point.wait.value,
        "average_covered_mean": point.covered_mean.value,
        "average_covered_var": point.covered_var.value,
        "time_to_ruin_stderr": point.wait.stderr,
        "average_covered_mean_stderr": point.covered_mean.stderr,
        "average_covered_var_stderr": point.covered_var.stderr,
    }
    if point.action:
        columns |= {"action_probability": point.action.value, "action_stderr": point.action.stderr}
    return columns
