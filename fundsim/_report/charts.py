"""A report's charts, as images that the page can hold."""

import base64
import io
from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from fundsim import plots
from fundsim._report.study import Study

_LONGEST_NAME = 60


class Chart(NamedTuple):
    title: str
    source: str  # a data: address


def draw_charts(study: Study) -> dict[str, Chart]:
    run, validation = study.run, study.validation
    drawings: dict[str, tuple[str, Callable[[Axes], object]]] = {
        "fan": ("The reserve over time", lambda ax: plots.reserve_fan(run, ax)),
        "ruin": ("The chance of ruin over time", run.plot),
        "reserve": (
            "Risk by reserve and premium",
            lambda ax: plots.ruin_by_reserve(study.by_reserve, [ax]),
        ),
    }
    if study.frontier["premium"].notna().any():
        drawings["frontier"] = (
            "Premium against coverage",
            lambda ax: plots.frontier(study.frontier, ax),
        )
    if not isinstance(validation, str):
        drawings["engines"] = ("The two methods compared", validation.plot)
    return {key: _chart(title, run.fund.name, draw) for key, (title, draw) in drawings.items()}


def _chart(title: str, name: str, draw: Callable[[Axes], object]) -> Chart:
    # A bare Figure stays out of pyplot's global list, and needs no screen.
    figure = Figure(figsize=(8, 4.1), layout="constrained")
    ax = figure.subplots()
    draw(ax)
    ax.set_title(title, loc="left", fontweight="bold")
    if _drawable(name):
        figure.suptitle(name, x=0.99, ha="right", fontsize="small", color="0.3", parse_math=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=180, metadata={"Software": None})
    return Chart(title, "data:image/png;base64," + base64.b64encode(image.getvalue()).decode())


def _drawable(name: str) -> bool:
    """A name that would be cut off, or drawn as empty boxes, is left to the page's heading."""
    letters = get_font(findfont(FontProperties())).get_charmap()
    return 0 < len(name) <= _LONGEST_NAME and all(ord(letter) in letters for letter in name)
