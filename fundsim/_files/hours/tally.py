"""Adding entries up into a History, with an account of every row."""

import re

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.errors import InputError
from fundsim._files.hours.amounts import read_amounts
from fundsim._files.hours.layout import Layout
from fundsim._files.hours.options import Options
from fundsim._files.hours.rows import Entries, find_entries
from fundsim._files.hours.table import Indices, Table
from fundsim._files.hours.timeline import read_timeline
from fundsim._model.history import MAX_HOURS, History, Reading, clock_hours

MAX_MEMBER_PERIODS = 50_000_000
ROWS_LISTED = 20

# Whole numbers add exactly in any order, so 100.1 + 20.2 is the same float as 120.3.
_TICKS_PER_HOUR = 1e9
_ID_PUNCTUATION = re.compile(r"[- ]")


def history(table: Table, layout: Layout, options: Options) -> History:
    entries = find_entries(table, layout)
    timeline = read_timeline(entries, options)
    values = read_amounts(
        entries.hours, options.decimal, table.separator, timeline.per_year, entries.place
    )
    ranks, members = pd.factorize(entries.member.cells, sort=True)
    shape = len(members), len(timeline.labels)
    if shape[0] * shape[1] > MAX_MEMBER_PERIODS:
        raise InputError(
            f"{shape[0]:,} members over {shape[1]:,} periods exceed the limit of "
            f"{MAX_MEMBER_PERIODS:,} member-periods; keep fewer years"
        )
    slots = (ranks * shape[1])[entries.member.codes] + timeline.places
    shared = np.flatnonzero((np.bincount(slots) > 1)[slots])
    hours = _sums(slots, values, shared, shape[0] * shape[1])
    totals = hours[slots]
    if (huge := np.abs(totals) > MAX_HOURS).any():
        raise InputError(
            f"{entries.place(int(huge.argmax()))} is part of a total of over {MAX_HOURS:,} hours "
            "for one member and period; check that member= names the right column"
        )
    merged = np.unique(entries.rows[shared[pd.Index(slots[shared]).duplicated()]])
    repeated = _repeated_rows(entries, slots, values, shared)

    def listed(chosen: Bools) -> tuple[int, ...]:
        return _row_numbers(entries, np.unique(entries.rows[chosen]))

    reading = Reading(
        rows_merged=len(merged),
        rows_repeated=len(repeated),
        negative_corrections=int((values < 0).sum()),
        repeated_at=_row_numbers(entries, repeated),
        impossible_at=listed(totals > clock_hours(timeline.per_year)),
        negative_at=listed(totals < 0),
        notes=(*entries.notes, *timeline.notes, *_lookalike_note(entries)),
        **entries.counts,
    )
    return History(
        hours=hours.reshape(shape),
        members=members.tolist(),
        periods=timeline.labels,
        periods_per_year=timeline.per_year,
        reading=reading,
    )


def _sums(slots: Ints, values: Floats, shared: Indices, size: int) -> Floats:
    """The total in each slot, or NaN. `shared` lists the entries that are not alone in theirs."""
    hours = np.full(size, np.nan)
    hours[slots] = values
    groups, summed = pd.factorize(slots[shared])
    ticks = np.bincount(groups, np.rint(values[shared] * _TICKS_PER_HOUR))
    hours[summed] = ticks / _TICKS_PER_HOUR
    return hours


def _repeated_rows(entries: Entries, slots: Ints, values: Floats, shared: Indices) -> Indices:
    """The rows that equal an earlier row in every column, used or not."""
    twins = pd.DataFrame({"slot": slots[shared], "hours": values[shared]}).duplicated(keep=False)
    rows = np.unique(entries.rows[shared[twins.to_numpy()]])
    groups = np.zeros(len(rows), np.int64)
    for column in entries.body if len(rows) else ():
        texts = column.take(rows).as_text()
        groups = pd.factorize(groups * len(texts.cells) + texts.codes)[0]
    return rows[pd.Index(groups).duplicated()]


def _row_numbers(entries: Entries, rows: Indices) -> tuple[int, ...]:
    return tuple(entries.first_row + int(row) for row in rows[:ROWS_LISTED])


def _lookalike_note(entries: Entries) -> list[str]:
    """IDs such as 007 and 7 stay apart, but a spreadsheet may have made one from the other."""
    bare = (_ID_PUNCTUATION.sub("", text).lstrip("0").casefold() for text in entries.member.cells)
    alike = pd.Index(np.fromiter(bare, object), dtype=object).duplicated()
    if not alike.any():
        return []
    return [
        "IDs that differ from another only in leading zeros, hyphens, spaces or case: "
        f"{alike.sum():,} (see {entries.place(entries.member.first(alike), entries.layout.member)}"
        "). They are kept as different members."
    ]
