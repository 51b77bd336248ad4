"""A report's charts, as images that the page can hold."""

import base64
import io
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import MaxNLocator

from fundsim._base import canvas
from fundsim._base.words import percent, period_word
from fundsim._engine.results.periods import label_periods
from fundsim._model.calendar import Calendar
from fundsim._model.history import calendar_of
from fundsim._report.study import CUSHIONS, LastYear, Study

_BLUE, _RED = canvas.COLOURS[:2]
_WIDE, _NARROW = (8, 2.7), (4, 3)  # inches; a wide chart's words are too small on a phone
_LONGEST_NAME = 60


class Chart(NamedTuple):
    title: str
    wide: str  # a data: address
    narrow: str


def draw_charts(found: Study) -> dict[str, Chart]:
    drawings: dict[str, tuple[str, Callable[[Axes], None]]] = {
        "reserve": ("Where the reserve may go", partial(_reserve, found)),
        "risk": ("How the chance builds up", partial(_risk, found)),
    }
    if found.last_year:
        drawings["last_year"] = ("Members covered", partial(_last_year, found.last_year))
    name = found.fund.name if _drawable(found.fund.name) else ""
    return {
        key: Chart(title, _image(title, name, draw, _WIDE), _image(title, "", draw, _NARROW))
        for key, (title, draw) in drawings.items()
    }


def _reserve(found: Study, ax: Axes) -> None:
    periods = np.arange(found.run.horizon + 1)
    bands = np.pad(found.bands, ((0, 0), (1, 0)), constant_values=found.fund.reserve)
    for i, (label, shade) in enumerate((("9 futures in 10", "#CFE4F1"), ("half", "#8FC1DE"))):
        ax.fill_between(periods, bands[i], bands[-1 - i], color=shade, linewidth=0, label=label)
    ax.plot(periods, bands[2], color=_BLUE, label="the middle one")
    if found.monthly_outgo.any():
        for months, style in zip(CUSHIONS, ("--", ":"), strict=True):
            cushion, label = months * found.monthly_outgo, f"{months} months of outgo"
            ax.plot(periods[1:], cushion, style, color="0.3", linewidth=1, label=label)
    ax.axhline(0, color=_RED, linewidth=1.2)
    canvas.in_dollars(ax.yaxis)
    ax.set_xlim(0, found.run.horizon)
    _mark_time(ax, found.calendar, 1, found.run.horizon)


def _risk(found: Study, ax: Axes) -> None:
    run = found.run
    ax.plot(np.append(0, run.ruin_curve), color=_BLUE, label="the chance so far")
    ax.axhline(found.target, color=_RED, linestyle="--", label=f"{percent(found.target)} target")
    ax.set_xlim(0, run.horizon)
    canvas.in_percent(ax.yaxis)
    _mark_time(ax, found.calendar, 1, run.horizon)


def _last_year(last: LastYear, ax: Axes) -> None:
    history, frame = last.hindcast.history, last.hindcast.to_frame()
    periods = np.arange(len(history.periods) - len(frame), len(history.periods)) + 1
    ax.plot(periods, frame["real_covered"], "o-", color="black", markersize=4, label="real")
    forecast = frame[f"{last.model}_covered"]
    ax.plot(periods, forecast, "s--", color=_BLUE, markersize=4, label="forecast a year before")
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    ax.yaxis.set_major_formatter("{x:,.0f}")
    _mark_time(ax, calendar_of(history), int(periods[0]), int(periods[-1]))


def _mark_time(ax: Axes, calendar: Calendar, first: int, last: int) -> None:
    if not calendar.dated:
        ax.set_xlabel(period_word(calendar.periods_per_year).title())
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 1.2, 2, 3, 6, 10]))
        return
    label_periods(ax, calendar, last, first)
    ticks = [int(tick) for tick in ax.get_xticks()]
    labels = [f"{calendar.month_name(t)[:3]}\n{calendar.month(t) // 12}" for t in ticks]
    ax.set_xticks(ticks, labels)
    ax.set_xlabel("")


def _image(title: str, name: str, draw: Callable[[Axes], None], size: tuple[float, float]) -> str:
    # A bare Figure stays out of pyplot's global list, and needs no screen.
    figure = Figure(figsize=size, layout="constrained")
    ax = canvas.axes(figure.subplots())
    draw(ax)
    ax.set_title(title, loc="left", fontweight="bold", fontsize="medium")
    ax.set_title(name, loc="right", fontsize="small", color="0.3", parse_math=False)
    ax.tick_params(labelsize="small")
    columns = 5 if size == _WIDE else 2
    figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize="small")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=180, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def _drawable(name: str) -> bool:
    """A name that would be cut off, or drawn as empty boxes, is left to the page's heading."""
    letters = get_font(findfont(FontProperties())).get_charmap()
    return 0 < len(name) <= _LONGEST_NAME and all(ord(letter) in letters for letter in name)
