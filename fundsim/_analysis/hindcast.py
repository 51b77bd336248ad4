"""Forecasts of a history's last periods, made without them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from fundsim._base import canvas, checks
from fundsim._base.arrays import Floats
from fundsim._base.cautions import Caution, announce, messages, note
from fundsim._base.display import Displayed, Summary, document
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._base.seeds import Rng
from fundsim._base.words import counted, from_to, percent, period_word
from fundsim._engine.results.periods import label_periods
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options
from fundsim._engine.running.planning import plan_for
from fundsim._engine.running.runner import run_plan
from fundsim._model.fund import Fund, from_record
from fundsim._model.history import History, calendar_of, checked_history
from fundsim._model.hours import fitted_hours, hours_kinds
from fundsim._model.opening import Opening
from fundsim._model.provenance import Provenance
from fundsim._model.rules import (
    Rule,
    checked_rule,
    counted_from_earlier,
    eligibility_of,
    numbered_beginnings,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_FIGURES = {
    "hours": "Hours",
    "covered": "Members covered",
    "covered_per_hour": "Coverage for each hour",
}
_DRAWS, _FEWEST_PATHS, _MOST_PATHS = 3 * 10**7, 200, 4000
# Misses that matter to the reserve. Hours bring their own income, so a miss in them matters less.
_MATTERS = {"hours": 0.03, "covered_per_hour": 0.01}
_BEYOND_LUCK = 2.5  # standard deviations: on either of two figures, about one sound fund in 30

Standing = Literal["close", "unclear", "off"]


class Miss(NamedTuple):
    """Forecast / real - 1, its Monte Carlo error, and how far one year's luck may take it."""

    value: float
    stderr: float
    luck: float


@dataclass(frozen=True, repr=False, eq=False)
class Hindcast(Displayed):
    """`misses[model]` has "hours", "covered" and "covered_per_hour": each the forecast over the
    real figure, less 1, for the held-out `periods` together. `misses_stderr` has their errors. They
    are NaN for a model that the earlier periods cannot support, and `notes` says why.
    """

    history: History
    rule: Rule
    seed: int
    periods: tuple[str, ...]
    notes: tuple[str, ...]
    _misses: dict[str, dict[str, Miss]]
    _columns: dict[str, Floats]
    _real: dict[str, Floats]  # over the whole history

    @property
    def misses(self) -> dict[str, dict[str, float]]:
        return {m: {n: miss.value for n, miss in row.items()} for m, row in self._misses.items()}

    @property
    def misses_stderr(self) -> dict[str, dict[str, float]]:
        return {m: {n: miss.stderr for n, miss in row.items()} for m, row in self._misses.items()}

    @property
    def best(self) -> str:
        """The model whose misses are the smallest in all."""
        made = {m: row for m, row in self.misses.items() if not math.isnan(row["hours"])}
        made = made or self.misses
        return min(made, key=lambda model: np.nansum(np.abs(list(made[model].values()))))

    @property
    def advice(self) -> str:
        """What the misses say, in words."""
        best, standing = self.best, standing_of(self, self.best)
        text = f"The {best} model forecast {from_to(self.periods[0], self.periods[-1])} best."
        if standing == "off":
            return (
                f"{text} But even it missed by more than members' luck explains. Look for a trend, "
                "a boom or slump, or missing reports, and allow for growth and an economy."
            )
        if standing == "unclear":
            text += (
                " It missed by enough to matter to the reserve, but in a fund of this size that "
                "cannot be told from members' luck."
            )
        if best != "projected" and standing_of(self, "projected") != "off":
            text += (
                " The projected model's misses are small or within luck too, and it alone follows "
                "leavers and joiners."
            )
        return text

    def to_frame(self) -> pd.DataFrame:
        """The real totals, and each model's with their errors, with a row for each period."""
        import pandas as pd

        return pd.DataFrame(self._columns, pd.Index(self.periods, name="period"))

    def to_dict(self) -> dict[str, Any]:
        names = ("seed", "misses", "misses_stderr", "best", "advice", "periods", "notes")
        inputs = {"history": self.history, "rule": self.rule, "holdout": len(self.periods)}
        fields = {name: getattr(self, name) for name in names}
        return document("hindcast", inputs, **fields, by_period=self._columns)

    def plot(self, ax: Axes | None = None, figure: str = "hours") -> Axes:
        """Draw the real "hours", or members "covered", with each model's forecast of them."""
        checks.choice("figure", figure, ("hours", "covered"))
        ax, last = canvas.axes(ax), len(self.history.periods)
        held = np.arange(last - len(self.periods), last) + 1
        shown = np.arange(max(held[0] - max(2 * self.history.periods_per_year, 4), 1), last + 1)
        ax.axvspan(held[0] - 0.5, last + 0.5, color="0.93", label="held out")
        ax.plot(shown, self._real[figure][shown - 1], ".-", color="black", label="real")
        styles = zip(reversed(self._misses), canvas.COLOURS, ("o-", "s--", "^:"), strict=False)
        for model, colour, style in styles:
            if not np.isnan(forecast := self._columns[f"{model}_{figure}"]).all():
                ax.plot(held, forecast, style, color=colour, markersize=3, label=model)
        label_periods(ax, calendar_of(self.history), last, int(shown[0]))
        ax.set_ylabel("Total hours" if figure == "hours" else _FIGURES[figure])
        ax.yaxis.set_major_formatter("{x:,.0f}")
        ax.legend(frameon=False, fontsize="small")
        return ax

    def _summary(self) -> Summary:
        def shown(miss: Miss) -> str:
            figure = "+" * (miss.value >= 0) + percent(Estimate(miss.value, miss.stderr))
            return "" if math.isnan(miss.value) else figure

        rows = [(model.title(), *map(shown, row.values())) for model, row in self._misses.items()]
        span = counted(len(self.periods), period_word(self.history.periods_per_year))
        notes = (self.advice, *self.notes, f"Seed {self.seed}. ± is one standard error.")
        title = f"Forecasts of {span} held out: how far each is over the real"
        return Summary(title, rows, ("", *_FIGURES.values()), notes)


