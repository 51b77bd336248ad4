"""A table with one row for each member, as balances and claims have."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools, Floats
from fundsim._base.errors import InputError
from fundsim._files import members
from fundsim._tables import headings, numbers, totals
from fundsim._tables.cells import Column, Table
from fundsim._tables.sources import Source

MAX_FILE_BYTES = 2**26

_MOST_LABEL_COLUMNS = 8

_RowTest = Callable[[list[str]], bool]


def _header(table: Table, is_header: _RowTest) -> tuple[int, int]:
    """How many headings there are, and their row. A title such as "Claims" has no more."""
    best = 0, 0
    for row, cells in enumerate(table.head):
        if is_header(cells):
            best = max(best, (sum(map(bool, cells)), row))
        elif best[0] and any(map(headings.is_figure, cells)):
            break
    return best


class Roster:
    """The rows under the header, less those that are dropped.

    `missing` is the message for a file in which no row passes `is_header`.
    """

    def __init__(
        self, source: Source, is_header: _RowTest, sheet: str | None, missing: str
    ) -> None:
        table = source.table(lambda table: _header(table, is_header), sheet)
        size, header = _header(table, is_header)
        if not size:
            raise InputError(missing)
        self.headings, self._separator = table.head[header], table.separator
        self._columns = table.body(header, len(self.headings))
        self._rows = np.arange(len(self._columns[0].codes)) + table.first_row + header + 1
        self._id_columns = members.member_columns(self.headings)

    def text(self, index: int) -> Column:
        return self._columns[index].as_text()

    def figures(self, index: int, style: numbers.Style, what: str) -> Floats:
        def place(row: int) -> str:
            return f"the {what} in row {self._rows[row]}"

        column = numbers.prepared(self._columns[index])
        return numbers.read_numbers(column, style, self._separator, place)

    def refuse(self, rows: Bools, problem: str) -> None:
        """Raise a message, in which {} is the number of the first of these rows, if any."""
        if rows.any():
            raise InputError(problem.format(self._rows[rows.argmax()]))

    def find_totals(self, index: int, style: numbers.Style, partial: Bools) -> Bools:
        """The rows that are totals of a column. The `partial` ones lack something of a member's."""
        column = numbers.prepared(self._columns[index])
        others = [i for i in range(len(self.headings)) if i != index][:_MOST_LABEL_COLUMNS]
        texts = [self.text(i) for i in self._id_columns[:1] or others]
        found = hinted = np.zeros(len(partial), bool)
        for text in texts:
            found, hinted = (
                found | text.where(totals.says_total),
                hinted | text.where(totals.hints_total),
            )
        for text in map(self.text, others) if partial.any() else ():
            found |= partial & text.where(totals.says_total)
        for reading in numbers.readings(column, style, self._separator):
            values = reading[column.codes, None].clip(-1e15, 1e15)
            rows = ~found & ~np.isnan(values[:, 0])
            suspects = rows & (partial | hinted)
            found |= totals.confirmed(values, rows & ~suspects, suspects, hinted, ())
            if len(rest := np.flatnonzero(rows & ~found)) > 2:
                # Each row stands alone here, whatever its label.
                labels = texts[0].take(rest) if texts else Column.of([""] * len(rest))
                labels = Column(labels.cells[labels.codes], np.arange(len(rest)))
                lanes = np.zeros_like(rest)
                if doubt := totals.unmarked(values[rest], labels, lanes, np.inf):
                    found[rest[doubt.rows]] = doubt.weight > 1
                    if doubt.weight == 1:
                        raise InputError(totals.ADDS_UP.format(self._rows[rest[doubt.rows][0]]))
            for text in texts[:1]:
                self.refuse(totals.unexplained(text, values, rows & ~found), totals.DOES_NOT_ADD_UP)
        return found

    def nameless(self) -> Bools:
        """The rows whose ID is blank, if there is a column of IDs."""
        if not self._id_columns:
            return np.zeros(len(self._rows), bool)
        return ~self.text(self._id_columns[0]).filled()

    def keep_members(self, used: list[int], total: Bools) -> None:
        """Drop totals, repeats of the header, empty rows, and notes under the table."""
        heading = self.headings[used[0]]
        dropped = total | self.text(used[0]).where(heading.__eq__)
        filled = np.array([column.as_text().filled() for column in self._columns])
        # A line of words under the last member is a note, even in the column of figures.
        worded = self.text(used[0]).where(lambda text: " " in text and text[:3].isalpha())
        alone = filled.sum(axis=0) == 1
        note = alone & (worded | ~filled[used].any(axis=0))
        if self._id_columns:
            note &= ~self.text(self._id_columns[0]).where(lambda text: text and " " not in text)
        rows = filled.any(axis=0) & ~dropped
        last = np.flatnonzero(rows & ~note).max(initial=-1)
        if not len(kept := np.flatnonzero(rows[: last + 1])):
            raise InputError("there are no members under the headings")
        self._columns = [column.take(kept) for column in self._columns]
        self._rows = self._rows[kept]

    def ids(self) -> Column | None:
        """Each row's member, if a column names them."""
        found = [i for i in self._id_columns if not members.are_not_ids(self.text(i).cells)]
        if len(found) > 1:
            raise InputError(
                f"{headings.listed(found)} could each be the member; rename all but one"
            )
        return self.text(found[0]) if found else None

    def refuse_repeats(self) -> None:
        if self._id_columns and not members.are_not_ids(self.text(self._id_columns[0]).cells):
            repeats = pd.Index(self.text(self._id_columns[0]).codes).duplicated() & ~self.nameless()
            self.refuse(repeats, "row {} has the same member as an earlier row; give each one row")
