"""The shortcut for any fund: hours and coverage drawn from a law that a pilot has fitted."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats, Singles
from fundsim._base.cautions import Caution
from fundsim._engine.members.batches import Checkpoint
from fundsim._engine.members.design import Design
from fundsim._engine.members.shocks import Shocks
from fundsim._engine.members.workload import Draws, Workload

_CELLS_PER_BLOCK = 2**16


class Errors(NamedTuple):
    """A draw of the fit's error from each independent part of the pilot. A trial makes one `gain`
    times as large, so that few paths show what it does to a figure."""

    covered: Floats  # (parts, horizon)
    weights: Floats  # (parts, horizon, terms)
    log_scale: Floats  # (parts,) of the noise
    gain: float


@dataclass(frozen=True)
class Surrogate:
    """The kernel's structure; see _simd/kernels.h. Figures are for one member."""

    design: Design
    workload: Workload
    members: float
    hours: Floats
    covered: Floats
    weights: Singles
    factor: Singles
    errors: Errors
    cautions: tuple[Caution, ...]
    noisy: bool = True
    claims: str = "approximate"

    @property
    def block_paths(self) -> int:
        return _CELLS_PER_BLOCK // self.design.rows

    def draw(self, shocks: Shocks, checkpoint: Checkpoint) -> Draws:
        multiplier = self.workload.multiplier_tiles(shocks)
        paths = shocks.key, shocks.first, shocks.paths
        return Draws(*_kernels.foresee(self, multiplier, *paths, self.noisy))

    def mistaken(self, part: int, sign: int) -> Self:
        """The fit with one part's error, enlarged, added or taken away."""
        errors, gain = self.errors, sign * self.errors.gain
        return replace(
            self,
            covered=self.covered + gain * errors.covered[part],
            weights=(self.weights + gain * errors.weights[part]).astype(np.float32),
            factor=self.factor * np.float32(math.exp(gain * errors.log_scale[part])),
        )
