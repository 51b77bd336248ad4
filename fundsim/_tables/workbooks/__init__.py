"""Workbooks: xlsx, xlsb, xls and ods. calamine reads the values, after a `survey` of the file."""

import contextlib
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from fundsim._base.errors import InputError
from fundsim._base.extras import require
from fundsim._tables.grids import Grid
from fundsim._tables.workbooks import compound, ods, xls, xlsb, xlsx
from fundsim._tables.workbooks.survey import Archive, Sheet, Survey

_ZIP = b"PK\x03\x04"


class SheetTable(Grid):
    """One sheet, from cell A1. Its `number` is its place among the tabs, from 1."""

    def __init__(self, number: int, cells: Any, found: Sheet, days_behind: int) -> None:
        self.number, self.merges, self.days_behind = number, found.merges, days_behind
        self._cells, self._faults = cells, found.faults
        super().__init__()

    def values(self, most: int | None = None) -> Iterator[list[Any]]:
        with _refusing_damage():
            rows = self._cells.to_python(skip_empty_area=False, nrows=most)
        if most is None:
            rows += ([] for _ in range(len(rows), max(self._faults, default=-1) + 1))
        for number, row in enumerate(rows):
            for column, fault in self._faults.get(number, {}).items():
                row += [""] * (column + 1 - len(row))
                row[column] = fault
            yield row


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, compound.SIGNATURE[:4]))


def sheets(content: bytes, wanted: str | None) -> list[SheetTable]:
    """The sheet that is wanted, or else every visible one."""
    calamine, survey, tables = require("python_calamine", "excel"), Survey(len(content)), []
    with _refusing_damage():
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as zipped:
                archive = Archive(zipped, survey.most_bytes)
                # Whichever kind calamine takes the file for, that kind has been looked into.
                for kind in (xlsx, xlsb, ods):
                    kind.look_into(archive, survey)
        else:
            content = compound.wrapped(xls.look_into(compound.workbook_stream(content), survey))
        if not survey.sheets:
            raise InputError("this archive is not a workbook; save the table as xlsx or CSV")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        tabs = zip(book.sheets_metadata, survey.sheets, strict=True)
        for number, (tab, found) in enumerate(tabs, 1):
            visible = tab.visible == calamine.SheetVisibleEnum.Visible
            chosen = visible if wanted is None else tab.name.casefold() == wanted.casefold()
            if chosen and tab.typ == calamine.SheetTypeEnum.WorkSheet:
                cells = book.get_sheet_by_name(tab.name)
                tables.append(SheetTable(number, cells, found, survey.days_behind))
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
            "the file is not text, nor a sound xlsx, xlsb, ods or xls workbook: it is damaged or "
            "has a password; save it again, without one"
        ) from None
