"""Knowing totals and subtotals by their words and by their arithmetic.

`values` has a row of figures for each row of a table, with NaN for a blank.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base.arrays import Bools, Floats
from fundsim._tables.cells import Cells, Column, Indices

ADDS_UP = "row {} adds up other rows, so it may be a total; if it is, label it Total or delete it"
DOES_NOT_ADD_UP = (
    "row {} is labelled like a total but does not add up the rows around it; "
    "delete it or, if it is a member, give it an ID"
)

_TOTAL = re.compile(
    r"\W*((grand|sub|report)[- ]?)?totals?\b( ?(hours|hrs|for\b.*|all\b.*|\(.*|:.*|\d{4}))?\W*"
    r"|.* (sub-?)?totals?:?|(sum|average|avg)\.?:?|all (members|employees|workers|participants)",
    re.IGNORECASE,
)
_HINT = re.compile(
    r"(?<![a-z])(sub|grand)?(tota(l|ls|les|ux|le|al)|summe|gesamt\w*|sum of)(?![a-z])"
    r"|^\W*(all|overall|combined|everyone|ttl|tot|ytd)(\W*$| )",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(count|mean|median|(max|min)(imum)?|std? ?dev)\W*", re.IGNORECASE)
_LONGEST_LABEL = 100
_MOST_PAIRS = 50  # rows that merely equal their neighbours, before a search for subtotals gives up


def says_total(text: str) -> bool:
    """Whether a label can only be that of a total."""
    return not text.isdigit() and len(text) <= _LONGEST_LABEL and bool(_TOTAL.fullmatch(text))


def hints_total(text: str) -> bool:
    """Whether a label, such as "All" or "Total Comfort Inc", may be a total's or somebody's."""
    return not text.isdigit() and bool(_HINT.search(text[:_LONGEST_LABEL]))


def unexplained(labels: Column, values: Floats, rows: Bools) -> Bools:
    """Which of the `rows` taken for members are labelled too like a summary to be trusted."""
    worded = labels.where(lambda t: not t.isdigit() and (hints_total(t) or _STATISTIC.fullmatch(t)))
    if not (worded := worded & rows).any():
        return worded
    others = rows & ~worded
    if labels.where(lambda text: "9" in _shape(text))[others].sum() > others.sum() / 2:
        return worded
    # Among names, Total Comfort may be somebody, if it does not stand out.
    sums = np.nansum(values, axis=1)
    larger: Bools = worded & labels.where(hints_total) & (sums > sums[others].max(initial=0))
    return larger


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


class Suspicion(NamedTuple):
    """Rows that add up the others. A `weight` of 0 is no more than chance, and 2 is proof."""

    rows: Bools
    weight: int


def unmarked(values: Floats, labels: Column, lanes: Indices, most: float) -> Suspicion | None:
    """The rows, labelled like any other, that are a grand total or a full set of subtotals.

    They must add up the rest in each column of each lane, such as a month. Even so, one member may
    work as much as two others, so the evidence is weighed. No member's figure can exceed `most`.
    """
    sums = values[:, 0] if values.shape[1] == 1 else np.nansum(values, axis=1)
    if len(sums) < 3 or np.isnan(sums).any():  # the caller refuses a cell that is no number
        return None
    for chosen, levels in _guesses(sums, labels, by_row=not lanes.any()):
        rows, values = chosen[labels.codes], np.nan_to_num(values)
        count = np.bincount(lanes, ~rows & (sums != 0))
        if count.max() < 2 or not all(
            adds_up(
                np.bincount(lanes, v * rows) / levels, np.bincount(lanes, v * ~rows), count
            ).all()
            for v in values.T
        ):
            continue
        size = float((levels * count / np.bincount(lanes, rows & (sums != 0)).clip(1)).max())
        if (weight := _weigh(values[rows], labels.cells, chosen, size, most)) is not None:
            return Suspicion(rows, weight)
    return None


def _weigh(own: Floats, labels: Cells, chosen: Bools, size: float, most: float) -> int | None:
    """The evidence that the chosen labels are totals, each of about `size` members."""
    shapes = set(map(_shape, labels[~chosen]))
    strange = shapes.isdisjoint(map(_shape, labels[chosen]))
    varied = len(np.unique(own[own != 0]))
    if size <= 1:  # pairs of equal rows, of which either could be the total
        return 1 if strange and varied > 1 else None
    subtotals = chosen.sum() > 1 and varied >= 4
    # An ID like the others speaks for a member, but a name could be an employer's.
    names = shapes == {"a"} and varied > 1 and (size >= 3 or subtotals)
    signs = [subtotals, names, size >= 5, size >= 10, own.max() > most / 2, own.max() > most]
    return 2 * strange + sum(map(int, signs))


def _guesses(sums: Floats, labels: Column, by_row: bool) -> Iterator[tuple[Bools, int]]:
    """Sets of labels that may be totals, with the number of times that they count each figure."""
    codes = labels.codes
    by_label = np.bincount(codes, sums, len(labels.cells))
    top = np.arange(len(by_label)) == by_label.argmax()
    rest = by_label[~top].sum()
    if adds_up(by_label.max(), rest, len(sums)):
        yield top, 1
    # A label's consecutive rows, such as its months, are added up as one, unless they are rare.
    starts = np.r_[True, codes[1:] != codes[:-1]]
    if not by_row and np.count_nonzero(starts) < 0.9 * len(starts):
        sums, codes = np.add.reduceat(sums, np.flatnonzero(starts)), codes[starts]
    searches = [(sums, codes, np.zeros_like(top), 1)]
    if adds_up(by_label.max(), rest / 2, len(sums)):
        searches.insert(0, (sums[~top[codes]], codes[~top[codes]], top, 2))
    for figures, owners, grand, levels in searches:
        for way in (1, -1):
            if found := _leading_subtotals(figures[::way]):
                chosen = grand.copy()
                chosen[owners[::way][found]] = True
                yield chosen, levels


def _leading_subtotals(figures: Floats) -> list[int]:
    """Where each group starts, if the figures are all in groups that open with their own sum."""
    found: list[int] = []
    start, pairs, reach = 0, 0, 64
    while start < len(figures):
        if not figures[start]:
            start += 1
            continue
        total, running = figures[start], figures[start + 1 : start + reach].cumsum()
        if start + reach < len(figures) and running[-1] < total + 1:
            reach *= 2
            continue
        size = int(np.abs(running - total).argmin()) + 1 if len(running) else 0
        pairs = pairs + 1 if size == 1 else 0
        if not size or not adds_up(total, running[size - 1], size) or pairs > _MOST_PAIRS:
            return []
        found.append(start)
        start, reach = start + size + 1, 64
    return found


def _shape(label: str) -> str:
    """A label's pattern, which is "a" for every name, and "a9" for E-1042 or Local 47."""
    return re.sub(r"[^\W9]+", "a", re.sub(r"\d+", "9", re.sub(r"[\W_]", "", label)))
