"""Telling a table's hours from its titles, totals and empty rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from fundsim._base.arrays import Bools
from fundsim._base.errors import InputError
from fundsim._files.hours import amounts, headings, periods
from fundsim._files.hours.layout import Layout, doubtful_columns
from fundsim._files.hours.options import Options
from fundsim._files.hours.summaries import total_rows, without_total_columns
from fundsim._files.members import SPOILT_ID, member_columns
from fundsim._model.history import some
from fundsim._tables import numbers
from fundsim._tables.cells import ERROR, UNCALCULATED, Cells, Column, Indices, Table, refuse
from fundsim._tables.headings import is_figure
from fundsim._tables.labels import hints_total, says_total

_DITTO = re.compile(r"""["”〃-]|''|ditto|do\.|same( as above)?""", re.IGNORECASE)
# Several cells in one, as when a row has the wrong separator.
_WHOLE_ROW = re.compile(r"[,;|\t].*[,;|\t].*\d|\d\S* +[\d.,:]+$")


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
    pay_periods: bool  # whether the table speaks of them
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


def find_entries(table: Table, layout: Layout, options: Options) -> Entries:
    """The entries of a long or a wide table. Every other row is counted, or refused."""
    titles = _count_titles(table, layout)
    body = _read_body(table, layout)
    first_row = table.first_row + layout.header + 1
    headers = _repeated_headers(table, body, layout, first_row)
    nameless = ~body[layout.member].filled()
    totals = np.logical_or.reduce([body[index].where(says_total) for index in layout.keys])
    totals |= _nameless_totals(body, nameless, options.fill_members)
    data = ~headers & ~totals
    if options.hours is None:
        _refuse_other_hours(body, layout)
    hours = [body[index] for index in layout.hours]
    values = amounts.rough_amounts(hours, options.decimal, table.separator)
    layout, values = without_total_columns(layout, values)
    data &= np.logical_or.reduce([body[index].filled() for index in layout.hours])

    if options.fill_members:
        body[layout.member] = _filled_down(body, layout, headers)
    found, notes = total_rows(body, layout, values, data, nameless, first_row)
    totals |= found
    data &= ~totals
    if not data.any():
        raise InputError("there are no hours under the header; export the hours again")
    _refuse_incomplete(body, layout, data, ~(headers | totals), first_row, options.fill_members)
    notes.insert(0, layout.note())
    del values  # a large table needs the memory
    empty = np.flatnonzero(~(data | headers | totals))
    counts = {
        "rows_read": int(data.sum()),
        "rows_empty": len(empty) + layout.top - titles,
        "rows_title": titles + int(headers.sum()) + layout.header - layout.top,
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
        texts = np.array(replace(layout, hours=used).dates, object)
        period = Column(texts, np.repeat(np.arange(len(used)), sizes))
    else:
        period = for_entries(body[layout.period])
    texts = np.array([periods.caught_up(text, table.days_behind) for text in period.cells], object)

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
        period=Column(texts, period.codes),
        year=None if layout.year is None else for_entries(body[layout.year]),
        hours=Column.joined([body[index].take(filled[index]) for index in used]),
        pay_periods=_speaks_of_pay_periods(table, layout, texts),
        counts=counts,
        notes=notes,
    )


def _read_body(table: Table, layout: Layout) -> list[Column]:
    if layout.period is None and {ERROR, UNCALCULATED} & set(layout.headings):
        raise InputError("a heading is an error or a formula with no result; recalculate and save")
    body = table.body(layout.header, len(layout.headings))
    for index in layout.keys:
        body[index] = table.unmerged(layout.header, index, body[index].as_text())
    member = body[layout.member]
    if (ditto := member.passing(lambda text: not text.isdigit() and _DITTO.fullmatch(text))).any():
        body[layout.member] = Column(np.where(ditto, "", member.cells), member.codes).as_text()
    for index in layout.hours:
        body[index] = numbers.prepared(body[index])
    # The columns of hours are to be joined, so they must hold their cells alike.
    if len({body[index].numeric for index in layout.hours}) > 1:
        for index in layout.hours:
            body[index] = body[index].decoded()
    return body


def _refuse_other_hours(body: list[Column], layout: Layout) -> None:
    """Refuse to pass over a column of figures that may be more of the hours."""
    for index, problem in doubtful_columns(layout):
        if any(is_figure(text) and text.strip("0.,:") for text in body[index].as_text().cells):
            raise InputError(f"{layout.describe(index)} {problem}")


def _speaks_of_pay_periods(table: Table, layout: Layout, texts: Cells) -> bool:
    """Whether the periods' heading does or, if nothing else shows their unit, a title."""
    heading = "" if layout.period is None else layout.headings[layout.period]
    bare = not headings.units_per_year(heading) and all(len(text) < 3 for text in texts)
    titles = table.head[: layout.top] if bare else []
    return any(map(headings.mentions_pay_period, chain([heading], *titles)))


