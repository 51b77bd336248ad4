"""The present value of a group of injured lives' benefits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import canvas, checks, limits, machine
from fundsim._base.arrays import Floats
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate, Quantile, sample_mean
from fundsim._base.seeds import Rng, resolve_seed, stream_key
from fundsim._base.words import counted, dollars, percent
from fundsim._engine.ledger.lives import Lives, lifetime
from fundsim._model.amounts import discount_factors, yearly_rate
from fundsim._model.injured import InjuredLives

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_MOST_STEPS = 10**13


@dataclass(frozen=True, repr=False, eq=False)
class PresentValue(Displayed):
    """`expected` and `sd` are in closed form. `values` has one simulated present value a path."""

    injured: InjuredLives
    interest: float
    periods_per_year: int
    seed: int
    expected: float
    sd: float
    values: Floats

    @property
    def mean(self) -> Estimate:
        """The mean of the simulated values."""
        return sample_mean(self.values)

    def quantile(self, q: float) -> Estimate:
        """The amount that is enough with probability `q`."""
        rank = math.ceil(checks.number("q", q, 0, 1, exclusive=True) * len(self.values)) - 1
        return Quantile.of(self.values, rank)

    def to_frame(self) -> pd.DataFrame:
        """The usual quantiles and their errors."""
        import pandas as pd

        rows = [(figure.value, figure.stderr) for figure in map(self.quantile, _LEVELS)]
        return pd.DataFrame(rows, pd.Index(_LEVELS, name="quantile"), ["value", "stderr"])

    def to_dict(self) -> dict[str, Any]:
        inputs = {name: getattr(self, name) for name in ("injured", "interest", "periods_per_year")}
        fields = {name: getattr(self, name) for name in ("seed", "expected", "sd", "mean")}
        quantiles = {level: self.quantile(level) for level in _LEVELS}
        inputs["paths"] = len(self.values)
        return document("present_value", inputs, **fields, quantiles=quantiles)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the distribution."""
        ax, shares = canvas.axes(ax), np.full(len(self.values), 1 / len(self.values))
        reach = max(np.ptp(self.values), 1e-6 * self.expected, 1) / 100
        span = (self.values.min() - reach, self.values.max() + reach)
        ax.hist(self.values, bins=50, range=span, weights=shares, color=canvas.COLOURS[0])
        ax.axvline(self.expected, color=canvas.COLOURS[1], label="expected")
        ax.set(xlabel="Present value of the benefits (dollars)", ylabel="Share of paths")
        canvas.in_dollars(ax.xaxis)
        canvas.in_percent(ax.yaxis)
        ax.legend(frameon=False)
        return ax

    def _summary(self) -> Summary:
        rows = [
            ("Expected", dollars(self.expected)),
            ("Standard deviation", dollars(self.sd)),
            ("Simulated mean", dollars(self.mean)),
            *((f"Enough {q:.0%} of the time", dollars(self.quantile(q))) for q in _LEVELS[-2:]),
        ]
        title = f"Present value of {len(self.injured.ages):,} injured lives' benefits"
        note = f"{counted(len(self.values), 'path')}, seed {self.seed}. ± is one standard error."
        return Summary(f"{title}, at {percent(self.interest)}", rows, notes=(note,))


def present_value(
    injured: InjuredLives,
    interest: float,
    *,
    periods_per_year: int = 12,
    paths: int = 10_000,
    rng: Rng = None,
) -> PresentValue:
    """The present value of the group's benefits for life, at a yearly rate of `interest`."""
    checks.instance("injured", injured, InjuredLives, "InjuredLives")
    interest, seed = yearly_rate("interest", interest), resolve_seed(rng)
    year = checks.whole("periods_per_year", periods_per_year, 1, limits.PERIODS_PER_YEAR)
    paths, horizon = checks.whole("paths", paths, 1, limits.PATHS), lifetime(injured, year)
    if paths * (len(injured.ages) + horizon) > _MOST_STEPS:
        raise InputError(f"paths times lives and periods is over the limit of {_MOST_STEPS:.0e}")
    machine.require_memory(24 * paths, f"a run of {paths:,} paths", "ask for fewer")
    lives, discount = Lives(injured, horizon, year), discount_factors(interest, horizon, year)

    values, key, step = np.empty(paths), stream_key(seed), max(lives.block_paths, 1)
    for first in range(0, paths, step):
        paid = lives.paid(key, first, min(step, paths - first))
        values[first : first + step] = (paid * discount).sum(axis=1)
    expected, sd = float(lives.mean() @ discount), math.sqrt(lives.variance_so_far(discount)[-1])
    return PresentValue(injured, interest, year, seed, expected, sd, values)
