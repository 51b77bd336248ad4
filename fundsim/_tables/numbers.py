"""Numbers, with either decimal mark, thousands separators, units and accountants' minus signs."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._tables.cells import UNCALCULATED, Cell, Cells, Column, text_of

_LONGEST = 100
_UNROUNDED = re.compile(rb"-?\d+\.\d{4,}")
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|-(?P<led>.*)|(?P<trailed>.*)-|\+?(?P<plain>.*)", re.S)
_UNSIGNED = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d?\d?(?P<gap>[{other} '\u2019])\d\d\d(?:(?P=gap)\d\d\d)*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:[eE](?P<exponent>[-+]?\d+))? ?(?P<share>[%‰])?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
# 137:30, pandas' 5 days 17:30:00, 137h 30m, and OpenDocument's PT137H30M00S.
_DURATION = re.compile(
    r"(?:(\d+) days?,? |pt)?(\d+|[1-9]\d?,\d\d\d)(?::(?=\d\d)| ?h(?:rs?|ours?)? ?)"
    r"(?:([0-5]?\d)(?: ?m(?:in(?:ute)?s?)?)?(?:(?::|(?<=m))([0-5]?\d(?:\.\d+)?)s?)?)?",
    re.ASCII | re.IGNORECASE,
)
_HOURS = re.compile(r"(?<=\d) ?h(?:rs?|ours?)?\.?$", re.IGNORECASE)
_POWERS = {"%": 2, "‰": 3}


class Style(NamedTuple):
    """What a column's numbers may look like, beyond plain ones."""

    durations: bool = False  # read as hours
    dollars: bool = False
    shares: bool = False  # 1.25% or 12.5‰
    power: int = 0  # the power of ten to divide by, unless a cell has its own unit


def number(cell: Cell, mark: str, style: Style) -> float:
    """The value of a cell under a decimal mark; NaN if it has none."""
    text = unicodedata.normalize("NFKC", text_of(cell)[: _LONGEST + 1])
    if len(text) > _LONGEST:
        return math.nan
    if not isinstance(cell, str):
        mark = "."
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    if style.dollars:
        text = re.sub(r"(US)?\$|USD|[€£]", "", text, count=1).strip()
    if text == "-" and (style.dollars or style.durations):  # how the accounting format shows 0
        return 0.0
    if style.durations:
        text = _HOURS.sub("", text)
    if not (signed := _SIGNED.fullmatch(text)) or not signed.lastgroup:
        return math.nan
    text, sign = signed[signed.lastgroup].strip(), 1 if signed.lastgroup == "plain" else -1
    match = _UNSIGNED[mark].fullmatch(text)
    if match and (match["whole"] or match["fraction"]) and (style.shares or not match["share"]):
        whole = match["whole"].replace(match["gap"] or " ", "")
        # Moving the exponent, where dividing would round, makes 1.23 per thousand exactly 0.00123.
        exponent = int(match["exponent"] or 0) - _POWERS.get(match["share"], style.power)
        size = float(f"{whole}.{match['fraction'] or 0}e{exponent}")
        return sign * size if math.isfinite(size) else math.nan
    # pandas writes minus one hour as -1 days +23:00:00, which is left unread.
    if style.durations and (match := _DURATION.fullmatch(text)):
        days, hours, minutes, seconds = (float(part.replace(",", "")) for part in match.groups("0"))
        return sign * (((24 * days + hours) * 60 + minutes) * 60 + seconds) / 3600
    return math.nan


def prepared(column: Column) -> Column:
    """A column of numbers, ready to be read.

    Unrounded numbers all differ, so nothing is gained by decoding each distinct cell.
    """
    cells = column.cells
    if cells.dtype.kind == "S" and sum(bool(_UNROUNDED.fullmatch(c)) for c in cells[:100]) > 50:
        filled = cells != b""
        with contextlib.suppress(ValueError), np.errstate(over="ignore"):
            values = np.full(len(cells), np.nan)
            values[filled] = cells[filled].astype(np.float64)
            if np.isfinite(values[filled]).all() and ord("_") not in cells.view(np.uint8):
                return Column(values, column.codes)
    return column if column.numeric else column.stripped()


def readings(column: Column, style: Style, separator: str, mark: str | None = None) -> list[Floats]:
    """The value of each of a column's `cells`, or NaN, under the decimal mark that fits best.

    Where 1.234 and 1,234 both fit, and the `separator` is no comma to show that the mark is a
    point, there are two readings: the point's and then the comma's.
    """
    point = _values(column.cells, mark or ".", style)
    if mark or column.numeric:
        return [point]
    unread = np.isnan(point) & (column.cells != "")
    if not unread.any() and (
        separator in ("", ",")
        or any(cell != "" and math.isnan(number(cell, ",", style)) for cell in column.cells)
    ):
        return [point]
    comma = _values(column.cells, ",", style)
    misses = [np.isnan(values)[column.codes].sum() for values in (point, comma)]
    if misses[0] != misses[1]:
        return [comma if misses[1] < misses[0] else point]
    same = separator in ("", ",") or np.array_equal(point, comma, equal_nan=True)
    return [point] if same else [point, comma]


def read_numbers(
    column: Column, style: Style, separator: str, place: Callable[[int], str]
) -> Floats:
    """The number in each row of a column. `place` names a row's cell for a message."""
    values, *others = readings(column, style, separator)
    check_read(column, values, style, place)
    if others:
        raise InputError(
            f"{place(column.first(values != others[0]))} has a decimal mark or a thousands "
            "separator, and nothing shows whether it sets off decimals or thousands; save the "
            "file with commas between cells and with decimal points"
        )
    return (values + 0.0).take(column.codes)  # turns -0.0 into 0.0


def check_read(column: Column, values: Floats, style: Style, place: Callable[[int], str]) -> None:
    """Refuse the first row whose cell has no value in a reading."""
    if not (unread := np.isnan(values)).any():
        return
    row = column.first(unread)
    cell, problem = column.cells[column.codes[row]], "is not a number; put a number there"
    if cell == UNCALCULATED:
        problem = (
            "is not a number but a formula that was never calculated; open the workbook in a "
            "spreadsheet, recalculate it and save it"
        )
    elif any(math.isfinite(number(cell, mark, style)) for mark in ".,"):
        problem = "has a different decimal mark; it must be written like the others"
    raise InputError(f"{place(row)} {problem}")


def _values(cells: Cells, mark: str, style: Style) -> Floats:
    if cells.dtype.kind == "f":
        return np.where(np.isfinite(cells), cells, np.nan)
    # Python's own `float` is much the quickest, but takes "1_0" for 10.
    if mark == "." and not style.power and not any("_" in c for c in cells if isinstance(c, str)):
        with contextlib.suppress(ValueError):
            return _values(np.where(cells == "", "nan", cells).astype(np.float64), mark, style)
    return np.fromiter((number(cell, mark, style) for cell in cells), np.float64, len(cells))
