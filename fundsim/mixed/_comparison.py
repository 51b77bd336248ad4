"""Each approximation beside the exact distribution function."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas
from fundsim._base.arrays import Floats, Ints
from fundsim._base.display import Displayed, Summary, json_ready
from fundsim.mixed._simulation import SimulatedCounts

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MARKED_UP_TO = 40
_DECADES_SHOWN = 7


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Comparison(Displayed):
    """P(N ≤ k) by each method, from `MixedBinomial.compare`.

    `approximations` maps a method's name to its values at `k`. `simulation` is the run behind
    "monte-carlo", if one was asked for.
    """

    model: str
    k: Ints
    exact: Floats
    approximations: dict[str, Floats]
    simulation: SimulatedCounts | None

    @property
    def errors(self) -> dict[str, Floats]:
        """Each method's values less the exact ones."""
        return {method: values - self.exact for method, values in self.approximations.items()}

    @property
    def largest_errors(self) -> dict[str, float]:
        """Each method's largest absolute error."""
        return {method: float(np.abs(error).max()) for method, error in self.errors.items()}

    @property
    def best(self) -> str:
        """The method whose largest absolute error is least."""
        largest = self.largest_errors
        return min(largest, key=largest.__getitem__)

    def to_frame(self) -> pd.DataFrame:
        """A row for each k: the exact value, then each method's value and error."""
        import pandas as pd

        return pd.DataFrame(self._columns()).set_index("k")

    def to_dict(self) -> dict[str, Any]:
        """The verdict, and the columns of `to_frame` under "table", ready for strict JSON."""
        run = self.simulation
        return {
            "model": self.model,
            "best": self.best,
            "largest_errors": self.largest_errors,
            "trials": run.trials if run else None,
            "seed": run.seed if run else None,
            "table": json_ready(self._columns()),
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Each method's absolute error against k, on a log scale."""
        ax = canvas.axes(ax)
        marker = "o" if len(self.k) <= _MARKED_UP_TO else ""
        for (method, error), colour in zip(self.errors.items(), canvas.COLOURS, strict=False):
            ax.plot(self.k, np.abs(error), marker=marker, ms=4, color=colour, label=method)
        if self.simulation:
            stderr = self.simulation.stderr(self.k)
            ax.plot(self.k, stderr, ":", color=canvas.COLOURS[-1], label="its standard error")
        largest = max(self.largest_errors.values())
        if largest > 0:
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(max(ax.get_ylim()[0], largest * 10.0**-_DECADES_SHOWN), 3 * largest)
        ax.set(xlabel="Count k", ylabel="Absolute error in P(N ≤ k)", title=self.model)
        ax.legend()
        return ax

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"k": self.k, "exact": self.exact}
        for method, error in self.errors.items():
            columns |= {method: self.approximations[method], f"{method} error": error}
        if self.simulation:
            columns["monte-carlo stderr"] = self.simulation.stderr(self.k)
        return columns

    def _summary(self) -> Summary:
        rows = []
        for method, error in self.errors.items():
            worst = np.abs(error).argmax()
            rows.append((method, f"{error[worst]:+.2e}", f"{self.k[worst]:,}"))
        notes = [f"Best over these {len(self.k):,} count(s): {self.best}."]
        if run := self.simulation:
            notes.append(
                f"Monte Carlo: {run.trials:,} trials, standard error up to "
                f"{run.stderr(self.k).max():.2e}, seed {run.seed}."
            )
        title = f"Errors in P(N <= k) for {self.model}"
        return Summary(title, rows, ("method", "largest error", "at k"), notes)
