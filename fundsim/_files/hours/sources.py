"""Finding the table of hours in a file's content or a DataFrame."""

import pandas as pd

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim._files.hours import delimited, workbook
from fundsim._files.hours.frames import FrameTable
from fundsim._files.hours.layout import Layout, find_layout, likeness
from fundsim._files.hours.options import Options
from fundsim._files.hours.table import Table

_ZIP = b"PK\x03\x04"
_OLD_OR_ENCRYPTED_EXCEL = b"\xd0\xcf\x11\xe0"


def checked_frame(value: object) -> pd.DataFrame:
    return checks.instance("path_or_frame", value, pd.DataFrame, "a file's path or a DataFrame")


def open_table(source: bytes | pd.DataFrame, options: Options) -> tuple[Table, Layout]:
    """The table and its layout. A file's content, not its name, says what kind it is."""
    table: Table
    if isinstance(source, bytes) and source.startswith(_ZIP):
        table = _sheet_with_hours(source, options)
    elif options.sheet is not None:
        raise InputError("sheet= is for xlsx workbooks, and this is not one; leave it out")
    elif isinstance(source, pd.DataFrame):
        table = FrameTable(source)
    else:
        table = _split_text(source, options)
    return table, find_layout(table, options)


def _sheet_with_hours(content: bytes, options: Options) -> Table:
    scored = [
        (likeness(sheet, options), sheet) for sheet in workbook.sheets(content, options.sheet)
    ]
    usable = [str(sheet.number) for score, sheet in scored if score.complete]
    if len(usable) > 1:
        raise InputError(
            f"sheets {', '.join(usable)} each have a table of hours; give sheet= the name of one, "
            "or put them together on one sheet"
        )
    return max(scored, key=lambda pair: pair[0])[1]


def _split_text(content: bytes, options: Options) -> Table:
    if content.startswith(_OLD_OR_ENCRYPTED_EXCEL):
        raise InputError("this is an xls workbook or has a password; save it as plain xlsx or CSV")
    text = delimited.plain_text(content)
    if text.isspace():
        raise InputError("the file is empty; export the hours again")
    tables = (delimited.DelimitedTable(text, separator) for separator in delimited.SEPARATORS)
    return max(tables, key=lambda table: likeness(table, options))
