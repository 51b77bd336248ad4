"""A life table's rows and numbers."""

import re
import reprlib
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from fundsim._base.errors import InputError
from fundsim._tables.cells import Column, Table
from fundsim._tables.numbers import Style, read_numbers

_MOST_CELLS = 2_000_000
_WHOLE = re.compile(r"\+?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")


class Cell(NamedTuple):
    """Some text, and where a message should say that it is."""

    place: str
    text: str


class Row(NamedTuple):
    """A row that is not blank, without the blanks at its end."""

    line: int
    fields: list[str]

    def field(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""


def rows_of(table: Table) -> list[Row]:
    rows, cells = [], 0
    for line, texts in enumerate(table.rows(), table.first_row):
        if (cells := cells + len(texts) + 1) > _MOST_CELLS:
            raise InputError(f"it has over {_MOST_CELLS:,} cells, the limit for a life table")
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, list(map(tidy, texts))))
    return rows


def tidy(text: str) -> str:
    """`text` with plain forms of its characters and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).split())


def shown(text: str) -> str:
    """A cell for a message, unless it could be an ID, as in a file of members given by mistake."""
    return "(not shown)" if len(re.findall(r"\d", text)) > 6 else reprlib.repr(text)


def whole_number(cell: Cell, high: int) -> int:
    """A number from 0 to `high` with no fraction, such as 45, 45.0 or 4.5e1."""
    text = cell.text.replace(",", ".")
    if not (_WHOLE.fullmatch(text) and float(text) <= high and float(text).is_integer()):
        raise InputError(
            f"{cell.place} must be a whole number from 0 to {high}, not {shown(cell.text)}"
        )
    return int(float(text))


def numbers(cells: Sequence[Cell], power: int, separator: str) -> list[float]:
    """The numbers in a column, divided by 10 to the `power` unless they carry their own unit."""

    def place(row: int) -> str:
        return f"{cells[row].place} reads {shown(cells[row].text)}, which"

    column, style = Column.of(cell.text for cell in cells), Style(shares=True, power=power)
    return list(map(float, read_numbers(column, style, separator, place)))
