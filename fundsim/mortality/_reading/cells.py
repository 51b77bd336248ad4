"""Rows and numbers, as people and spreadsheets write them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fundsim._base import checks
from fundsim._base.errors import InputError

_DELIMITERS = ",;\t|"
_MOST_CHARACTERS = 1_000_000


class Cell(NamedTuple):
    """Some text, and where a message should say that it is."""

    place: str
    text: str


class Row(NamedTuple):
    """A line of a CSV file that is not blank."""

    line: int
    fields: list[str]

    def field(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""


class Sheet(NamedTuple):
    """A CSV file, with the index among its rows of the first header."""

    rows: list[Row]
    header: int
    delimiter: str


def find_sheet(text: str, is_header: Callable[[Row], bool]) -> Sheet | None:
    """The rows of `text`, under the first delimiter that reveals a header."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"it has {len(text):,} characters; the limit for CSV is {_MOST_CHARACTERS:,}"
        )
    for delimiter in _DELIMITERS:
        if delimiter in text:
            rows = _rows(text, delimiter)
            for index, row in enumerate(rows):
                if is_header(row):
                    return Sheet(rows, index, delimiter)
    return None


def _rows(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for record in reader:
            fields = [tidy(field) for field in record]
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                rows.append(Row(reader.line_num, fields))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None
    return rows


def tidy(text: str) -> str:
    """`text` with plain forms of its characters, single spaces and nothing invisible."""
    visible = re.sub("[\u200b\ufeff\x1a]", "", text)
    return " ".join(unicodedata.normalize("NFKC", visible).split())


def whole_number(cell: Cell, high: int) -> int:
    """A number from 0 to `high` with no fraction, such as 45, 45.0 or 4.5e1."""
    text = cell.text.replace(",", ".")
    value = float(text) if re.fullmatch(r"\+?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?", text) else None
    if value is None or value > high or not value.is_integer():
        raise checks.refuse(cell.place, f"a whole number from 0 to {high}", cell.text)
    return int(value)


def _notation(point: str, grouping: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?=[+-]?[{point}]?[0-9])(?P<sign>[+-]?)"
        rf"(?P<whole>[1-9][0-9]{{0,2}}(?:[{grouping} '\u2019][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{point}](?P<fraction>[0-9]*))?(?:[eE](?P<exponent>[+-]?[0-9]{{1,3}}))?"
        r" ?(?P<unit>[%‰]?)"
    )


_DECIMAL_POINT, _DECIMAL_COMMA = _notation(".", ","), _notation(",", ".")
_UNIT_POWERS = {"%": 2, "‰": 3}


def numbers(cells: Sequence[Cell], power: int, delimiter: str) -> list[float]:
    """The numbers in a column, divided by 10 to the `power` unless they carry their own unit.

    The whole column has one notation. Where 1,234 or 1.234 could mean two things, a file
    delimited by commas has a decimal point, and any other file is refused.
    """
    point, comma = (
        [_number(cell.text, notation, power) for cell in cells]
        for notation in (_DECIMAL_POINT, _DECIMAL_COMMA)
    )
    if None not in point and None not in comma and delimiter != ",":
        for cell, one, other in zip(cells, point, comma, strict=True):
            if one != other:
                raise InputError(
                    f"{cell.place}, {cell.text!r}, could have a decimal mark or a thousands "
                    "separator; save the file with commas between fields and decimal points"
                )
    values = min(point, comma, key=lambda reading: reading.count(None))
    if None in values:
        cell = cells[values.index(None)]
        raise checks.refuse(cell.place, "a number written like the others", cell.text)
    return [value for value in values if value is not None]


def _number(text: str, notation: re.Pattern[str], power: int) -> float | None:
    match = notation.fullmatch(text)
    if not match:
        return None
    whole = re.sub("[^0-9]", "", match["whole"])
    # Moving the exponent, where dividing would round, makes 1.23 per thousand exactly 0.00123.
    exponent = int(match["exponent"] or 0) - _UNIT_POWERS.get(match["unit"], power)
    return float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{exponent}")