def standing_of(result: Hindcast, model: str) -> Standing:
    """A model is "close" if no miss matters to the reserve, "off" if one that does is beyond
    members' luck, and "unclear" otherwise. A miss that is NaN counts as beyond it."""
    misses = result._misses[model]
    large = [misses[n] for n, most in _MATTERS.items() if not abs(misses[n].value) <= most]
    if not large:
        return "close"
    return "unclear" if all(abs(m.value) <= _BEYOND_LUCK * m.luck for m in large) else "off"


def hindcast(history: History, rule: Rule, holdout: int | None = None, rng: Rng = None) -> Hindcast:
    """Forecast the last `holdout` periods, a year by default, with each hours model.

    Each forecast is made from the history as it stood before them, and is set beside the fund's
    real totals. As in `Rule.covered`, the history's first period is the rule's period 1.
    """
    checked_history(history)
    options = Options.checked(_FEWEST_PATHS, "exact", rng, None, None, None)
    result = quiet_hindcast(history, checked_rule("rule", rule), holdout, options)
    announce(Provenance.of(history).doubts())
    return result


def quiet_hindcast(history: History, rule: Rule, holdout: int | None, options: Options) -> Hindcast:
    """`hindcast`, for callers that have checked the arguments and given the warnings."""
    count, year, calendar = len(history.periods), history.periods_per_year, calendar_of(history)
    holdout = year if holdout is None else checks.whole("holdout", holdout, 1, 10**6)
    if count < holdout + year:
        raise InputError(
            f"a hindcast of {counted(holdout, 'period')} needs a year before them, which makes "
            f"{holdout + year}; the history has {count}"
        )
    record, past = np.nan_to_num(history.hours), history.until(history.periods[-holdout - 1])
    covered = eligibility_of(rule, calendar).covered(record, from_joining=True)
    real = {"hours": record.sum(axis=0), "covered": covered.sum(axis=0)}
    columns = {f"real_{name}": totals[-holdout:] for name, totals in real.items()}
    truth = _figures(*(totals[-holdout:] for totals in real.values()))

    misses, refusals = {}, dict[str, InputError]()
    for model in hours_kinds():
        try:
            drawn = _forecast(model, past, rule, holdout, options)
        except InputError as error:
            drawn, refusals[model] = dict.fromkeys(real, np.full((2, holdout), math.nan)), error
        for name, paths in drawn.items():
            columns[f"{model}_{name}"] = paths.mean(axis=0)
            columns[f"{model}_{name}_stderr"] = paths.std(axis=0, ddof=1) / math.sqrt(len(paths))
        misses[model] = _misses(drawn["hours"], drawn["covered"], truth)
    if len(refusals) == len(misses):
        raise InputError(f"no model can be fitted before the holdout: {refusals['normal']}")
    cautions: list[Caution] = Provenance.of(history).doubts() + numbered_beginnings(rule, calendar)
    cautions += [
        note(f"No {m} forecast from the earlier periods: {e}.") for m, e in refusals.items()
    ]
    periods = history.periods[-holdout:]
    return Hindcast(history, rule, options.seed, periods, messages(cautions), misses, columns, real)


def _forecast(
    model: str, past: History, rule: Rule, holdout: int, options: Options
) -> dict[str, Floats]:
    """Each path's totals, from the fund that a user of this model would have made."""
    arguments: dict[str, Any] = {"opening": Opening(past)} | from_record(
        fitted_hours(model, past), past
    )
    later = counted_from_earlier(rule, -len(past.periods))
    fund = Fund(**arguments, rule=later, contribution_rate=0, premium=0, reserve=0)
    paths = min(max(_DRAWS // (fund.workers * holdout), _FEWEST_PATHS), _MOST_PATHS)
    options = Options(paths, "exact", options.seed, options.threads)
    kept = run_plan(plan_for([fund], holdout, options, Detail.DRAWS), options).by_path
    return {name: kept[name] for name in ("hours", "covered")}


def _figures(hours: Floats, covered: Floats) -> Floats:
    total_hours, total_covered = np.float64(hours.sum()), np.float64(covered.sum())
    per_hour = total_covered / total_hours if total_hours > 0 else math.nan
    return np.array([total_hours, total_covered, per_hour])


def _misses(hours: Floats, covered: Floats, truth: Floats) -> dict[str, Miss]:
    forecast = _figures(hours.mean(axis=0), covered.mean(axis=0))
    worked, bought = hours.sum(axis=1), covered.sum(axis=1)
    spreads = worked.std(), bought.std(), (bought - forecast[2] * worked).std() / (forecast[0] or 1)
    truth = np.where(truth > 0, truth, math.nan)
    return {
        name: Miss(float(value - 1), float(luck / math.sqrt(len(hours))), float(luck))
        for name, value, luck in zip(_FIGURES, forecast / truth, spreads / truth, strict=True)
    }
