"""What every chart shares. Matplotlib loads on first use, and its settings are left alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fundsim._base import checks
from fundsim._base.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from numpy.typing import ArrayLike

# Okabe and Ito's palette, which colour-blind readers can tell apart; its yellow is too faint.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_UNITS = ((1e9, "B"), (1e6, "M"), (1e3, "k"))


def axes(ax: Axes | None) -> Axes:
    """The caller's axes, or new ones, with a light grid."""
    if ax is None:
        ax = require("matplotlib.pyplot", "report").subplots(layout="constrained")[1]
    checks.instance("ax", ax, require("matplotlib.axes", "report").Axes, "Matplotlib axes")
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def band(
    ax: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, label: str | None = None
) -> None:
    """Shade between two curves."""
    ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0, label=label)


def in_dollars(axis: Axis) -> None:
    def short(value: float, _: object) -> str:
        size, suffix = next((unit for unit in _UNITS if abs(value) >= unit[0]), (1, ""))
        if abs(value) < 10_000:
            size, suffix = 1, ""
        return literal(f"{'-' if value < 0 else ''}${abs(value) / size:,.6g}{suffix}")

    axis.set_major_formatter(short)
    if axis is axis.axes.xaxis:  # these labels are wider than the default spacing allows for
        axis.axes.locator_params(axis="x", nbins=6)


def in_percent(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _: f"{100 * value:.6g}%")


def literal(text: str) -> str:
    """Text that Matplotlib shows as typed; it sets what is between two $ as mathematics."""
    return text.replace("$", r"\$")
