"""Telling a table's hours from its titles, totals and empty rows."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fundsim._base.arrays import Bools
from fundsim._base.errors import InputError
from fundsim._files.hours import amounts, headings, periods
from fundsim._files.hours.layout import Layout
from fundsim._files.hours.options import Options
from fundsim._files.hours.summaries import Summaries, without_total_columns
from fundsim._files.members import SPOILT_ID
from fundsim._model.history import some
from fundsim._tables import numbers
from fundsim._tables.cells import ERROR, UNCALCULATED, Cells, Column, Indices, Table
from fundsim._tables.totals import says_total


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
    data, headers, totals = _sort_by_words(body, layout, first_row)
    hours = [body[index] for index in layout.hours]
    values = amounts.rough_amounts(hours, options.decimal, table.separator)
    layout, values = without_total_columns(layout, values)
    data &= np.logical_or.reduce([body[index].filled() for index in layout.hours])

    nameless = ~body[layout.member].filled()
    if options.fill_members:
        body[layout.member] = _filled_down(body[layout.member], headers)
    summaries = Summaries(body, layout, values, first_row)
    totals |= summaries.find(data, nameless)
    data &= ~totals
    if not data.any():
        raise InputError("there are no hours under the header; export the hours again")
    _refuse_incomplete(body, layout, data, ~(headers | totals), first_row, options.fill_members)
    notes = [layout.note(), *summaries.notes]
    del values, summaries  # a large table needs the memory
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
        texts = np.array([headings.period_in(layout.headings[index])[0] for index in used], object)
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
    for index in layout.hours:
        body[index] = numbers.prepared(body[index])
    # The columns of hours are to be joined, so they must hold their cells alike.
    if len({body[index].numeric for index in layout.hours}) > 1:
        for index in layout.hours:
            body[index] = body[index].decoded()
    return body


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
        if (
            dated
            and figures.any()
            and cells[layout.member]
            and not says_total(cells[layout.member])
        ):
            raise InputError(f"row {row} has hours but is above the header; move the header up")
    return titles


def _sort_by_words(
    body: list[Column], layout: Layout, first_row: int
) -> tuple[Bools, Bools, Bools]:
    """Which rows may be data, which repeat the header and which say that they are totals."""
    member = body[layout.member]
    headers = member.where(_matcher(layout.headings[layout.member]))
    for index in (*layout.keys, *layout.hours) if headers.any() else ():
        other = headers & ~body[index].as_text().where(_matcher(layout.headings[index]))
        _refuse(other, first_row, "starts a table with other headings; make one table of them")
    totals = np.logical_or.reduce([body[index].where(says_total) for index in layout.keys])
    nameless = np.flatnonzero(~member.filled())
    totals[nameless] |= _any_cell(body, nameless, says_total)
    return ~headers & ~totals, headers, totals


def _filled_down(member: Column, headers: Bools) -> Column:
    """Members, with each blank as the one above, unless that is the label of a total."""
    rows = np.arange(len(headers))
    above = np.maximum.accumulate(np.where(member.filled() & ~headers, rows, -1))
    stays = (above < 0) | headers | member.where(says_total)[above]
    return member.recoded(member.codes[np.where(stays, rows, above)])


def _refuse_incomplete(
    body: list[Column], layout: Layout, data: Bools, plain: Bools, first_row: int, filled: bool
) -> None:
    """Refuse hours without a sound member and a period. `plain` rows are no headers or totals."""
    member, where = body[layout.member], layout.describe(layout.member)
    remedy = "fill it in, or delete the row"
    hint = "" if filled else "; if a blank member is the one above, give fill_members=True"
    _refuse(data & ~member.filled(), first_row, f"has no member in {where}; {remedy}{hint}")
    if layout.period is not None:
        # Amid the data, a lone cell may be a whole row that has the wrong separator.
        lone = member.filled() & plain & (not filled)
        lone[len(data) - 1 - int(data[::-1].argmax()) :] = False
        undated = (data | lone) & ~body[layout.period].filled()
        _refuse(undated, first_row, f"has no period in {layout.describe(layout.period)}; {remedy}")
    _refuse(
        data & member.where(SPOILT_ID.fullmatch),
        first_row,
        f"has an error or a rounded number in {where}; export the IDs again, as text",
    )


def _refuse(rows: Bools, first_row: int, problem: str) -> None:
    if rows.any():
        raise InputError(f"row {first_row + rows.argmax()} {problem}")


def _any_cell(body: list[Column], rows: Indices, test: Callable[[str], object]) -> Bools:
    """Which of some rows have a cell whose text passes `test`."""
    found = np.zeros(len(rows), bool)
    for column in body if len(rows) else ():
        found |= column.take(rows).as_text().where(test)
    return found


def _matcher(heading: str) -> Callable[[str], bool]:
    return lambda text: text.casefold() == heading.casefold()
