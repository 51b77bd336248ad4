"""Reading hours, with either decimal mark, thousands separators and accountants' minus signs."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._model.history import clock_hours
from fundsim._tables.cells import Cell, Cells, Column

# A larger number may be an ID in the wrong column, which the totals would then show.
MAX_ENTRY = 99_999

_LONGEST = 50
_UNROUNDED = re.compile(rb"-?\d+\.\d{4,}")
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|-(?P<led>.*)|(?P<trailed>.*)-|\+?(?P<plain>.*)", re.S)
_UNSIGNED = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d?\d?(?P<gap>[{other} '\u2019])\d\d\d(?:(?P=gap)\d\d\d)*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def prepared(column: Column) -> Column:
    """A column of hours, ready to be read.

    Unrounded hours all differ, so nothing is gained by decoding each distinct cell.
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


def read_amounts(
    column: Column, decimal: str | None, separator: str, per_year: int, place: Callable[[int], str]
) -> Floats:
    """The hours in each row of a column that has no blanks."""
    values = numbers(column.cells, decimal or ".")
    if decimal is None and np.isnan(values).any():
        with_comma = numbers(column.cells, ",")
        if np.isnan(with_comma)[column.codes].sum() < np.isnan(values)[column.codes].sum():
            values = with_comma
    elif decimal is None and separator not in ("", ",") and not column.numeric:
        values = _settle_mark(column, values, separator, per_year, place)
    if (unread := np.isnan(values)).any():
        row = column.first(unread)
        if any(math.isfinite(number(column.cells[column.codes[row]], mark)) for mark in ".,"):
            raise InputError(
                f"{place(row)} has a different decimal mark from the other hours or from decimal=; "
                "write them all one way"
            )
        raise InputError(f"{place(row)} is not a number of hours; put a number there, or clear it")
    if (huge := np.abs(values) > MAX_ENTRY).any():
        raise InputError(
            f"{place(column.first(huge))} is over {MAX_ENTRY:,}, so it is not a number of hours; "
            "correct it, and check that the row's cells are in the right columns"
        )
    return (values + 0.0).take(column.codes)  # turns -0.0 into 0.0


def numbers(cells: Cells, mark: str) -> Floats:
    """The value of each cell under a decimal mark; NaN where it has none."""
    if cells.dtype.kind == "f":
        return np.where(np.isfinite(cells), cells, np.nan)
    # Python's own `float` is much the quickest, but takes "1_0" for 10.
    if mark == "." and not any("_" in cell for cell in cells if isinstance(cell, str)):
        with contextlib.suppress(ValueError):
            return numbers(cells.astype(np.float64), mark)
    return np.fromiter((number(cell, mark) for cell in cells), np.float64, len(cells))


def number(cell: Cell, mark: str) -> float:
    """The value of a cell under a decimal mark; NaN if it has none."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else math.nan
    text = unicodedata.normalize("NFKC", cell[: _LONGEST + 1])
    signed = _SIGNED.fullmatch(text.replace("\u2212", "-").replace("\u2013", "-"))
    if len(cell) > _LONGEST or not signed or not signed.lastgroup:
        return math.nan
    match = _UNSIGNED[mark].fullmatch(signed[signed.lastgroup].strip())
    if not match or not (match["whole"] or match["fraction"]):
        return math.nan
    whole = match["whole"].replace(match["gap"] or " ", "")
    size = float(f"{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    return size if signed.lastgroup == "plain" else -size


def _settle_mark(
    column: Column, with_point: Floats, separator: str, per_year: int, place: Callable[[int], str]
) -> Floats:
    """Choose between 1.234 and 1,234 where no cell shows which mark is the decimal one."""
    if any(math.isnan(number(cell, ",")) for cell in column.cells):
        return with_point
    with_comma = numbers(column.cells, ",")
    differ = with_point != with_comma
    if not differ.any():
        return with_point
    usual, unusual = (with_comma, with_point) if separator == ";" else (with_point, with_comma)
    most, otherwise = np.abs(usual[differ]).max(), np.abs(unusual[differ]).max()
    # 2,080 is more likely a year's hours than two hours to three places; 120,500 is not thousands.
    if otherwise < most <= clock_hours(per_year) or most <= clock_hours(1) < otherwise:
        return usual
    if otherwise <= clock_hours(per_year) and most > clock_hours(1):
        return unusual
    raise InputError(
        f"{place(column.first(differ))} has a mark that could set off decimals or thousands; "
        "give decimal='.' or decimal=','"
    )
