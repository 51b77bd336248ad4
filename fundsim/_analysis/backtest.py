"""Real coverage beside what each hours model predicts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from fundsim._analysis.hindcast import Hindcast, quiet_hindcast
from fundsim._base import canvas
from fundsim._base.arrays import Bools, Floats
from fundsim._base.cautions import announce
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._base.seeds import Rng
from fundsim._base.words import percent
from fundsim._engine.members.closed_form import standardised
from fundsim._engine.running.options import Options
from fundsim._model.eligibility import Eligibility
from fundsim._model.history import History, calendar_of, checked_history
from fundsim._model.hours import NormalHours, ResampledHours, supply_of
from fundsim._model.provenance import Provenance
from fundsim._model.rules import Rule, checked_rule, eligibility_of
from fundsim._model.supply import Years
from fundsim._model.window import Window

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SIMULATED_CELLS, _CELLS_AT_ONCE = 4_000_000, 2**20
_CLOSE = 0.02  # a typical miss in the share covered, within which a model serves
_LISTED_PERIODS = 36


class Prediction(NamedTuple):
    overall: Estimate
    by_period: Floats
    stderr: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Displayed):
    """The share of active member-periods covered: `real`, and by the `normal` and `resampled`
    models. `misses` has each model's root mean square gap by period, and `trust` names the smaller.

    That fit is to the history itself, and to active members only, so `advice` rests on a hindcast.
    """

    history: History
    rule: Rule
    seed: int
    periods: tuple[str, ...]
    real: float
    normal: Estimate
    resampled: Estimate
    misses: dict[str, float]
    _columns: dict[str, Any]
    _hindcast: Hindcast | str  # or why there is none

    @property
    def trust(self) -> str:
        return "resampled" if self.misses["resampled"] < self.misses["normal"] else "normal"

    @property
    def advice(self) -> str:
        """Which model to use, and why, in words."""
        misses = " and ".join(
            f"{model} by {100 * miss:.1f}" for model, miss in self.misses.items() if miss >= 0
        )
        text = (
            f"The {self.trust} model fits the record better. Typical misses, in percentage points: "
            f"{misses}."
        )
        # A small fund's real shares are noisy, so that even the true model would miss them.
        noise = math.sqrt(self.real * (1 - self.real) / self._columns["members"].mean())
        if self.misses[self.trust] > max(_CLOSE, 1.5 * noise):
            text += " Neither follows the periods closely: look for a trend or an economy."
        text += " A fit says little of a forecast"
        if isinstance(ahead := self._hindcast, str):
            return f"{text}, and none could be tested: {ahead}."
        hours = ", ".join(
            f"{model} {row['hours']:+.1%}"
            for model, row in ahead.misses.items()
            if row["hours"] > -2
        )
        return f"{text}. In a hindcast, total hours were missed thus: {hours}. {ahead.advice}"

    def to_frame(self) -> pd.DataFrame:
        """The members active and the shares covered, with a row for each period tested."""
        import pandas as pd

        return pd.DataFrame(self._columns, pd.Index(self.periods, name="period"))

    def to_dict(self) -> dict[str, Any]:
        names = ("seed", "real", "normal", "resampled", "misses", "trust", "advice", "periods")
        fields = {name: getattr(self, name) for name in names}
        inputs = {"history": self.history, "rule": self.rule}
        return document("backtest", inputs, **fields, by_period=self._columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the three shares by period."""
        ax, places = canvas.axes(ax), np.arange(len(self.periods))
        ax.plot(places, self._columns["real"], "o-", color="black", markersize=4, label="real")
        for model, colour, style in zip(self.misses, canvas.COLOURS, ("--", "-."), strict=False):
            ax.plot(places, self._columns[model], style, color=colour, label=model)
        ticks = places[:: -(-len(places) // 6)]
        ax.set_xticks(ticks, [self.periods[t] for t in ticks])
        ax.set(xlabel="Period", ylabel="Share of active members covered")
        canvas.in_percent(ax.yaxis)
        ax.legend(frameon=False)
        return ax

    def _summary(self) -> Summary:
        def shown(share: Estimate) -> str:
            if math.isnan(share.value):
                return share.note
            return percent(share) if share.stderr else f"{share.value:.1%}"

        def row(t: int) -> tuple[str, ...]:
            shares = (
                Estimate(self._columns[model][t], self._columns[f"{model}_stderr"][t])
                for model in self.misses
            )
            return (self.periods[t], f"{self._columns['real'][t]:.1%}", *map(shown, shares))

        listed = range(len(self.periods))[-_LISTED_PERIODS:]
        rows = [
            *map(row, listed),
            ("Overall", f"{self.real:.1%}", *map(shown, (self.normal, self.resampled))),
        ]
        cut = [f"The last {len(listed)} periods are listed."] * (len(listed) < len(self.periods))
        notes = (self.advice, *cut, f"Seed {self.seed}. ± is one standard error.")
        return Summary("Share of members covered", rows, ("", "Real", "Normal", "Resampled"), notes)


def backtest(history: History, rule: Rule, *, rng: Rng = None) -> Backtest:
    """Apply `rule` to the real hours, and to hours from each model fitted to them.

    The models' members join and leave when the real ones did. The history's first period is the
    rule's period 1, and periods whose windows reach back before it are left out.
    """
    checked_history(history)
    terms = eligibility_of(checked_rule("rule", rule), calendar_of(history))
    options, periods = Options.checked(1, "exact", rng, None, None, None), history.hours.shape[1]
    generator, active = np.random.default_rng(options.seed), ~np.isnan(history.hours)
    tested = terms.testable(periods)
    if not tested.any():
        raise InputError(f"the history's {periods} periods are too few to fill the rule's window")

    def simulated(draw: Callable[[int], Floats]) -> Prediction:
        return _simulated(draw, terms, active, tested)

    fit = supply_of(NormalHours.fit(history))
    means = fit.shared(1 - periods, 0)
    if len(terms.parts) == 1 and terms.windows and not hasattr(rule, "rules"):
        normal = _closed_form(means, fit.sd, terms.windows[0], active, tested)
    else:
        normal = simulated(lambda count: generator.normal(means, fit.sd, (count, periods)))
    try:
        resampled = simulated(
            _resampler(supply_of(ResampledHours(history)).years, periods, generator)
        )
    except InputError:
        unknown = np.full(tested.sum(), math.nan)
        resampled = Prediction(Estimate(math.nan, math.nan, "needs a whole year"), unknown, unknown)

    members = active.sum(axis=0)[tested]
    real = (rule.covered(history) & active).sum(axis=0)[tested] / members
    columns, misses = {"members": members, "real": real}, {}
    for model, prediction in (("normal", normal), ("resampled", resampled)):
        columns |= {model: prediction.by_period, f"{model}_stderr": prediction.stderr}
        misses[model] = math.sqrt(np.average((prediction.by_period - real) ** 2, weights=members))
    labels = tuple(history.periods[t] for t in np.flatnonzero(tested))
    overall = float(np.average(real, weights=members))
    ahead: Hindcast | str
    try:
        ahead = quiet_hindcast(history, rule, None, options)
    except InputError as reason:
        ahead = str(reason)
    announce(Provenance.of(history).doubts())
    shares = overall, normal.overall, resampled.overall
    return Backtest(history, rule, options.seed, labels, *shares, misses, columns, ahead)


def _closed_form(
    means: Floats, sd: float, rule: Window, active: Bools, tested: Bools
) -> Prediction:
    warm_up = rule.warm_up
    worked = np.pad(active, ((0, 0), (warm_up, 0))).astype(float)
    shortfall = rule.shortfall(worked * np.pad(means, (warm_up, 0)), warm_up)
    chance = special.ndtr(-standardised(shortfall, sd * np.sqrt(rule.totals(worked, warm_up))))
    covered, members = (chance * active).sum(axis=0)[tested], active.sum(axis=0)[tested]
    overall = Estimate(float(covered.sum() / members.sum()), 0.0)
    return Prediction(overall, covered / members, np.zeros(len(members)))


def _resampler(
    years: Years | None, periods: int, generator: np.random.Generator
) -> Callable[[int], Floats]:
    assert years
    pool, counts = years
    starts, spanned = np.cumsum(counts) - counts, -(-periods // pool.shape[1])

    def draw(count: int) -> Floats:
        member = generator.integers(len(counts), size=(count, 1))
        picked = starts[member] + generator.integers(counts[member], size=(count, spanned))
        return np.asarray(pool[picked].reshape(count, -1)[:, -periods:])

    return draw


def _simulated(
    draw: Callable[[int], Floats], rule: Eligibility, active: Bools, tested: Bools
) -> Prediction:
    """Each real member's span is filled with drawn hours, the same number of times."""
    members, periods = active.shape
    rows = members * -(-_SIMULATED_CELLS // active.size)
    step = max(_CELLS_AT_ONCE // periods, 1)
    covered, present, by_row = np.zeros(tested.sum()), np.zeros(tested.sum()), []
    for first in range(0, rows, step):
        spans = active[np.arange(first, min(first + step, rows)) % members]
        cover = (rule.covered(draw(len(spans)) * spans) & spans)[:, tested]
        covered += cover.sum(axis=0)
        present += spans[:, tested].sum(axis=0)
        by_row.append([cover.sum(axis=1), spans[:, tested].sum(axis=1)])

    # One member's periods are not independent, so the overall error is taken across members.
    each_covered, each_present = np.concatenate(by_row, axis=1)
    overall, shares = covered.sum() / present.sum(), covered / present
    error = np.linalg.norm(each_covered - overall * each_present) / present.sum()
    return Prediction(
        Estimate(float(overall), float(error)), shares, np.sqrt(shares * (1 - shares) / present)
    )
