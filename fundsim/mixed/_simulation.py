"""Monte Carlo by both algorithms of Herbertsson (2012), indicator by indicator."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import canvas, checks
from fundsim._base.arrays import Floats, Ints, frozen
from fundsim._base.display import Displayed, Summary, json_ready
from fundsim._base.estimate import Estimate, Proportion
from fundsim._base.indicators import count_normal, count_uniform
from fundsim._base.seeds import Rng, resolve_seed
from fundsim.mixed._counts import checked_counts
from fundsim.mixed._factor import Factor
from fundsim.mixed._quiet import quiet

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MAX_DRAWS = 100_000_000


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SimulatedCounts(Displayed):
    """The count in each trial, from `MixedBinomial.simulate`. `rng=seed` repeats the run."""

    m: int
    counts: Ints
    algorithm: str
    seed: int

    @property
    def trials(self) -> int:
        return len(self.counts)

    def cdf(self, k: ArrayLike) -> Floats:
        """The share of trials with a count of at most k."""
        return self._at_most(k) / self.trials

    def sf(self, k: ArrayLike) -> Floats:
        """The share of trials with a count above k."""
        return (self.trials - self._at_most(k)) / self.trials

    def stderr(self, k: ArrayLike) -> Floats:
        """The standard error of `cdf(k)`, and of `sf(k)`."""
        return np.sqrt(self.cdf(k) * self.sf(k) / self.trials)

    def estimate(self, k: float) -> Estimate:
        """`cdf` at one k, with an exact interval that holds even if no trial fell on one side."""
        return Proportion.of(int(self._at_most(checks.number("k", k))), self.trials)

    def to_frame(self) -> pd.DataFrame:
        """A row for each count that occurred: in how many `trials`, the `cdf` and its `stderr`."""
        import pandas as pd

        return pd.DataFrame(self._columns()).set_index("k")

    def to_dict(self) -> dict[str, Any]:
        """The settings, and the columns of `to_frame` under "table", ready for strict JSON."""
        settings = {name: getattr(self, name) for name in ("m", "trials", "algorithm", "seed")}
        return settings | {"table": json_ready(self._columns())}

    def plot(self, ax: Axes | None = None) -> Axes:
        """The simulated distribution function, in a band of two standard errors."""
        ax = canvas.axes(ax)
        table = self._columns()
        k, cdf, reach = table["k"], table["cdf"], 2 * table["stderr"]
        colour = canvas.COLOURS[0]
        ax.step(np.r_[k[0], k], np.r_[0, cdf], where="post", color=colour, label="simulated")
        low, high = np.maximum(cdf - reach, 0), np.minimum(cdf + reach, 1)
        ax.fill_between(
            k, low, high, step="post", color=colour, alpha=0.25, lw=0, label="± 2 standard errors"
        )
        ax.set(xlabel="Count k", ylabel="P(N ≤ k)", title=self._title())
        ax.legend(loc="lower right")
        return ax

    @cached_property
    def _sorted(self) -> Ints:
        return np.sort(self.counts)

    def _at_most(self, k: ArrayLike) -> Ints:
        return np.searchsorted(self._sorted, checked_counts(k), side="right")

    def _columns(self) -> dict[str, Any]:
        k, trials = np.unique(self.counts, return_counts=True)
        return {"k": k, "trials": trials, "cdf": self.cdf(k), "stderr": self.stderr(k)}

    def _title(self) -> str:
        return f"{self.trials:,} trials of {self.m:,} indicators, by {self.algorithm} draws"

    def _summary(self) -> Summary:
        landmarks = np.quantile(self.counts, [0.01, 0.1, 0.5, 0.9, 0.99], method="inverted_cdf")
        rows = [(f"{k:,.0f}", str(self.estimate(k))) for k in np.unique(landmarks)]
        return Summary(self._title(), rows, ("k", "P(N <= k)"), [f"Seed: {self.seed}"])


@quiet
def simulate(factor: Factor, m: int, trials: int, algorithm: str, rng: Rng) -> SimulatedCounts:
    trials = checks.whole("trials", trials, 1, MAX_DRAWS)
    algorithm = checks.choice("algorithm", algorithm, ("uniform", "normal"))
    seed = resolve_seed(rng)
    generator = np.random.default_rng(seed)
    if algorithm == "uniform":
        counts = count_uniform(m, factor.draw(generator, trials), seed)
    else:
        counts = count_normal(m, factor.draw_thresholds(generator, trials), seed)
    return SimulatedCounts(m=m, counts=frozen(counts), algorithm=algorithm, seed=seed)
