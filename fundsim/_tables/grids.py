"""Tables that are held a row at a time: the base of sheets and web pages, and aligned text."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from itertools import islice
from typing import Any

from fundsim._base.errors import InputError
from fundsim._tables.cells import HEAD_ROWS, MAX_COLUMNS, Column, Table, cell_of, text_of

MAX_CELLS = 20_000_000

WIDE_GAP, ANY_GAP = re.compile(r"\s{2,}|\t"), re.compile(r"\s+")
_LINE = re.compile(rb"(.*)\n")


class Grid(Table):
    def __init__(self) -> None:
        self.head = list(map(_texts, islice(self.values(HEAD_ROWS), HEAD_ROWS)))

    @abstractmethod
    def values(self, most: int | None = None) -> Iterator[list[Any]]:
        """Each row, as the source holds it. Only the first `most` will be looked at."""

    def rows(self) -> Iterator[list[str]]:
        return map(_texts, self.values())

    def body(self, header: int, width: int) -> list[Column]:
        rows = list(islice(self.values(), header + 1, header + 2 + MAX_CELLS // width))
        check_size(len(rows), width)
        for number, row in enumerate(rows, self.first_row + header + 1):
            self.check_aligned(number, len(row), width)
            row += [""] * (width - len(row))
        return [Column.of(row[index] for row in rows) for index in range(width)]


class AlignedText(Grid):
    """Text whose columns are lined up with spaces."""

    separator = " "

    def __init__(self, text: bytes, gap: re.Pattern[str]) -> None:
        self._text, self._gap = text, gap
        super().__init__()

    def values(self, most: int | None = None) -> Iterator[list[Any]]:
        for match in _LINE.finditer(self._text):
            line = match[1].decode().strip()
            yield self._gap.split(line) if line.strip("-=_ ") else []

    def check_aligned(self, row: int, cells: int, width: int) -> None:
        # A blank leaves no trace, so the cells after it would slip into the wrong columns.
        if cells > 1 and cells != width:
            raise InputError(
                f"row {row} has {cells:,} cells between its spaces and the header has {width:,}; "
                "fill in the blanks, or save the table as CSV"
            )


def check_size(height: int, width: int, others: int = 0) -> None:
    """Refuse a rectangle of cells that, with `others`, would take too much memory."""
    if height * width + others > MAX_CELLS or width > MAX_COLUMNS:
        raise too_large(
            f"a table reaches row {height:,} and column {width:,}, and the limits are "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells in all"
        )


def _texts(row: list[Any]) -> list[str]:
    return [text_of(cell_of(value)) for value in row]


def too_large(reason: str) -> InputError:
    return InputError(
        f"the file is too large to open: {reason}; delete stray cells and other sheets, "
        "or save the table as CSV"
    )
