"""Telling a table's hours from its titles, totals and empty rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fundsim._base.arrays import Bools
from fundsim._base.errors import InputError
from fundsim._files.hours import amounts, headings, periods
from fundsim._files.hours.layout import Layout
from fundsim._model.history import some
from fundsim._tables.cells import Column, Indices, Table

_TOTAL = re.compile(
    r"\W*((grand|sub|report)[- ]?)?totals?\b( ?(hours|hrs|for\b.*|all\b.*|\(.*|:.*|\d{4}))?\W*"
    r"|.* totals?:?|sum:?|all (members|employees|workers|participants)",
    re.IGNORECASE,
)
# A spreadsheet's error, or a long number that it rounded: either would merge different members.
_SPOILT_ID = re.compile(r"#(ERROR|N/A|REF!|VALUE!|NAME\?|DIV/0!|#+)|\d\.\d{1,5}E\+\d\d")
_LONGEST_LABEL = 100


@dataclass(frozen=True, repr=False)
class Entries:
    """Each cell of hours, with its member and period; and a count of the rows that have none."""

    layout: Layout
    body: list[Column]
    first_row: int  # the number that messages give to the body's row 0
    rows: Indices
    columns: Indices
    member: Column
    period: Column
    year: Column | None
    hours: Column
    counts: dict[str, int]
    notes: list[str]

    def place(self, entry: int, column: int | None = None) -> str:
        """Where an entry's hours are, or another cell of its row."""
        index = int(self.columns[entry]) if column is None else column
        return f"row {self.first_row + self.rows[entry]}, {self.layout.describe(index)}"

    def period_place(self, entry: int) -> str:
        if self.layout.period is None:
            return f"the heading of {self.layout.describe(int(self.columns[entry]))}"
        return self.place(entry, self.layout.period)


def find_entries(table: Table, layout: Layout) -> Entries:
    """The entries of a long or a wide table. Every other row is counted, or refused."""
    titles = _count_titles(table, layout)
    body = table.body(layout.header, len(layout.headings))
    for index in layout.keys:
        body[index] = body[index].as_text()
    for index in layout.hours:
        body[index] = amounts.prepared(body[index])
    first_row = table.first_row + layout.header + 1
    data, headers, totals = _sort_rows(body, layout, first_row)
    empty = np.flatnonzero(~(data | headers | totals))
    counts = {
        "rows_read": int(data.sum()),
        "rows_empty": len(empty) + layout.header - titles,
        "rows_title": titles + int(headers.sum()),
        "rows_total": int(totals.sum()),
    }
    filled = {index: np.flatnonzero(data & body[index].filled()) for index in layout.hours}
    used = [index for index in layout.hours if len(filled[index])]
    sizes = [len(filled[index]) for index in used]

    def for_entries(column: Column) -> Column:
        if len(used) == 1:
            return column.take(filled[used[0]])
        column = column.take(np.flatnonzero(data))
        return Column(column.cells, column.codes[(np.cumsum(data) - 1)[rows]])

    rows = np.concatenate([filled[index] for index in used], dtype=np.int32)
    if layout.period is None:
        texts = np.array([headings.period_in(layout.headings[index]) for index in used], object)
        period = Column(texts, np.repeat(np.arange(len(used)), sizes))
    else:
        period = for_entries(body[layout.period])

    notes = [layout.note()]
    if len(written := empty[_any_cell(body, empty, bool)]):
        notes.append(
            f"Rows that have text but no hours, skipped as empty: {len(written):,} "
            f"(see {some('row', first_row + written[:6])})."
        )
    if unused := [index for index in layout.hours if not len(filled[index])]:
        notes.append(f"Nobody has hours in {layout.describe(*unused)}.")
    return Entries(
        layout=layout,
        body=body,
        first_row=first_row,
        rows=rows,
        columns=np.repeat(np.array(used, np.int16), sizes),
        member=for_entries(body[layout.member]),
        period=period,
        year=None if layout.year is None else for_entries(body[layout.year]),
        hours=Column.joined([body[index].take(filled[index]) for index in used]),
        counts=counts,
        notes=notes,
    )


