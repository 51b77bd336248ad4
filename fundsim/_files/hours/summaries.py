"""The rows and columns of a table of hours that only add up others."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools, Floats
from fundsim._files.hours import periods
from fundsim._files.hours.layout import Layout
from fundsim._model.history import clock_hours, some
from fundsim._tables import totals
from fundsim._tables.cells import Column, Indices, group
from fundsim._tables.labels import hints_total
from fundsim._tables.summaries import Summaries

_MONTHS = {"month": 1, "number": 1, "quarter": 3, "year": 12, None: 99}
_SAMPLE = 1000  # rows


def without_total_columns(layout: Layout, values: Floats) -> tuple[Layout, Floats]:
    """Drop each column, such as a quarter's among months, that adds up those beside it."""
    texts = [layout.headings[index] for index in layout.hours]
    suspects = np.array(list(map(hints_total, texts)))
    if layout.period is None:
        texts = layout.dates
        spans = np.array([_MONTHS[periods.unit_of(text)] for text in texts])
        suspects = spans > spans.min()
    likely, sample = suspects.copy(), np.nan_to_num(values[:_SAMPLE])
    # The last column may be headed like the next period, as 13 is; a few rows would be no proof.
    if layout.period is None and len(texts) > 3 and not suspects.any():
        sums = totals.adds_up(sample[:, -1], sample[:, :-1].sum(axis=1), len(texts))
        suspects[-1] = sums.all() and len(np.unique(sample[:, -1])) > 3
    kept = ~totals.confirmed(values.T, ~suspects, suspects, likely, _calendar(layout.dates))
    if kept.all() or not kept.any():
        return layout, values
    return replace(layout, hours=np.array(layout.hours)[kept].tolist()), values[:, kept]


def total_rows(
    body: list[Column], layout: Layout, values: Floats, data: Bools, nameless: Bools, first_row: int
) -> tuple[Bools, list[str]]:
    """The totals among the rows of `data`, and notes on those that only arithmetic shows."""
    member, used = body[layout.member], {*layout.keys, *layout.hours}
    dates = [body[index].codes for index in layout.keys[1:]] or [np.zeros(len(data), np.int8)]
    when = dates[0] if len(dates) == 1 else group(dates)[0]
    texts = layout.dates or body[layout.keys[1]].cells[: periods.MAX_DISTINCT].tolist()
    spans = {text: _MONTHS[periods.unit_of(text)] for text in texts}
    months = min([*spans.values(), 12])
    partial, likely = ~member.filled(), nameless
    keys: Iterator[Indices] = iter(())
    if layout.period is not None:
        period = body[layout.period]
        undated = period.where(lambda text: spans.get(text, 0) > months)
        partial, likely = partial | undated, undated & nameless
        if undated.any():
            likely |= undated & period.where(hints_total)
            keys = (group([member.codes, key[period.codes]])[0] for key in _calendar(period.cells))
    if (filled_in := data & nameless & ~partial).any():
        member = _repeats_apart(member, when, filled_in, data)
    others = [column for index, column in enumerate(body) if index not in used]
    search = Summaries(values, member, when, others, clock_hours(12 // months), first_row)
    found = search.find(data, partial, likely, keys)
    fates = "kept, as they look like members'", "skipped as totals"
    return found, [
        f"Rows that add up others, {fates[skipped]}: see {some('row', rows[:6])}."
        for rows, skipped in search.unmarked
    ]


def _calendar(texts: Iterable[str]) -> Iterator[Indices]:
    """The quarter that each period lies in, and then the year."""
    quarters = np.array(list(map(periods.quarter_of, texts)))
    yield from (quarters, quarters // 4) if quarters.any() else ()


def _repeats_apart(member: Column, when: Indices, filled_in: Bools, data: Bools) -> Column:
    """Members, with a blank label of its own for each repeat of a period that was filled in.

    Such a row may be the member's overtime, or else a total that has no label.
    """
    slots = np.where(data, group([member.codes, when])[0], -1)
    repeat = pd.Series(slots).groupby(slots).cumcount().to_numpy()
    if not (apart := filled_in & (repeat > 0)).any():
        return member
    codes, (extra, count) = member.codes.copy(), group([member.codes[apart], repeat[apart]])
    codes[apart] = len(member.cells) + extra
    return Column(np.append(member.cells, [""] * count), codes)
