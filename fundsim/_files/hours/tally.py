"""Adding entries up into a History, with an account of every row."""

import re

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools
from fundsim._base.errors import InputError
from fundsim._files.hours.amounts import read_amounts
from fundsim._files.hours.layout import Layout
from fundsim._files.hours.options import Options
from fundsim._files.hours.rows import Entries, find_entries
from fundsim._files.hours.timeline import read_timeline
from fundsim._files.members import are_not_ids, is_person
from fundsim._model.history import MAX_HOURS, History, Reading, clock_hours
from fundsim._tables.cells import Column, Indices, Table, distinct, group

MAX_MEMBER_PERIODS = 50_000_000
ROWS_LISTED = 20
_MOST_USUAL = 0.4  # of the hours on the clock, which is some 300 a month

# Whole numbers add exactly in any order, so 100.1 + 20.2 is the same float as 120.3.
_TICKS_PER_HOUR = 1e9


def history(table: Table, layout: Layout, options: Options) -> History:
    entries = find_entries(table, layout, options)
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
    slots = (ranks * shape[1]).take(entries.member.codes)
    slots += timeline.places
    leaders = _first_in_slot(slots, shape[0] * shape[1])
    followers = np.flatnonzero(leaders != np.arange(len(leaders), dtype=np.int32))
    # A row's own regular and overtime hours share a slot, which merges no rows.
    merged = followers[entries.rows[followers] != entries.rows[leaders[followers]]]
    shared = np.concatenate([distinct(leaders[followers]), followers])
    totals = values.copy()
    ticks = np.bincount(leaders[shared], np.rint(values[shared] * _TICKS_PER_HOUR))
    totals[shared] = ticks[leaders[shared]] / _TICKS_PER_HOUR
    if (huge := (totals > MAX_HOURS) | (totals < -MAX_HOURS)).any():
        raise InputError(
            f"{entries.place(int(huge.argmax()))} is part of a total of over {MAX_HOURS:,} hours "
            "for one member and period; check that member= names the right column"
        )
    if options.member is None:
        crowded = 2 * len(merged) >= len(slots)
        excessive = crowded and (totals > _MOST_USUAL * clock_hours(timeline.per_year)).mean() > 0.5
        _check_members(entries, crowded, bool(excessive))
    hours = np.full(shape, np.nan)
    hours.reshape(-1)[slots] = totals
    # Only a row that shares its member, period and hours with another can repeat it.
    keys = leaders[shared] * float(MAX_HOURS) + values[shared]
    ordered = np.sort(keys)
    twins = pd.Index(keys).isin(ordered[1:][ordered[1:] == ordered[:-1]])
    repeated = _repeated_rows(entries, distinct(entries.rows[shared[twins]]))

    def listed(chosen: Bools) -> tuple[int, ...]:
        return _row_numbers(entries, distinct(entries.rows[chosen]))

    reading = Reading(
        rows_merged=len(distinct(entries.rows[merged])),
        rows_repeated=len(repeated),
        negative_corrections=int((values < 0).sum()),
        repeated_at=_row_numbers(entries, repeated),
        impossible_at=listed(totals > clock_hours(timeline.per_year)),
        negative_at=listed(totals < 0),
        notes=(*entries.notes, *timeline.notes, *_lookalike_note(entries)),
        **entries.counts,
    )
    return History(
        hours=hours,
        members=members.tolist(),
        periods=timeline.labels,
        periods_per_year=timeline.per_year,
        reading=reading,
    )


def _check_members(entries: Entries, crowded: bool, excessive: bool) -> None:
    """Refuse a column that only describes members, as one headed Employee may.

    Codes such as 0 and 1 could be IDs, unless most rows are `crowded` into the same member and
    period. Any code shows itself if most members' hours are then `excessive`. Either way,
    another column must be able to tell members apart.
    """
    layout, cells = entries.layout, entries.member.cells
    flags = crowded and len(cells) < 3 and set(cells) in ({"0", "1"}, {"T", "F"}, {"x"}, {"X"})
    money = all(re.fullmatch(r"\d+\.\d\d", cell) for cell in cells)
    doubtful = is_person(layout.headings[layout.member]) and (flags or money or excessive)
    used = {*layout.keys, *layout.hours}

    def tells_apart(column: Column) -> bool:
        """Whether a column has as many values, each of which keeps to one supposed member."""
        own = column.codes[entries.rows]
        count, pairs = len(distinct(own)), group([own, entries.member.codes])[1]
        return column.filled().mean() > 0.5 and max(len(cells), 2) <= count >= 0.9 * pairs

    spare = (column.as_text() for index, column in enumerate(entries.body) if index not in used)
    if are_not_ids(cells) or (doubtful and any(map(tells_apart, spare))):
        raise InputError(
            f"{layout.describe(layout.member)} holds answers such as yes and no, or kinds or "
            "amounts, and not members' IDs; give member= the heading of the column that tells "
            "members apart"
        )


def _first_in_slot(slots: Indices, size: int) -> Indices:
    """For each entry, the first entry that has the same member and period."""
    first = np.full(size, len(slots), np.int32)
    np.minimum.at(first, slots, np.arange(len(slots), dtype=np.int32))
    return first[slots]


def _repeated_rows(entries: Entries, suspects: Indices) -> Indices:
    """Those of the suspect rows that equal an earlier one in every column, used or not."""
    if not len(suspects):
        return suspects
    groups, _ = group(column.take(suspects).as_text().codes for column in entries.body)
    return suspects[pd.Index(groups).duplicated()]


def _row_numbers(entries: Entries, rows: Indices) -> tuple[int, ...]:
    return tuple(entries.first_row + int(row) for row in rows[:ROWS_LISTED])


def _lookalike_note(entries: Entries) -> list[str]:
    """IDs such as 007 and 7 stay apart, but a spreadsheet may have made one from the other."""
    bare = (
        text.replace("-", "").replace(" ", "").strip("'`").lstrip("0").casefold()
        for text in entries.member.cells
    )
    alike = pd.Index(np.fromiter(bare, object), dtype=object).duplicated()
    if not alike.any():
        return []
    return [
        "IDs that differ from another only in leading zeros, hyphens, spaces or case: "
        f"{alike.sum():,} (see {entries.place(entries.member.first(alike), entries.layout.member)}"
        "). They are kept as different members."
    ]
