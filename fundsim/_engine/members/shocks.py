"""The standard normals behind whatever moves a whole fund at once, for one block of paths."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Ints, Singles

TILE = _kernels.PATHS_PER_TILE


@dataclass(frozen=True, eq=False)
class Shocks:
    """Each source has a stream of its own, which is drawn on first use, in tiles."""

    key: int
    first: int
    paths: int
    warm_up: int
    horizon: int
    periods_per_year: int
    drawn: dict[str, Singles] = field(default_factory=dict)

    def of(self, source: str) -> Singles:
        """The economy's begin with its warm-up. The trend has one for each yearly step, and the
        level of claims only one."""
        if source not in self.drawn:
            steps = self.horizon // self.periods_per_year + 1
            rows = {"trend": steps, "level": 1}.get(source, self.horizon)
            before, purpose = self.warm_up * (source == "economy"), _kernels.PURPOSES[source]
            self.drawn[source] = _kernels.normal_tiles(
                self.key, purpose, self.first, self.paths, before, rows
            )
        return self.drawn[source]

    def of_some(self, chosen: Ints) -> Self:
        """The shocks drawn so far, of the chosen paths alone, which are numbered afresh."""
        filled = np.resize(chosen, (-(-len(chosen) // TILE), TILE))
        drawn = {
            source: np.ascontiguousarray(tiles[filled // TILE, :, filled % TILE].swapaxes(1, 2))
            for source, tiles in self.drawn.items()
        }
        shape = self.warm_up, self.horizon, self.periods_per_year
        return type(self)(self.key, self.first, len(chosen), *shape, drawn)
