"""Results as CSV, JSON and xlsx files."""

from __future__ import annotations

import io
import json
import math
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fundsim._base import checks
from fundsim._base.display import document, json_ready
from fundsim._base.errors import InputError
from fundsim._base.extras import require
from fundsim._base.reading import PathLike, as_path
from fundsim._files.writing import check_writable, write_atomically

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")  # how a spreadsheet knows one in a CSV file
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 2**20, 2**14, 2**15 - 1


def export(result: Any, path: PathLike) -> None:
    """Write a result, or a table from `sweep` or `frontier`, as .csv, .json or .xlsx.

    JSON is strict, and holds the format's version, the inputs and the seed. A workbook has those on
    a second sheet. CSV is the table alone. An earlier file stays whole if the write fails.
    """
    write_result(result, checked_target(path), {})


def write_result(result: Any, target: Path, extra: dict[str, object]) -> None:
    suffix = target.suffix.lower()
    if suffix == ".json":
        content = (to_json(result, extra) + "\n").encode()
    elif suffix == ".csv":
        content = _csv(_table(result))
    else:
        content = _workbook(_table(result), _document(result))
    write_atomically(target, content)


def checked_target(path: PathLike) -> Path:
    target = as_path("path", path)
    checks.choice("the file's ending", target.suffix.lower(), (".csv", ".json", ".xlsx"))
    check_writable(target)
    return target


def to_json(result: Any, extra: dict[str, object]) -> str:
    fields = _document(result) | json_ready(extra)
    return json.dumps(fields, indent=2, allow_nan=False, default=_text_or_null)


def _text_or_null(value: object) -> str | None:
    return None if _is_missing(value) or _is_infinite(value) else str(value)


def _is_missing(value: object) -> bool:
    if isinstance(value, Decimal):
        return value.is_nan()
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    pandas = sys.modules.get("pandas")  # whose markers cannot be here unless it is loaded
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def _is_infinite(value: object) -> bool:
    return isinstance(value, float | np.floating | Decimal) and value in (math.inf, -math.inf)


def _document(result: Any) -> dict[str, Any]:
    if isinstance(result, dict):
        fields = result
    elif hasattr(result, "columns") and hasattr(result, "attrs"):
        fields = result.attrs | {"rows": _table(result).to_dict("records")}
    else:
        fields = _checked(result).to_dict()
    return document("table" if "rows" in fields else "result", {}) | dict(json_ready(fields))


def _table(result: Any) -> pd.DataFrame:
    import pandas as pd

    if isinstance(result, pd.DataFrame):
        frame = result
    elif hasattr(_checked(result), "to_frame"):
        frame = result.to_frame()
    else:
        frame = pd.DataFrame([dict(_flattened(result.to_dict()))])
    return frame.reset_index(drop=frame.index.names == [None], allow_duplicates=True)


def _checked(result: Any) -> Any:
    if isinstance(result, type) or not hasattr(result, "to_dict"):
        raise InputError(f"result must be a result or a DataFrame, not {type(result).__name__}")
    return result


def _csv(frame: pd.DataFrame) -> bytes:
    def as_text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    safe = frame.astype(object).map(as_text).rename(columns=as_text)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    # Without a byte-order mark, Excel misreads any letter beyond ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _workbook(frame: pd.DataFrame, fields: dict[str, Any]) -> bytes:
    if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(f"a table of shape {frame.shape} does not fit a sheet; write it as CSV")
    about = {name: fields.get(name) for name in ("format", "fundsim", "seed", "inputs", "notes")}
    sheets: dict[str, list[Any]] = {
        "results": [list(frame.columns), *frame.itertuples(index=False)],
        "inputs": [("name", "value"), *_flattened(about)],
    }
    content = io.BytesIO()
    with require("xlsxwriter", "excel").Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_row(0, None, bold)
            sheet.freeze_panes(1, 0)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(map(_sheet_cell, cells)):
                    # `write` would take text that starts with = for a formula.
                    if isinstance(cell, bool):
                        sheet.write_boolean(row, column, cell)
                    elif isinstance(cell, int | float) and (
                        isinstance(cell, float) or abs(cell) < 1e15
                    ):
                        sheet.write_number(row, column, cell)
                    elif cell is not None:
                        text = str(cell).encode(errors="replace").decode()
                        sheet.write_string(row, column, text[:_CELL_CHARACTERS])
            sheet.autofit()
    return content.getvalue()


def _sheet_cell(value: Any) -> Any:
    """None for a blank. A sheet has no infinite number, so that is the text that CSV has."""
    if _is_missing(value):
        return None
    return str(float(value)) if _is_infinite(value) else json_ready(value)


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves of nested dicts and lists, under dotted names."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flattened(item, f"{name}.{key}" if name else str(key))
    elif value is not None:
        yield name, value
