"""What every chart shares. Matplotlib loads on first use, and its settings are left alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fundsim._base import checks
from fundsim._base.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart; its yellow is too faint.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def axes(ax: Axes | None) -> Axes:
    """The caller's axes, or new ones, with a light grid."""
    if ax is None:
        ax = require("matplotlib.pyplot", "report").subplots(layout="constrained")[1]
    checks.instance("ax", ax, require("matplotlib.axes", "report").Axes, "Matplotlib axes")
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
