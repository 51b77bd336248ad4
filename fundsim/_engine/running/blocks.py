"""What is kept of a block of paths, and of all of a plan's blocks together."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from fundsim._base.arrays import Floats, Ints
from fundsim._base.estimate import Estimate, Proportion, widened
from fundsim._engine.running.spread import Spread


class Detail(IntEnum):
    """How much a run keeps. Each level includes those before it."""

    RISK = 0  # counts of ruin for every fund, and each path's average coverage
    SUMMARY = 1  # for the first fund, figures by period and each path's need
    RESERVES = 2  # every path's reserves
    DRAWS = 3  # every path's hours and coverage


@dataclass
class Block:
    """The closed form draws no coverage, and keeps no flows."""

    paths: int
    # By fund: the count, sum and sum of squares of the times of ruin, and the paths acted on.
    ruins: Ints
    totals: dict[str, Floats | Ints] = field(default_factory=dict)  # "ruined_at" and "flows"
    spreads: dict[str, Spread] = field(default_factory=dict)  # "balance" and "covered"
    # "need", "acts", "average_covered", "reserves", "hours", "covered", "needs", "closings"
    by_path: dict[str, Any] = field(default_factory=dict)
    trial: bool = False


@dataclass
class Outcome:
    """The merged blocks of one plan.

    A shortcut that a pilot has fitted also has `trials`: pairs of short runs, with a draw of the
    fit's error made `gain` times as large, first added and then taken away.
    """

    paths: int
    gain: float = 1.0
    done: int = 0
    ruins: Any = 0  # Python integers, which no number of paths can overflow
    totals: dict[str, Any] = field(default_factory=dict)
    spreads: dict[str, Spread] = field(default_factory=dict)
    by_path: dict[str, Any] = field(default_factory=dict)
    trials: list["Outcome"] = field(default_factory=list)

    def add(self, block: Block) -> None:
        if block.trial:
            kept = block.ruins, block.totals, block.spreads, block.by_path
            self.trials.append(Outcome(block.paths, 1, block.paths, *kept))
            return
        self.ruins = self.ruins + block.ruins.astype(object)
        for name, total in block.totals.items():
            self.totals[name] = self.totals.get(name, 0) + total
        for name, spread in block.spreads.items():
            self.spreads[name] = self.spreads[name].merged(spread) if self.done else spread
        for name, values in block.by_path.items():
            if not self.done:
                self.by_path[name] = np.empty((self.paths, *values.shape[1:]), values.dtype)
            self.by_path[name][self.done : self.done + block.paths] = values
        self.done += block.paths

    def shifts(self, figure: Callable[["Outcome"], Any]) -> Floats:
        """How each draw of the pilot's error moves a figure; one 0 if there was no pilot."""
        if not self.trials:
            return np.zeros(1)
        figures = np.array([figure(trial) for trial in self.trials], float)
        return np.asarray((figures[::2] - figures[1::2]) / (2 * self.gain))

    def pilot_error(self, figure: Callable[["Outcome"], Any]) -> Any:
        return size_of(self.shifts(figure)) if self.trials else 0.0

    def ruin_probability(self, fund: int = 0) -> Estimate:
        return self._share(fund, 0)

    def ruin_pilot_error(self, fund: int = 0) -> float:
        return float(self.pilot_error(lambda outcome: outcome.ruins[fund, 0] / outcome.paths))

    def action_probability(self, fund: int = 0) -> Estimate:
        return self._share(fund, 3)

    def time_to_ruin(self, fund: int = 0) -> Estimate:
        count, total, squares, _ = self.ruins[fund]
        if count == 0:
            return Estimate(math.nan, math.nan, f"none of the {self.paths:,} paths was ruined")
        if count == 1:
            return Estimate(float(total), math.nan, "only one path was ruined")
        mean, variance = total / count, (count * squares - total**2) / (count * (count - 1))
        error = self.pilot_error(lambda o: (o.ruins[fund, 1] - mean * o.ruins[fund, 0]) / o.paths)
        return widened(Estimate(mean, math.sqrt(variance / count)), error * self.paths / count)

    def _share(self, fund: int, column: int) -> Estimate:
        error = self.pilot_error(lambda outcome: outcome.ruins[fund, column] / outcome.paths)
        return widened(Proportion.of(self.ruins[fund, column], self.paths), error, 0, 1)


def size_of(shifts: Floats) -> Any:
    """The standard error that the pilot brings, from its `shifts` of a figure."""
    return np.sqrt((shifts**2).mean(axis=0))
