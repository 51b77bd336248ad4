"""Sampling in two phases: a cheap guess on every path, and the exact engine where it matters.

The fund-wide shocks are first cut into strata, along the direction in which they do most harm.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fundsim._base.arrays import Bools, Floats, Singles
from fundsim._engine.members.batches import Checkpoint
from fundsim._engine.members.shocks import Shocks
from fundsim._engine.running.plan import Plan

EDGES = np.concatenate([[-np.inf, -1.5, -0.75], np.arange(0, 4, 0.2), [4, 4.5, 5, 5.5, np.inf]])
WEIGHTS = special.ndtr(-EDGES[:-1]) - special.ndtr(-EDGES[1:])
_STRATUM_BITS = 44  # each stratum has paths of its own
_HEAVY_TAILS = 1.4


class Odds(NamedTuple):
    """The exact need is about the guessed one plus `bias`, give or take `spread`."""

    reserve: float
    bias: float
    spread: float
    least_doubt: float

    def of(self, guesses: Floats) -> tuple[Floats, Floats]:
        """The chance of ruin on each path; and the variance about it, which errs high."""
        z = (guesses + self.bias - self.reserve) / self.spread
        wary = special.expit(-_HEAVY_TAILS * np.abs(z))
        return special.ndtr(z), wary * (1 - wary) + self.least_doubt


@dataclass(frozen=True, eq=False)
class Sampler:
    """`guess` and `exact` are plans that keep each path's need. A path goes on to the exact engine
    with a chance of its stratum's `eagerness` times the root of its doubt."""

    guess: Plan
    exact: Plan
    direction: dict[str, Singles]
    odds: Odds | None = None
    eagerness: Floats | None = None

    def shocks(self, stratum: int, first: int, paths: int) -> tuple[Shocks, Floats]:
        """Shocks moved along the direction into a stratum, and a uniform draw for each path."""
        first += (stratum + 1) << _STRATUM_BITS
        shocks = self.guess.workload.shocks(self.guess.key, first, paths)
        along = sum(part @ shocks.of(source) for source, part in self.direction.items())
        place, luck = np.random.default_rng([shocks.key, first]).random((2, *np.shape(along)))
        beyond = special.ndtr(-EDGES[stratum + 1]) + WEIGHTS[stratum] * place.clip(min=1e-16)
        move = (-special.ndtri(beyond.clip(max=1 - 1e-16)) - along).astype(np.float32)
        for source, part in self.direction.items():
            shocks.drawn[source] += part[:, None] * move[:, None, :]
        return shocks, luck.ravel()[:paths]

    def guesses(self, stratum: int, first: int, paths: int, checkpoint: Checkpoint) -> Floats:
        return needs(self.guess, self.shocks(stratum, first, paths)[0], checkpoint)

    def misses(self, stratum: int, first: int, chosen: Bools, checkpoint: Checkpoint) -> Floats:
        """The exact need less the guessed one, on the chosen paths from `first` on."""
        shocks = self.shocks(stratum, first, len(chosen))[0].of_some(np.flatnonzero(chosen))
        return needs(self.exact, shocks, checkpoint) - needs(self.guess, shocks, checkpoint)

    def sums(self, stratum: int, start: int, stop: int, checkpoint: Checkpoint) -> Floats:
        """The paths, the exact ones among them, and the sum of a figure whose mean is the risk in
        the stratum, and of its square."""
        assert self.odds
        assert self.eagerness is not None
        step, sums = self.guess.block_paths, np.zeros(4)
        for first in range(start, stop, step):
            shocks, luck = self.shocks(stratum, first, min(step, stop - first))
            figures, doubt = self.odds.of(needs(self.guess, shocks, checkpoint))
            chance = np.minimum(self.eagerness[stratum] * np.sqrt(doubt), 1)
            if len(chosen := np.flatnonzero(luck < chance)):
                ruined = needs(self.exact, shocks.of_some(chosen), checkpoint) >= self.odds.reserve
                figures[chosen] += (ruined - figures[chosen]) / chance[chosen]
            sums += len(figures), len(chosen), figures.sum(), (figures**2).sum()
        return sums


def needs(plan: Plan, shocks: Shocks, checkpoint: Checkpoint) -> Floats:
    return np.asarray(plan.block(shocks, checkpoint).by_path["needs"][:, 0])


def harmful_direction(guess: Plan, paths: int, checkpoint: Checkpoint) -> dict[str, Singles]:
    """The unit vector of shocks along which the need of the worse paths grows fastest."""
    shocks = guess.workload.shocks(guess.key, 1 << (_STRATUM_BITS - 1), paths)
    need = needs(guess, shocks, checkpoint)
    worse = np.argsort(need, kind="stable")[-paths // 3 :]
    columns = [np.hstack(list(tiles))[:, worse] for tiles in shocks.drawn.values()]
    table = np.vstack(columns).astype(float)
    table -= table.mean(axis=1, keepdims=True)
    gram = table @ table.T
    slopes = np.linalg.solve(gram + np.eye(len(gram)), table @ (need[worse] - need[worse].mean()))
    slopes = slopes / np.linalg.norm(slopes) if slopes.any() else np.eye(len(slopes))[0]
    parts = np.split(slopes.astype(np.float32), np.cumsum([len(each) for each in columns])[:-1])
    return dict(zip(shocks.drawn, parts, strict=True))
