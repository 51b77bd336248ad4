"""Charts of results. Each function takes Matplotlib axes, or makes them, and returns them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._analysis.hindcast import Hindcast
from fundsim._analysis.validate import Validation
from fundsim._base import canvas, checks
from fundsim._base.errors import InputError
from fundsim._base.extras import require
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._engine.results.periods import label_periods
from fundsim._engine.results.simulation import Simulation
from fundsim._model.fund import terms_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

__all__ = [
    "coverage",
    "engine_gap",
    "engines",
    "frontier",
    "hindcast",
    "reserve_fan",
    "risk_sources",
    "ruin_by_reserve",
    "ruin_curve",
]

_MARKERS = "os^Dv"  # so that curves differ in print too
_MOST_PANELS, _MOST_CURVES = 36, 35
_Z95 = 1.96
_SOURCES = {
    "members": "Members' own hours",
    "economy": "The economy",
    "trend": "Medical trend",
    "claims": "Claims",
    "returns": "Investment returns",
    "deaths": "Injured lives",
}


def coverage(table: pd.DataFrame, axes: Sequence[Axes] | None = None) -> Any:
    """The mean and the variance of members covered against the threshold, on two axes.

    `table` is a `sweep` over the rule's threshold. Each setting of its other parameters, such as
    "rule.periods", has a curve.
    """
    swept = _swept(table, "average_covered_mean", "average_covered_var")
    x = next((name for name in swept if name.endswith((".hours", ".charge"))), None)
    if x is None:
        raise InputError('table must be a sweep over a threshold, such as "rule.hours"')
    others = [
        name for name in swept if name != x and name.startswith(("rule", "hours", "econ", "work"))
    ]
    panels = _panels(axes, 2)
    titles = {
        "average_covered_mean": "Members covered, mean",
        "average_covered_var": "Members covered, variance (members²)",
    }
    for ax, (column, title) in zip(panels, titles.items(), strict=True):
        _curves(ax, table.drop_duplicates([x, *others]), x, column, f"{column}_stderr", others)
        ax.set(xlabel=_threshold_label(table, x), ylabel=title)
    return panels


def ruin_by_reserve(table: pd.DataFrame, axes: Sequence[Axes] | None = None) -> Any:
    """The ruin probability against the opening reserve, with 95% bands.

    `table` is a `sweep` over "reserve". Each "premium" has a curve, and each setting of the other
    parameters, such as the threshold and the window, has a panel.
    """
    swept = _swept(table, "reserve", "ruin_probability")
    by_curve = [name for name in swept if name in ("premium", "premium.start")]
    groups = list(_groups(table, [name for name in swept if name not in ("reserve", *by_curve)]))
    panels = _panels(axes, len(groups))
    for ax, (title, rows) in zip(panels, groups, strict=True):
        _curves(ax, rows, "reserve", "ruin_probability", "ruin_stderr", by_curve)
        ax.set(xlabel="Opening reserve (dollars)", ylabel=f"Chance of ruin{_within(table)}")
        ax.set_title(canvas.literal(title), fontsize="medium")
        canvas.in_dollars(ax.xaxis)
        canvas.in_percent(ax.yaxis)
    return panels


def reserve_fan(run: Simulation, ax: Axes | None = None) -> Axes:
    """The reserve's median over time, in bands that hold 50%, 90% and 98% of the paths."""
    checks.instance("run", run, Simulation)
    ax, colour = canvas.axes(ax), canvas.COLOURS[0]
    quantiles = run.reserve_quantiles([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
    quantiles = np.pad(quantiles, ((0, 0), (1, 0)), constant_values=run.fund.reserve)
    periods = np.arange(run.horizon + 1)
    for i, (share, shade) in enumerate(((98, "#D4E7F2"), (90, "#A6CEE4"), (50, "#66AAD1"))):
        low, high = quantiles[i], quantiles[-1 - i]
        ax.fill_between(periods, low, high, color=shade, linewidth=0, label=f"{share}% of paths")
    ax.plot(periods, quantiles[3], color=colour, label="median")
    zero = "empty" if run.fund.floor else "ruin"
    ax.axhline(0, color=canvas.COLOURS[1], linewidth=1, linestyle="--", label=zero)
    label_periods(ax, terms_of(run.fund).calendar, run.horizon)
    ax.set_ylabel("Reserve (dollars)")
    canvas.in_dollars(ax.yaxis)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top + 0.15 * (top - bottom))  # room for the legend
    ax.legend(frameon=False, loc="upper left", ncols=3, fontsize="small", columnspacing=1)
    return ax


def ruin_curve(run: Simulation, ax: Axes | None = None) -> Axes:
    """The chance of ruin by each period, with its 95% band."""
    return checks.instance("run", run, Simulation).plot(ax)


def engines(validation: Validation, ax: Axes | None = None) -> Axes:
    """The exact and the asymptotic ruin curves."""
    return checks.instance("validation", validation, Validation).plot(ax)


def engine_gap(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The error of the asymptotic ruin probability as the fund grows, from `fundsim.engine_gap`."""
    _swept(table, "workers", "gap", "gap_stderr")
    ax = canvas.axes(ax)
    gap, error = 100 * table["gap"], 100 * _Z95 * table["gap_stderr"]
    ax.errorbar(table["workers"], gap, error, fmt="o-", color=canvas.COLOURS[0], capsize=3)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set(
        xscale="log", xlabel="Members", ylabel="Asymptotic less exact risk (points, with 95% bars)"
    )
    ax.xaxis.set_major_formatter("{x:,.0f}")
    return ax


def frontier(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The largest affordable premium against the share covered, from `fundsim.frontier`."""
    _swept(table, "premium", "premium_stderr", "covered_share")
    ax, name = canvas.axes(ax), str(table.columns[0])
    rows = table.dropna(subset="premium").sort_values("covered_share")
    share, premium, error = rows["covered_share"], rows["premium"], _Z95 * rows["premium_stderr"]
    ax.errorbar(share, premium, error, fmt="o-", color=canvas.COLOURS[0], capsize=3)
    for threshold, x, y in zip(rows[name], share, premium, strict=True):
        ax.annotate(f"{threshold:,g}", (x, y), (5, 5), textcoords="offset points", fontsize="small")
    risk = table.attrs.get("inputs", {}).get("risk")
    target = f" at a {percent(risk)} risk" if risk else ""
    ax.set(
        xlabel=f"Share of members covered (labels: {_threshold_label(table, name).lower()})",
        ylabel=f"Largest premium{target}\n(dollars a {_period(table)})",
    )
    ax.margins(0.08)
    canvas.in_percent(ax.xaxis)
    canvas.in_dollars(ax.yaxis)
    return ax


def hindcast(result: Hindcast, axes: Sequence[Axes] | None = None) -> Any:
    """The real hours and members covered, with each model's forecast, on two axes."""
    checks.instance("result", result, Hindcast)
    panels = _panels(axes, 2)
    for ax, figure in zip(panels, ("hours", "covered"), strict=True):
        result.plot(ax, figure)
    return panels


def risk_sources(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each source's share of the last reserve's variance, from `fundsim.risk_sources`."""
    _swept(table, "source", "variance_share", "variance_share_stderr", "ruin_without")
    ax, rows = canvas.axes(ax), table.fillna(0).sort_values("variance_share")
    names = [canvas.literal(_SOURCES.get(source, str(source))) for source in rows["source"]]
    error = _Z95 * rows["variance_share_stderr"]
    bars = ax.barh(names, rows["variance_share"], xerr=error, color=canvas.COLOURS[0], capsize=3)
    risks = [f"risk without it: {_chance(risk)}" for risk in rows["ruin_without"]]
    ax.bar_label(bars, risks, padding=6, fontsize="small")
    whole = table.attrs.get("ruin_probability", {}).get("value")
    aside = "" if whole is None else f"\n(the risk with every source is {_chance(whole)})"
    ax.set_xlabel(f"Share of the last reserve's variance, with 95% bars{aside}")
    low, high = ax.get_xlim()
    ax.set_xlim(low, high + 0.4 * (high - low))  # room for the labels
    ax.grid(visible=False, axis="y")
    canvas.in_percent(ax.xaxis)
    return ax


def _chance(risk: float) -> str:
    return f"{100 * risk:.2g}%" if 0 < risk < 0.001 else f"{risk:.1%}" if risk else "none seen"


def _swept(table: pd.DataFrame, *needed: str) -> list[str]:
    """The parameters of a table that has the columns needed: those before its first result."""
    import pandas as pd

    columns = [str(name) for name in checks.instance("table", table, pd.DataFrame).columns]
    if missing := [name for name in needed if name not in columns]:
        raise InputError(f"table must have the column {missing[0]!r}")
    if table.empty:
        raise InputError("table has no rows")
    return columns[: columns.index("ruin_probability")] if "ruin_probability" in columns else []


def _panels(axes: Any, count: int) -> Any:
    if axes is None:
        if count > _MOST_PANELS:
            raise InputError(
                f"the table needs {count:,} panels; select rows for {_MOST_PANELS} at most"
            )
        across = 2 if count == 4 else min(count, 3)
        down = -(-count // across)
        figure = require("matplotlib.pyplot", "report").figure(
            figsize=(max(4.8 * across, 6.4), max(3.6 * down, 4.4)), layout="constrained"
        )
        axes = [figure.add_subplot(down, across, i + 1) for i in range(count)]
    given = np.array(axes, object).ravel()
    if len(given) != count:
        raise InputError(f"axes must be {count} Matplotlib axes, not {len(given)}")
    return np.array([canvas.axes(ax) for ax in given], object)


def _curves(ax: Axes, table: pd.DataFrame, x: str, y: str, stderr: str, by: list[str]) -> None:
    groups = list(_groups(table, by))
    if len(groups) > _MOST_CURVES:
        raise InputError(
            f"the table needs {len(groups):,} curves; select rows for {_MOST_CURVES} at most"
        )
    for (label, unsorted), colour, marker in zip(groups, cycle(canvas.COLOURS), cycle(_MARKERS)):
        rows = unsorted.sort_values(x)
        every = -(-len(rows) // 12)
        style = {"marker": marker, "markersize": 4, "markevery": every, "color": colour}
        ax.plot(rows[x], rows[y], label=canvas.literal(label), **style)  # type: ignore[arg-type]
        if stderr in rows:
            reach = _Z95 * rows[stderr]
            canvas.band(ax, rows[x], (rows[y] - reach).clip(lower=0), rows[y] + reach, colour)
    if by:
        ax.legend(frameon=False, fontsize="small")


def _groups(table: pd.DataFrame, by: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    if not by:
        yield "", table
        return
    for values, rows in table.groupby(by):
        settings = zip(by, values, strict=True)
        yield ", ".join(_setting(table, name, value) for name, value in settings), rows


def _setting(table: pd.DataFrame, name: str, value: Any) -> str:
    if name in ("premium", "premium.start"):
        return f"premium {dollars(float(value))}"
    if name == "rule.hours":
        return f"{value:,g} hours"
    if name == "rule.periods":
        return f"in {counted(value, _period(table))}"
    return f"{name} {value:,g}"


def _fund(table: pd.DataFrame) -> dict[str, Any]:
    return dict(table.attrs.get("inputs", {}).get("fund", {}))


def _period(table: pd.DataFrame) -> str:
    return period_word(_fund(table).get("periods_per_year", 0))


def _within(table: pd.DataFrame) -> str:
    horizon = table.attrs.get("inputs", {}).get("horizon")
    return f" within {counted(horizon, _period(table))}" if horizon else ""


def _threshold_label(table: pd.DataFrame, name: str) -> str:
    if name.endswith(".hours"):
        return "Hours required"
    if not name.endswith(".charge"):
        return name
    rule = _fund(table).get("rule", {})
    rule = rule["rules"][int(name.split(".")[1])] if "rules" in rule else rule
    return "Hours charged" if rule.get("credit", 1) == 1 else "Dollars charged"
