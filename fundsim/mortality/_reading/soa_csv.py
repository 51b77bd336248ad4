"""The Society of Actuaries' CSV export: labelled lines of metadata above each grid of rates."""

from itertools import pairwise

from fundsim._base.errors import InputError
from fundsim.mortality._reading.cells import Row
from fundsim.mortality._reading.soa import Document, Part


def first_grid(rows: list[Row]) -> int | None:
    """The place of the first grid's header; None if the rows are not those of an export."""
    headers = (i for i, row in enumerate(rows) if row.fields[1:] and _label(row) == "row\\column")
    return next(headers, None)


def parse(rows: list[Row], separator: str) -> Document:
    starts = [index for index, row in enumerate(rows) if _label(row) == "table #"] or [0]
    about = _metadata(rows[: first_grid(rows)])
    return Document(
        name=_first(about, "table name"),
        content_type=_first(about, "content type"),
        parts=[_part(rows[start:end]) for start, end in pairwise([*starts, len(rows)])],
        separator=separator,
    )


def _part(rows: list[Row]) -> Part:
    if (header := first_grid(rows)) is None:
        raise InputError(f"the table on line {rows[0].line} has no 'Row\\Column' header")
    about = _metadata(rows[:header])
    durations, body = rows[header].fields[1:], rows[header + 1 :]
    entries = []
    for line, (age, *values) in body:
        if len(values) > len(durations):
            raise InputError(f"line {line} has more values than its 'Row\\Column' header")
        entries += [(age, *entry) for entry in zip(durations, values, strict=False)]
    return Part(
        description=_first(about, "table description"),
        axes=about.get("axisname") or about.get("id") or ["Age", "Duration"][: len(durations)],
        scaling=_first(about, "scaling factor"),
        last_age=_first(about, "maxscalevalue"),
        entries=entries,
    )


def _label(row: Row) -> str:
    """The first field, bare: 'Row, Column (if applicable)->AxisName:' gives 'axisname'."""
    return row.fields[0].rpartition("->")[2].rstrip(": ").lower()


def _metadata(rows: list[Row]) -> dict[str, list[str]]:
    return {_label(row): row.fields[1:] for row in rows}


def _first(metadata: dict[str, list[str]], label: str) -> str:
    return next(iter(metadata.get(label, [])), "")
