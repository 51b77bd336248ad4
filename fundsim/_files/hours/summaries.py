"""The rows and columns of a table of hours that only add up others."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools, Floats
from fundsim._base.errors import InputError
from fundsim._files.hours import headings, periods
from fundsim._files.hours.layout import Layout
from fundsim._model.history import clock_hours, some
from fundsim._tables import totals
from fundsim._tables.cells import Column, Indices, group

_MONTHS = {"month": 1, "number": 1, "quarter": 3, "year": 12, None: 99}
_MOST_COLUMNS_SEARCHED = 8
_SAMPLE = 1000  # rows

_Keys = Iterable[Indices]


def without_total_columns(layout: Layout, values: Floats) -> tuple[Layout, Floats]:
    """Drop each column, such as a quarter's among months, that adds up those beside it."""
    texts = [layout.headings[index] for index in layout.hours]
    suspects = np.array([totals.hints_total(text) for text in texts])
    if layout.period is None:
        spans = np.array([_MONTHS[periods.unit_of(headings.period_in(t)[0])] for t in texts])
        suspects = spans > spans.min()
    likely, sample = suspects.copy(), np.nan_to_num(values[:_SAMPLE])
    # The last column may be headed like the next period, as 13 is; a few rows would be no proof.
    if layout.period is None and len(texts) > 3 and not suspects.any():
        sums = totals.adds_up(sample[:, -1], sample[:, :-1].sum(axis=1), len(texts))
        suspects[-1] = sums.all() and len(np.unique(sample[:, -1])) > 3
    kept = ~totals.confirmed(values.T, ~suspects, suspects, likely, ())
    if kept.all() or not kept.any():
        return layout, values
    return replace(layout, hours=np.array(layout.hours)[kept].tolist()), values[:, kept]


