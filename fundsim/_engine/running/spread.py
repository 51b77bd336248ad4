"""Means and variances by period, with their errors, that can be merged block by block."""

from typing import NamedTuple

import numpy as np

from fundsim._base.arrays import Floats


class Spread(NamedTuple):
    """Sums of the first four powers of deviations from `origin`, shaped (4, periods).

    The origin is one of the paths, so the sums lose no digits however large the values are.
    """

    paths: int
    origin: Floats
    sums: Floats

    def merged(self, other: "Spread") -> "Spread":
        shifted = other._shifted(other.origin - self.origin)
        return Spread(self.paths + other.paths, self.origin, self.sums + shifted)

    def mean(self) -> Floats:
        return np.asarray(self.origin + self.sums[0] / self.paths)

    def variance(self) -> tuple[Floats, Floats]:
        """The unbiased variance and its standard error; NaN for one path."""
        count = self.paths if self.paths > 1 else np.nan
        _, second, _, fourth = self._shifted(-self.sums[0] / count).clip(min=0) / count
        excess = fourth - second**2 * (count - 3) / (count - 1)
        return second * count / (count - 1), np.sqrt(excess.clip(min=0) / count)

    def _shifted(self, gap: Floats) -> Floats:
        """The sums with `gap` added to every deviation, by the binomial theorem."""
        one, two, three, four = self.sums
        total = self.paths * gap
        return np.array(
            [
                one + total,
                two + gap * (2 * one + total),
                three + gap * (3 * two + gap * (3 * one + total)),
                four + gap * (4 * three + gap * (6 * two + gap * (4 * one + total))),
            ]
        )