def _count_titles(table: Table, layout: Layout) -> int:
    """The rows with text above the header, none of which may be a member's hours."""
    titles = 0
    for row, texts in enumerate(table.head[: layout.header], table.first_row):
        titles += any(texts)
        cells = texts + [""] * len(layout.headings)
        hours = Column.of(cells[index] for index in layout.hours)
        figures = hours.where(lambda cell: any(np.isfinite(amounts.number(cell, m)) for m in ".,"))
        if layout.period is None:
            dated = figures.sum() > 1
        else:
            when = cells[layout.period]
            dated = periods.is_part_of_year(when) or any(
                periods.parse(when, w) for w in (False, True)
            )
        if dated and figures.any() and cells[layout.member] and not _is_total(cells[layout.member]):
            raise InputError(f"row {row} has hours but is above the header; move the header up")
    return titles


def _sort_rows(body: list[Column], layout: Layout, first_row: int) -> tuple[Bools, Bools, Bools]:
    """Which rows are data, which repeat the header and which are totals."""

    def refuse(rows: Bools, problem: str) -> None:
        if rows.any():
            raise InputError(f"row {first_row + rows.argmax()} {problem}")

    member = body[layout.member]
    headers = member.where(_matcher(layout.headings[layout.member]))
    for index in (*layout.keys, *layout.hours) if headers.any() else ():
        same = body[index].as_text().where(_matcher(layout.headings[index]))
        refuse(headers & ~same, "starts a table with other headings; make one table of them")

    totals = np.logical_or.reduce([body[index].where(_is_total) for index in layout.keys])
    nameless = np.flatnonzero(~member.filled())
    totals[nameless] |= _any_cell(body, nameless, _is_total)
    worked = np.logical_or.reduce([body[index].filled() for index in layout.hours])
    data = worked & ~headers & ~totals
    if not data.any():
        raise InputError("there are no hours under the header; export the hours again")
    last = len(data) - 1 - int(data[::-1].argmax())
    if _is_unlabelled_total(body, layout, data, last):
        data[last], totals[last] = False, True

    remedy = "fill it in, or delete the row"
    refuse(data & ~member.filled(), f"has no member in {layout.describe(layout.member)}; {remedy}")
    if layout.period is not None:
        # Amid the data, a lone cell may be a whole row that has the wrong separator.
        lone = member.filled() & ~headers & ~totals
        lone[last:] = False
        undated = (data | lone) & ~body[layout.period].filled()
        refuse(undated, f"has no period in {layout.describe(layout.period)}; {remedy}")
    refuse(
        data & member.where(_SPOILT_ID.fullmatch),
        f"has an error or a rounded number in {layout.describe(layout.member)}; "
        "export the IDs again, as text",
    )
    return data, headers, totals


def _is_unlabelled_total(body: list[Column], layout: Layout, data: Bools, last: int) -> bool:
    """Whether the last row of hours belongs to no member or period, and adds up the others."""
    label = body[layout.member if layout.period is None else layout.period]
    if label.cells[label.codes[last]] or data.sum() < 2:
        return False

    def adds_up(column: Column, mark: str) -> bool:
        column = column.take(np.flatnonzero(data & column.filled()))
        values = amounts.numbers(column.cells, mark)[column.codes]
        if not (np.abs(values) < 1e15).all():
            return False
        return not len(values) or bool(abs(values[:-1].sum() - values[-1]) <= 0.5)

    summed = [body[index] for index in layout.hours if body[index].filled()[last]]
    return any(all(adds_up(column, mark) for column in summed) for mark in ".,")


def _any_cell(body: list[Column], rows: Indices, test: Callable[[str], object]) -> Bools:
    """Which of some rows have a cell whose text passes `test`."""
    found = np.zeros(len(rows), bool)
    for column in body if len(rows) else ():
        found |= column.take(rows).as_text().where(test)
    return found


def _matcher(heading: str) -> Callable[[str], bool]:
    return lambda text: text.casefold() == heading.casefold()


def _is_total(text: str) -> bool:
    return not text.isdigit() and len(text) <= _LONGEST_LABEL and bool(_TOTAL.fullmatch(text))
