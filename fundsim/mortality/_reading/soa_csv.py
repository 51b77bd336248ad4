"""The Society of Actuaries' CSV export: labelled lines of metadata above each grid of rates."""

from itertools import pairwise

from fundsim._base.errors import InputError
from fundsim.mortality._reading.cells import Cell, Row, find_sheet, whole_number
from fundsim.mortality._reading.soa import Document, Part


def parse(text: str) -> Document | None:
    """The tables of an export; None if the text is not one."""
    sheet = find_sheet(text, _is_grid_header)
    if sheet is None:
        return None
    rows = sheet.rows
    starts = [index for index, row in enumerate(rows) if _label(row) == "table #"] or [0]
    about = _metadata(rows[: sheet.header])
    return Document(
        name=_first(about, "table name"),
        content_type=_first(about, "content type"),
        parts=[_part(rows[start:end]) for start, end in pairwise([*starts, len(rows)])],
        delimiter=sheet.delimiter,
    )


def _part(rows: list[Row]) -> Part:
    header = next((index for index, row in enumerate(rows) if _is_grid_header(row)), None)
    if header is None:
        raise InputError(f"the table on line {rows[0].line} has no 'Row\\Column' header")
    about = _metadata(rows[:header])
    durations, body = rows[header].fields[1:], rows[header + 1 :]
    entries = []
    for line, (age, *values) in body:
        if len(values) > len(durations):
            raise InputError(f"line {line} has more values than its 'Row\\Column' header")
        entries += [(age, *entry) for entry in zip(durations, values, strict=False)]
    _check_complete(body, _first(about, "maxscalevalue"))
    return Part(
        description=_first(about, "table description"),
        axes=about.get("axisname") or about.get("id") or ["Age", "Duration"][: len(durations)],
        scaling=_first(about, "scaling factor"),
        entries=entries,
    )


def _check_complete(body: list[Row], declared: str) -> None:
    """Refuse a file that was cut short. Unlike XML, CSV has no closing tag to miss."""
    if body and declared:
        cells = (Cell(f"the first field of line {row.line}", row.fields[0]) for row in body)
        # Tables that are refused later may run by month or by calendar year.
        last = max(whole_number(cell, 9999) for cell in cells)
        if last < whole_number(Cell("MaxScaleValue", declared), 9999):
            raise InputError(f"its rows stop at {last}, though its MaxScaleValue is {declared}")


def _is_grid_header(row: Row) -> bool:
    return _label(row) == "row\\column" and len(row.fields) > 1


def _label(row: Row) -> str:
    """The first field, bare: 'Row, Column (if applicable)->AxisName:' gives 'axisname'."""
    return row.fields[0].rpartition("->")[2].rstrip(": ").lower()


def _metadata(rows: list[Row]) -> dict[str, list[str]]:
    return {_label(row): row.fields[1:] for row in rows}


def _first(metadata: dict[str, list[str]], label: str) -> str:
    return next(iter(metadata.get(label, [])), "")
