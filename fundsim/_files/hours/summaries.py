"""The rows and columns of a table of hours that only add up others."""

from collections.abc import Iterator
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
_SAMPLE = 1000


def without_total_columns(layout: Layout, values: Floats) -> tuple[Layout, Floats]:
    """Drop each column, such as a quarter's among months, that adds up those beside it."""
    texts = [layout.headings[index] for index in layout.hours]
    suspects = np.array([totals.hints_total(text) for text in texts])
    if layout.period is None:
        spans = np.array([_MONTHS[periods.unit_of(headings.period_in(t)[0])] for t in texts])
        suspects = spans > spans.min()
    kept = ~totals.confirmed(values.T, ~suspects, suspects, suspects, ())
    if kept.all() or not kept.any():
        return layout, values
    return replace(layout, hours=np.array(layout.hours)[kept].tolist()), values[:, kept]


class Summaries:
    """Finds totals among the rows of a `body` whose hours are `values`, and that are `data`."""

    def __init__(self, body: list[Column], layout: Layout, values: Floats, first_row: int) -> None:
        self.notes: list[str] = []
        self._body, self._layout, self._values, self._first_row = body, layout, values, first_row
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

    def marked(self, data: Bools, nameless: Bools) -> Bools:
        """The totals that lack a member or a period, or have a word such as "All"."""
        member = self._body[self._layout.member]
        hinted, filled_in = member.where(totals.hints_total) & ~nameless, nameless & member.filled()
        likely = hinted | (nameless & (self._undated | (self._layout.period is None)))
        if self._undated.any() and self._layout.period is not None:
            likely |= self._body[self._layout.period].where(totals.hints_total)
        suspects = data & (hinted | (nameless & ~filled_in) | self._undated)
        found = totals.confirmed(self._values, data & ~suspects, suspects, likely, self._keys())
        if (partly := hinted & data & ~found).any():
            found &= ~(hinted & np.isin(member.codes, member.codes[partly]))
        for suspects in self._possible_sets(data & ~found, filled_in):
            rows, never = data & ~found, np.zeros_like(data)
            suspects &= rows
            more = totals.confirmed(self._values, rows & ~suspects, suspects, never, self._keys())
            if (more == suspects).all():
                found |= more
        return found

    def _possible_sets(self, data: Bools, filled_in: Bools) -> Iterator[Bools]:
        """Sets of rows that have a member and a period, and so are totals only if all add up."""
        if filled_in.any() and self._layout.period is None:
            yield filled_in & ~np.r_[(filled_in & data)[1:], False]
        elif filled_in.any():
            last = data & ~pd.Index(np.where(data, self._when(), -1)).duplicated("last")
            yield last & filled_in[last].all()
        # A row for all of a member's employers, or kinds of pay, says so in another column.
        rows = np.flatnonzero(data) if self._others else np.zeros(0, int)
        ends = np.r_[rows[:_SAMPLE], rows[-_SAMPLE:]]
        for column in (self._body[index] for index in self._others):
            sample = Column(column.cells[column.codes[ends]], np.arange(len(ends))).as_text()
            if sample.where(totals.hints_total).any():
                yield (text := column.as_text()).where(totals.hints_total)
                yield text.where(totals.says_total)

    def unmarked(self, data: Bools) -> Bools:
        """The totals that are labelled as a member might be. Doubtful ones are refused."""
        found, rows = np.zeros_like(data), np.flatnonzero(data)
        values = self._values if data.all() else self._values[rows]
        labels = self._body[self._layout.member].take(rows)
        lanes: Indices = np.zeros(len(rows), np.int8)
        if self._layout.period is not None:
            lanes = self._when()[slice(None) if data.all() else rows]
        most = clock_hours(12 // self._months)
        if doubt := totals.unmarked(values, labels, lanes, most):
            at = self._first_row + rows[doubt.rows]
            if doubt.weight == 1:
                raise InputError(totals.ADDS_UP.format(at[0]))
            found[rows[doubt.rows]] = doubt.weight > 1
            fate = "skipped as totals" if doubt.weight else "kept, as they look like members'"
            self.notes.append(f"Rows that add up others, {fate}: see {some('row', at[:6])}.")
        if (odd := totals.unexplained(labels, values, ~found[rows])).any():
            raise InputError(totals.DOES_NOT_ADD_UP.format(self._first_row + rows[odd.argmax()]))
        return found

    def _when(self) -> Indices:
        """A number for each row's period."""
        codes = [self._body[index].codes for index in self._layout.keys[1:]]
        return codes[0] if len(codes) == 1 else group(codes)[0]

    def _keys(self) -> Iterator[Indices]:
        """The ways in which the rows that a total adds up may be grouped."""
        member = self._body[self._layout.member].codes
        whens = [self._when()] if self._layout.keys[1:] else []
        yield from (*whens, member, *(group([member, when])[0] for when in whens))
        for index in self._others:
            yield (other := self._body[index].as_text().codes)
            yield from (group([other, when])[0] for when in whens)