def _count_titles(table: Table, layout: Layout) -> int:
    """The rows with text above the header, none of which may be a member's hours."""
    titles = 0
    for row, texts in enumerate(table.head[: layout.top], table.first_row):
        titles += any(texts)
        cells = texts + [""] * len(layout.headings)
        hours = Column.of(cells[index] for index in layout.hours)
        figures = hours.where(
            lambda cell: any(np.isfinite(numbers.number(cell, m, amounts.STYLE)) for m in ".,")
        )
        dated = (
            figures.sum() > 1 if layout.period is None else periods.unit_of(cells[layout.period])
        )
        label = cells[layout.member]
        excused = not label or says_total(label) or hints_total(label) or headings.is_key(label)
        if dated and figures.any() and not excused:
            raise InputError(f"row {row} has hours but is above the header; move the header up")
    return titles


def _repeated_headers(table: Table, body: list[Column], layout: Layout, first_row: int) -> Bools:
    """The rows that repeat the header, as on each page of a report."""
    header = [cells + [""] * len(body) for cells in table.head[layout.top : layout.header + 1]]
    line = max(range(len(header)), key=lambda row: headings.is_key(header[row][layout.member]))
    found = body[layout.member].where(_matcher(header[line][layout.member] or "\0"))
    starts = np.flatnonzero(found) - line
    for row, cells in enumerate(header) if len(starts) else ():
        rows = (starts + row).clip(0, len(found) - 1)
        columns = [*layout.keys, *layout.hours] if row == line else layout.hours
        other = np.zeros_like(found)
        for index in columns:
            other[rows] |= ~body[index].few(rows).where(_matcher(cells[index]))
        refuse(
            other, first_row, "row {} starts a table with other headings; make one table of them"
        )
        found[rows] = True
    return found


def _nameless_totals(body: list[Column], nameless: Bools, filled: bool) -> Bools:
    """The rows without a member that say Total, in any column."""
    found, rows = np.zeros_like(nameless), np.flatnonzero(nameless)
    for column in body if len(rows) else ():
        said = rows[column.take(rows).as_text().where(says_total)]
        if filled and len(said):
            # Words that also stand beside an ID may be an employer's name.
            codes = column.as_text().codes
            said = said[~np.isin(codes[said], codes[~nameless])]
        found[said] = True
    return found


def _filled_down(body: list[Column], layout: Layout, headers: Bools) -> Column:
    """Members, with each blank as the one above, unless a total or another name comes between."""
    member, rows = body[layout.member], np.arange(len(headers))
    blank = np.flatnonzero(~member.filled())
    starts = member.filled() & ~headers
    starts[blank] = _any_cell(body[: layout.member], blank, says_total)
    above = np.maximum.accumulate(np.where(starts, rows, -1))
    stays = (above < 0) | headers | member.where(says_total)[above]
    for index, text in enumerate(layout.headings):
        if index != layout.member and member_columns([text]):
            names = body[index].as_text()
            stays |= names.filled() & names.filled()[above] & (names.codes != names.codes[above])
    return member.recoded(member.codes[np.where(stays, rows, above)])


def _refuse_incomplete(
    body: list[Column], layout: Layout, data: Bools, plain: Bools, first_row: int, filled: bool
) -> None:
    """Refuse hours without a sound member and a period. `plain` rows are no headers or totals."""
    member, where = body[layout.member], layout.describe(layout.member)
    remedy = "fill it in, or delete the row"
    hint = "" if filled else "; if a blank member is the one above, give fill_members=True"
    refuse(data & ~member.filled(), first_row, f"row {{}} has no member in {where}; {remedy}{hint}")
    if layout.period is not None:
        undated = ~body[layout.period].filled()
        # Amid the data, a lone cell is a heading or a page number, unless it is a whole row.
        lone = np.flatnonzero((undated & plain & ~data)[: len(data) - int(data[::-1].argmax())])
        undated &= data
        undated[lone] = member.few(lone).where(lambda text: _WHOLE_ROW.search(text[:200]))
        when = layout.describe(layout.period)
        refuse(undated, first_row, f"row {{}} has no period in {when}; {remedy}")
    refuse(
        data & member.where(SPOILT_ID.fullmatch),
        first_row,
        f"row {{}} has an error or a rounded number in {where}; export the IDs again, as text",
    )
    if bare := {text[:-2] for text in member.cells if text.endswith(".0")}:
        twins = {f"{text}.0" for text in bare.intersection(member.cells)}
        refuse(
            data & member.where(twins.__contains__),
            first_row,
            f"row {{}} has an ID with .0 in {where}, and another row has it without; use one form",
        )


def _any_cell(body: list[Column], rows: Indices, test: Callable[[str], object]) -> Bools:
    """Which of some rows have a cell whose text passes `test`."""
    found = np.zeros(len(rows), bool)
    for column in body if len(rows) else ():
        found |= column.take(rows).as_text().where(test)
    return found


def _matcher(heading: str) -> Callable[[str], bool]:
    return lambda text: text.casefold() == heading.casefold()
