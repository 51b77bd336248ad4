"""Excel workbooks."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

from fundsim._base.errors import InputError
from fundsim._base.extras import require
from fundsim._tables.cells import HEAD_ROWS, Column, Table, cell_of, text_of
from fundsim._tables.survey import Place, survey

ERROR_CELL = "#ERROR"


class SheetTable(Table):
    """One sheet, from cell A1. Its `number` is its place among the tabs, from 1."""

    first_row = 1
    separator = ""

    def __init__(self, number: int, sheet: Any, faults: set[Place]) -> None:
        self.number = number
        self._sheet, self._faults = sheet, faults
        rows = sheet.to_python(skip_empty_area=False, nrows=HEAD_ROWS)
        self.head = [[text_of(cell_of(value)) for value in row] for row in rows]

    def rows(self) -> Iterator[list[str]]:
        rows = self._sheet.to_python(skip_empty_area=False)
        return ([text_of(cell_of(value)) for value in row] for row in rows)

    def body(self, header: int, width: int) -> list[Column]:
        with _refusing_damage():
            rows = self._sheet.to_python(skip_empty_area=False)
            for row, column in self._faults:
                if column < width:
                    rows += ([""] * width for _ in range(len(rows), row + 1))
                    rows[row][column] = ERROR_CELL
        del rows[: header + 1]
        return [Column.of(row[index] for row in rows) for index in range(width)]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets(content: bytes, wanted: str | None) -> list[SheetTable]:
    """The sheet that is wanted, or else every visible one."""
    calamine = require("python_calamine", "excel")
    with _refusing_damage():
        faults = survey(content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        tables = []
        for number, tab in enumerate(book.sheets_metadata, 1):
            visible = tab.visible == calamine.SheetVisibleEnum.Visible
            chosen = visible if wanted is None else tab.name.casefold() == wanted.casefold()
            if chosen and tab.typ == calamine.SheetTypeEnum.WorkSheet:
                tables.append(
                    SheetTable(number, book.get_sheet_by_name(tab.name), faults[tab.name])
                )
    if not tables:
        which = "is visible" if wanted is None else "has that name"
        raise InputError(f"no sheet {which}; give sheet= the name on one of the workbook's tabs")
    return tables


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    """zipfile, zlib, expat and calamine each fail in their own ways; a Rust panic is one."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "this is an xls workbook, is damaged or has a password; save it again"
        ) from None
