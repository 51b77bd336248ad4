"""Opening a file or a DataFrame. A file's content, not its name, says what kind it is."""

import os
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

import pandas as pd

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim._base.reading import as_path, read_bytes
from fundsim._tables import delimited, grids, web, workbooks
from fundsim._tables.cells import Table
from fundsim._tables.frames import FrameTable

_Result = TypeVar("_Result")
# How much a table looks like the one that is wanted. The first number is 0 unless it would serve.
Likeness = Callable[[Table], tuple[int, ...]]


class Source:
    """What the argument called `argument` names, if it is a DataFrame or a small enough file."""

    def __init__(self, argument: str, value: object, most_bytes: int) -> None:
        self.content: bytes | pd.DataFrame
        if isinstance(value, str | os.PathLike):
            if any(mark in str(value) for mark in "\r\n"):
                raise InputError(f"{argument} must be a file's path, not its content")
            path = as_path(argument, value)
            self.name, self.stem, self.content = str(path), path.stem, read_bytes(path, most_bytes)
        else:
            frame = checks.instance(argument, value, pd.DataFrame, "a file's path or a DataFrame")
            self.name, self.stem, self.content = "the DataFrame", "", frame

    def read(self, reader: Callable[[], _Result]) -> _Result:
        """The reader's result, or its error with the file's name in front."""
        try:
            return reader()
        except InputError as error:
            problem = str(error)
        # Raised out here, it has no chain: a parser's own exception may hold the file's content.
        raise InputError(f"{self.name}: {problem}")

    def text(self) -> bytes | None:
        """The file as UTF-8 with plain line ends; None for a workbook or a DataFrame."""
        if not isinstance(self.content, bytes) or workbooks.is_workbook(self.content):
            return None
        self.content = delimited.plain_text(self.content)  # so that no large file is held twice
        return self.content

    def table(self, likeness: Likeness, sheet: str | None, *, one_space: bool = False) -> Table:
        """The sheet, or the way of splitting the text, that gives the likeliest table.

        With `one_space`, a single space may part two cells, which is safe only if none holds one.
        """
        if sheet is not None:
            checks.instance("sheet", sheet, str, "a name, as a string")
        text = self.text()
        if text is None and isinstance(self.content, bytes):
            return _likeliest_sheet(self.content, likeness, sheet)
        if sheet is not None:
            raise InputError(
                "sheet= is for xlsx and other workbooks, and this is not one; leave it out"
            )
        if isinstance(self.content, pd.DataFrame):
            return FrameTable(self.content)
        return _likeliest_split(self.content, likeness, one_space)


def _likeliest_sheet(content: bytes, likeness: Likeness, wanted: str | None) -> Table:
    scored = [(likeness(sheet), sheet) for sheet in workbooks.sheets(content, wanted)]
    usable = [str(sheet.number) for score, sheet in scored if score[0]]
    if len(usable) > 1:
        raise InputError(
            f"sheets {', '.join(usable)} each have a table that would serve; give sheet= the name "
            "of one, or put them together on one sheet"
        )
    return max(scored, key=lambda pair: pair[0])[1]


def _likeliest_split(text: bytes, likeness: Likeness, one_space: bool) -> Table:
    if text.isspace():
        raise InputError("the file is empty, with no header or rows; export it again")
    if web.is_page(text):
        return web.WebPage(text)
    if text.startswith(b"<?xml"):
        raise InputError("this is XML, which is not read as a table; save it as xlsx or CSV")
    scored = ((likeness(table), table) for table in delimited.splits(text))
    score, best = max(scored, key=lambda pair: pair[0])
    gaps = () if score[0] else (grids.WIDE_GAP, grids.ANY_GAP)[: 1 + one_space]
    aligned = [table for gap in gaps if likeness(table := grids.AlignedText(text, gap))[0]]
    # Large figures may leave only one space between two columns, and so make some rows shorter.
    return max(aligned, key=_rows_of_one_length, default=best)


def _rows_of_one_length(table: Table) -> int:
    return max(Counter(len(cells) for cells in table.head if cells).values())
