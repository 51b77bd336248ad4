"""A table with one row for each member, as balances and claims have."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools, Floats
from fundsim._base.errors import InputError
from fundsim._files import members
from fundsim._tables import headings, numbers
from fundsim._tables.cells import Column, Table, group
from fundsim._tables.labels import hints_total, is_name, is_worded, says_total
from fundsim._tables.sources import Source
from fundsim._tables.summaries import Summaries

MAX_FILE_BYTES = 2**26

_MOST_LABEL_COLUMNS = 8
_YEAR = r"(?!.*(birth|hire|join|service))\w*(year|yr)"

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
        # pandas puts the members' heading on a row of its own, under the others.
        pairs = list(zip(self.headings, *table.head[header + 1 : header + 2], strict=False))
        below = [pair[-1] for pair in pairs]
        if members.member_columns(below) and not any(map(all, pairs)):
            self.headings, header = list(map(max, pairs)), header + 1
        self._columns = table.body(header, len(self.headings))
        self._rows = np.arange(len(self._columns[0].codes)) + table.first_row + header + 1
        self._years = headings.best([_YEAR], list(map(headings.key, self.headings)))[:1]
        self._id_columns = members.member_columns(
            [
                text * (not members.member_columns([text]) or self._may_be_ids(index))
                for index, text in enumerate(self.headings)
            ]
        )

    def _may_be_ids(self, index: int) -> bool:
        return not members.are_not_ids(
            cell for cell in self.text(index).cells if not says_total(cell)
        )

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

    def find_totals(
        self, index: int, style: numbers.Style, partial: Bools, *, vouched: bool = False
    ) -> Bools:
        """The rows that are totals of a column. The `partial` ones lack something of a member's.

        If the others are `vouched` for, as by a yes or no, their arithmetic alone proves nothing.
        """
        places = [i for i in (*self._id_columns[:1], *range(len(self.headings))) if i != index]
        texts = [self.text(i) for i in list(dict.fromkeys(places))[:_MOST_LABEL_COLUMNS]]
        found, likely = np.zeros_like(partial), np.zeros_like(partial)
        for year in map(self.text, self._years):
            undated = year.where(lambda text: not any(map(str.isdigit, text)))
            partial = partial | (undated & (2 * undated.sum() <= len(undated)))
        for place, text in enumerate(texts):
            # Beside an ID, a word such as Total may be the name of an employer.
            telling = partial | (place == 0 or not self._id_columns)
            if telling.any():
                found |= telling & text.where(says_total)
                likely |= telling & text.where(hints_total)
        if vouched and not (partial | likely).any():
            return found
        # Each row stands alone here, whatever its label.
        cells = texts[0].cells[texts[0].codes] if texts else np.full(len(found), "", object)
        labels, lanes = Column(cells, np.arange(len(found))), np.zeros(len(found), np.int8)
        column = numbers.prepared(self._columns[index])
        for reading in numbers.readings(column, style, self._separator):
            values = reading[column.codes, None].clip(-1e15, 1e15)
            if (data := ~found & ~np.isnan(values[:, 0])).any():
                search = Summaries(values, labels, lanes, texts, np.inf, int(self._rows[0]))
                found |= search.find(data, partial | likely, likely, ())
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
        rows = filled.any(axis=0) & ~dropped
        for ids in map(self.text, self._id_columns[:1]):
            names = ids.where(is_worded)
            # Such a line may head a section anywhere, unless it could be a member's name.
            sure = ids.where(lambda text: ": " in text) | (names[rows].sum() < (~names)[rows].sum())
            note &= ~ids.where(lambda text: text and " " not in text)
            rows &= ~(note & names & sure)
            person = ids.where(
                lambda text: is_name(text) and text.istitle() and text.count(" ") < 3
            )
            note &= ~(person & np.r_[False, (rows & ~note)[:-1]])
        last = np.flatnonzero(rows & ~note).max(initial=-1)
        if not len(kept := np.flatnonzero(rows[: last + 1])):
            raise InputError("there are no members under the headings")
        self._columns = [column.take(kept) for column in self._columns]
        self._rows = self._rows[kept]

    def ids(self) -> Column | None:
        """Each row's member, if a column names them."""
        if len(self._id_columns) > 1:
            raise InputError(
                f"{headings.listed(self._id_columns)} could each be the member; rename all but one"
            )
        return self.text(self._id_columns[0]) if self._id_columns else None

    def check_members(self, by_year: bool) -> None:
        """Refuse a row without a member, or one whose member (and year) is an earlier row's."""
        if not self._id_columns:
            return
        ids = self.text(self._id_columns[0])
        self.refuse(~ids.filled(), "row {} has no member; fill it in, or delete the row")
        self.refuse(
            ids.where(members.SPOILT_ID.fullmatch),
            "row {} has an error or a rounded number for its member; export the IDs again, as text",
        )
        keys = [ids.codes, *(self.text(index).codes for index in self._years if by_year)]
        self.refuse(
            pd.Index(group(keys)[0]).duplicated(),
            "row {} has the same member as an earlier row; give each one row",
        )