class Summaries:
    """Finds the totals among the rows of a `body` whose hours are `values`."""

    def __init__(self, body: list[Column], layout: Layout, values: Floats, first_row: int) -> None:
        self.notes: list[str] = []
        self._body, self._layout, self._values, self._first_row = body, layout, values, first_row
        self._member = body[layout.member]
        used = {*layout.keys, *layout.hours}
        self._others = [i for i in range(len(body)) if i not in used][:_MOST_COLUMNS_SEARCHED]
        if layout.period is None:
            texts = [headings.period_in(layout.headings[index])[0] for index in layout.hours]
        else:
            texts = body[layout.period].cells[: periods.MAX_DISTINCT].tolist()
        spans = {text: _MONTHS[periods.unit_of(text)] for text in texts}
        self._months = min([*spans.values(), 12])
        self._undated = np.zeros(len(values), bool)
        if layout.period is not None:
            self._undated = body[layout.period].where(lambda t: spans.get(t, 0) > self._months)

    def find(self, data: Bools, nameless: Bools) -> Bools:
        """The totals among the rows of `data`. A doubtful one is refused."""
        member = self._member
        hinted, filled_in = member.where(totals.hints_total) & ~nameless, nameless & member.filled()
        likely = hinted | (nameless & (self._undated | (self._layout.period is None)))
        if self._undated.any() and self._layout.period is not None:
            likely |= self._body[self._layout.period].where(totals.hints_total)
        suspects = data & (hinted | (nameless & ~filled_in) | self._undated)
        found = totals.confirmed(self._values, data & ~suspects, suspects, likely, self._keys())
        if (unmatched := suspects & ~found).any():
            found &= ~(hinted & np.isin(member.codes, member.codes[hinted & unmatched]))
            # Totals that nothing marks may have been added in, so the whole pattern is tried.
            if (pattern := self._unmarked(data & ~(found & self._undated))).any():
                return pattern | (found & self._undated)
        for together, keys in self._possible_sets(data & ~found, filled_in):
            never, rest = np.zeros_like(data), data & ~found & ~together
            if (totals.confirmed(self._values, rest, together, never, keys) == together).all():
                found |= together
        found |= self._unmarked(data & ~found)
        odd = totals.unexplained(member, self._values, data & ~found)
        self._refuse(odd | (hinted & data & ~found & found[hinted].any()), totals.DOES_NOT_ADD_UP)
        self._refuse_stray_subtotals(data & ~found)
        return found

    def _possible_sets(self, data: Bools, filled_in: Bools) -> Iterator[tuple[Bools, _Keys]]:
        """Sets of rows that have a member and a period, and so are totals only if all add up."""
        if filled_in.any() and self._layout.period is None:
            yield data & filled_in & ~np.r_[(filled_in & data)[1:], False], []
        elif filled_in.any():
            last = data & ~pd.Index(np.where(data, self._when(), -1)).duplicated("last")
            yield last & filled_in[last].all(), [self._when()]
        # A row for all of a member's employers, or kinds of pay, says so in another column.
        keys = [self._body[index].codes for index in self._layout.keys]
        ends = np.r_[0 : min(_SAMPLE, len(data)), max(len(data) - _SAMPLE, 0) : len(data)]
        for column in (self._body[index] for index in self._others):
            sample = Column(column.cells[column.codes[ends]], np.arange(len(ends))).as_text()
            hinted = ends[sample.where(totals.hints_total) & data[ends]][:20]
            twins = (np.logical_and.reduce([key == key[row] for key in keys]) for row in hinted)
            if any(rows.sum() > 2 for rows in twins):
                for test in (totals.hints_total, totals.says_total):
                    yield data & column.as_text().where(test), [group(keys)[0]]

    def _unmarked(self, data: Bools) -> Bools:
        """The totals that are labelled as a member might be."""
        found, most = np.zeros_like(data), clock_hours(12 // self._months)
        pick = slice(None) if data.all() else np.flatnonzero(data)
        labels = self._member if isinstance(pick, slice) else self._member.take(pick)
        if doubt := totals.unmarked(self._values[pick], labels, self._when()[pick], most):
            found[pick] = doubt.rows
            self._refuse(found & (doubt.weight == 1), totals.ADDS_UP)
            fate = "skipped as totals" if doubt.weight else "kept, as they look like members'"
            at = some("row", self._first_row + np.flatnonzero(found)[:6])
            self.notes.append(f"Rows that add up others, {fate}: see {at}.")
            found &= doubt.weight > 1
        return found

    def _refuse_stray_subtotals(self, data: Bools) -> None:
        """Words among numbered members may be subtotals, even if some groups have none."""
        rows = np.flatnonzero(data[: 10 * _SAMPLE])
        member, values = self._member.take(rows), self._values[rows]
        worded = member.where(lambda text: text and not re.search(r"\d", text))
        if 0 < worded.sum() < len(rows) / 2:
            never = np.zeros_like(worded)
            found = totals.confirmed(values, ~worded, worded, never, [self._when()[rows]])
            found &= ~np.isin(member.codes, member.codes[~found])
            if len(np.unique(values[found][values[found] > 0])) > 1:
                raise InputError(totals.ADDS_UP.format(self._first_row + rows[found.argmax()]))

    def _refuse(self, rows: Bools, message: str) -> None:
        if rows.any():
            raise InputError(message.format(self._first_row + rows.argmax()))

    def _when(self) -> Indices:
        """A number for each row's period."""
        if self._layout.period is None and self._layout.year is None:
            return np.zeros(len(self._values), np.int8)
        codes = [self._body[index].codes for index in self._layout.keys[1:]]
        return codes[0] if len(codes) == 1 else group(codes)[0]

    def _keys(self) -> _Keys:
        """The ways in which the rows that a total adds up may be grouped."""
        yield (when := self._when())
        for index in (self._layout.member, *self._others):
            yield (codes := self._body[index].as_text().codes)
            yield group([codes, when])[0]
