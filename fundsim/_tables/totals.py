"""The arithmetic of totals and subtotals.

`values` has a row of figures for each row of a table, with NaN for a blank.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base.arrays import Bools, Floats
from fundsim._tables.cells import Indices

_MOST_PAIRS = 50  # rows that merely equal their neighbours, before a search for subtotals gives up


def adds_up(total: ArrayLike, parts: ArrayLike, count: ArrayLike) -> Bools:
    """Whether a total is the sum of `count` parts, but for the rounding of what is shown."""
    total, count = np.asarray(total), np.asarray(count)
    rounding = np.minimum(np.minimum(count / 2, np.sqrt(count)), np.abs(total) / 100)
    least = np.where(total % 1 == 0, 0.5, 0.1 * (count > 1))
    close: Bools = np.abs(total - parts) <= np.maximum(rounding, least) + 1e-6
    return close


def confirmed(
    values: Floats, parts: Bools, suspects: Bools, likely: Bools, keys: Iterable[Indices]
) -> Bools:
    """The suspects that add up a whole block of `parts`, just above them or just below.

    A block ends at a row that is no part. It is sought in the table as it stands, and then among
    the rows that share each key. Any row may equal one other, so a block of one counts only for
    a `likely` suspect, or where another suspect adds up several.
    """
    sizes = np.full(len(values), -1)
    accepted: Bools = np.zeros(len(values), bool)
    for key in chain([np.zeros(len(values), np.int8)], keys) if suspects.any() else ():
        order = np.argsort(key, kind="stable")
        found = _block_sizes(values[order], parts[order], suspects[order], key[order])
        sizes[order] = np.maximum(sizes[order], found)
        accepted = (sizes >= 0) & (likely | (sizes.max() > 1))
        if accepted[suspects].all():
            break
    return accepted


def _block_sizes(values: Floats, parts: Bools, suspects: Bools, key: Indices) -> Indices:
    """For each row, how many parts other than zeros it adds up; -1 unless it is such a suspect."""
    figures = np.where(parts[:, None], np.nan_to_num(values), 0)
    sums = np.concatenate([np.zeros_like(figures[:1]), figures.cumsum(axis=0)])
    counts, line = np.r_[0, figures.any(axis=1).cumsum()], sums.sum(axis=1)
    rows, sizes = np.flatnonzero(suspects), np.full(len(values), -1)
    own, (first, last) = values[rows], (key.searchsorted(key[rows], s) for s in ("left", "right"))
    edges = np.flatnonzero(np.r_[True, ~parts[1:] | (key[1:] != key[:-1]), True])
    edges = edges[line[edges].argsort()]

    def edge_at(sign: int) -> Indices:
        wanted = line[rows] + sign * np.nansum(own, axis=1)
        nearest = ((line[edges[1:]] + line[edges[:-1]]) / 2).searchsorted(wanted)
        found: Indices = edges[nearest].clip(first, last)
        return found

    for start, end in ((first, last), (edge_at(-1), rows), (rows, edge_at(1))):
        size = np.abs(counts[end] - counts[start])
        fits = adds_up(own, sums[end] - sums[start], size[:, None]) | np.isnan(own)
        whole_row = fits.all(axis=1) & ~np.isnan(own).all(axis=1)
        sizes[rows] = np.maximum(sizes[rows], np.where(whole_row, size, -1))
    return sizes


def balance(values: Floats, rows: Bools, lanes: Indices, times: int) -> bool:
    """Whether some rows add up the rest so many times over, in each column of each lane."""
    count = np.bincount(lanes, ~rows & values.any(axis=1))
    return all(
        adds_up(np.bincount(lanes, v * rows) / times, np.bincount(lanes, v * ~rows), count).all()
        for v in values.T
    )


def sums_within(values: Floats, groups: Indices) -> Bools:
    """The rows that add up the other rows of their group."""
    others = np.bincount(groups)[groups] - 1
    fits = (adds_up(v, np.bincount(groups, v)[groups] - v, others) for v in values.T)
    found: Bools = np.logical_and.reduce([others > 0, *fits])
    return found


def guesses(sums: Floats, codes: Indices, width: int, by_row: bool) -> Iterator[tuple[Bools, int]]:
    """Sets of codes that may be those of totals, with the number of times they count each figure.

    Each of the `sums` is that of a row of `width` figures.
    """
    by_code, figures = np.bincount(codes, sums), len(sums) * width
    top, whole = np.arange(len(by_code)) == by_code.argmax(), by_code.sum()
    if adds_up(by_code.max(), whole - by_code.max(), figures):
        yield top, 1
    # A code's consecutive rows, such as its months, are added up as one, unless they are rare.
    starts = np.r_[True, codes[1:] != codes[:-1]]
    if not by_row and np.count_nonzero(starts) < 0.9 * len(starts):
        sums, codes = np.add.reduceat(sums, np.flatnonzero(starts)), codes[starts]
    searches = [(sums, codes, np.zeros_like(top), 1)]
    if adds_up(by_code.max(), (whole - by_code.max()) / 2, figures):
        searches.insert(0, (sums[~top[codes]], codes[~top[codes]], top, 2))
    for line, owners, grand, times in searches:
        for way in (1, -1):
            if found := _leading_subtotals(line[::way], figures // len(sums)):
                chosen = grand.copy()
                chosen[owners[::way][found]] = True
                yield chosen, times
    # A summary by employer may follow the members. With few figures, that is too often chance.
    tail = adds_up(by_code[::-1].cumsum(), whole / 2, figures)[: len(by_code) // 3]
    if tail.any() and figures > 2 * len(by_code):
        yield np.arange(len(by_code))[::-1] <= tail.argmax(), 1


def _leading_subtotals(sums: Floats, width: int) -> list[int]:
    """Where each group starts, if the sums are all in groups that open with their own total."""
    found: list[int] = []
    start, pairs, reach = 0, 0, 64
    while start < len(sums):
        if not sums[start]:
            start += 1
            continue
        total, running = sums[start], sums[start + 1 : start + reach].cumsum()
        if start + reach < len(sums) and running[-1] < total + 1:
            reach *= 2
            continue
        size = int(np.abs(running - total).argmin()) + 1 if len(running) else 0
        pairs = pairs + 1 if size == 1 else 0
        if not size or not adds_up(total, running[size - 1], size * width) or pairs > _MOST_PAIRS:
            return []
        found.append(start)
        start, reach = start + size + 1, 64
    return found
