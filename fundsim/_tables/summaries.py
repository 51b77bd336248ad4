"""Telling the rows that only add up others from members' own, by their labels and their figures."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from fundsim._base.arrays import Bools, Floats
from fundsim._tables import totals
from fundsim._tables.cells import Column, Indices, group, refuse
from fundsim._tables.labels import hints_total, is_name, is_statistic, is_worded, says_total, shape

_ADDS_UP = (
    "row {} adds up other rows, or nearly, so it may be a total; if it is, label it Total or "
    "delete it"
)
_DOES_NOT_ADD_UP = (
    "row {} is labelled like a total but does not add up the rows around it; "
    "delete it or, if it is a member, give it an ID"
)
_MOST_COLUMNS = 8
_SAMPLE = 1000  # rows
_CHANCE, _DOUBT, _PROOF = range(3)  # weights of evidence


class Summaries:
    """A search for totals among rows of `values`, in which NaN is a blank.

    Rows are added up within `lanes`, such as months. No member's figure can exceed `most`.
    """

    def __init__(
        self,
        values: Floats,
        labels: Column,
        lanes: Indices,
        others: Sequence[Column],
        most: float,
        first_row: int,
    ) -> None:
        self._values, self._labels, self._lanes, self._most = values, labels, lanes, most
        self._others, self._first_row = others[:_MOST_COLUMNS], first_row
        # These three are by label, and not by row.
        self._worded, self._hinted = labels.passing(is_worded), labels.passing(hints_total)
        self._strange = self._worded.copy()
        if 2 * self._worded.sum() > (labels.cells != "").sum():
            self._strange &= ~labels.passing(is_name)
            self._strange &= 2 * self._strange.sum() <= self._worded.sum()
        # The rows that only arithmetic marks as totals, and whether they were taken for such.
        self.unmarked: list[tuple[Indices, bool]] = []

    def find(self, data: Bools, partial: Bools, likely: Bools, keys: Iterable[Indices]) -> Bools:
        """The totals among the rows of `data`. A doubtful one is refused.

        The `partial` rows lack something of a member's, and the `likely` ones are seldom anything
        but totals. `keys` are further ways in which the rows that they add up may be grouped.
        """
        codes, values = self._labels.codes, self._values
        hinted = data & self._hinted[codes]
        suspects = hinted | (data & partial)
        ways = chain(self._keys(), keys)
        found = totals.confirmed(values, data & ~suspects, suspects, hinted | likely, ways)
        if (unmatched := suspects & ~found).any():
            found &= ~(hinted & np.isin(codes, codes[hinted & unmatched]))
            # Totals that nothing marks may have been added in, so the whole pattern is tried.
            apart = found & np.isin(codes, codes[data & ~suspects])
            if (pattern := self._by_pattern(data & ~apart, suspects)).any():
                found = pattern | apart
        for search in (self._labelled_elsewhere, self._among_own_rows, self._by_pattern):
            found |= search(data & ~found)
        rest = data & ~found
        if found[hinted].any():
            refuse(hinted & rest, self._first_row, _DOES_NOT_ADD_UP)
        self._refuse_doubtful(rest)
        return found

    def _keys(self) -> Iterator[Indices]:
        yield self._lanes
        for column in (self._labels, *(other.as_text() for other in self._others)):
            yield column.codes
            yield group([column.codes, self._lanes])[0]

    def _labelled_elsewhere(self, data: Bools) -> Bools:
        """Rows with Total in another column, such as the employer's, if all of them add up."""
        found = np.zeros_like(data)
        ends = np.r_[0 : min(_SAMPLE, len(data)), max(len(data) - _SAMPLE, 0) : len(data)]
        for column in self._others:
            if column.few(ends[data[ends]]).passing(says_total).any():
                text = column.as_text()
                rows = data & text.where(says_total)
                bare = text.where(lambda label: " " not in label)
                fits = totals.confirmed(self._values, data & ~rows, rows, bare, self._keys())
                if fits[rows].all():
                    # One figure may be chance, where an employer has such a name.
                    varied = len(np.unique(self._values[rows])) > 1
                    found |= rows if varied else self._settle(rows, _DOUBT)
        return found

    def _among_own_rows(self, data: Bools) -> Bools:
        """The row for all of a member's employers or kinds of pay, in a lane or else over all."""
        found, count = np.zeros_like(data), len(self._labels.cells)
        sample = data & (np.arange(count) % (1 + count // 200) == 0)[self._labels.codes]
        for by_lane in (True, False):
            # Most tables have none, which a few of their members are enough to show.
            if self._own_totals(sample, by_lane) and (judged := self._own_totals(data, by_lane)):
                found[judged[0]] = True
                return self._settle(found, judged[1])
        return found

    def _own_totals(self, data: Bools, by_lane: bool) -> tuple[Indices, int] | None:
        """Those rows and their weight; None if a member with several rows has no total."""
        rows = np.flatnonzero(data)
        rows = rows[np.nan_to_num(self._values[rows]).any(axis=1)]
        values, members = np.nan_to_num(self._values[rows]), self._labels.codes[rows]
        slots = group([members, self._lanes[rows]])[0]
        groups = slots if by_lane else members
        fits = totals.sums_within(values, groups) & (np.bincount(slots)[slots] > 1)
        size = np.bincount(groups)[groups]
        if not fits.any() or not np.isin(groups[size > 1], groups[fits]).all():
            return None
        # Beside a few minutes of overtime, the regular hours also add up, roughly.
        last = np.zeros_like(fits)
        last[pd.Series(np.abs(values.sum(axis=1)))[fits].groupby(groups[fits]).idxmax()] = True
        for column in self._others:
            text = column.take(rows).as_text()
            hinted = fits & text.where(lambda label: label.count(" ") < 2 and hints_total(label))
            if np.array_equal(np.sort(groups[hinted]), np.sort(groups[last])):
                return rows[hinted], _PROOF if size.max() > 2 or hinted.sum() > 2 else _CHANCE
        # Hours that are merely shared out evenly, as 80, 40 and 40, add up too.
        parts = (size > 2) & ~fits
        uneven = pd.Series(values.sum(axis=1)[parts]).groupby(groups[parts]).nunique() > 1
        proven = values[last & np.isin(groups, uneven.index[uneven])]
        varied = int(np.count_nonzero(np.unique(proven)))
        return (rows[last], min(varied // 2, _PROOF)) if varied else None

    def _by_pattern(self, data: Bools, suspects: Bools | None = None) -> Bools:
        """A grand total or a full set of subtotals, whatever their labels."""
        found, weight = np.zeros_like(data), -1
        pick = slice(None) if data.all() else np.flatnonzero(data)
        values, codes, lanes = self._values[pick], self._labels.codes[pick], self._lanes[pick]
        sums = values[:, 0] if values.shape[1] == 1 else np.nansum(values, axis=1)
        if len(sums) < 3 or np.isnan(sums).any():  # the caller refuses a cell that is no number
            return found
        marked = self._strange.copy()
        if suspects is not None:
            marked[self._labels.codes[suspects & data]] = True
        times = 0.0
        if marked.any() and (unmarked := sums[~marked[codes]].sum()) > 0:
            times = sums.sum() / unmarked - 1
        tries = [(marked, round(times))] if 0.9 < times < 4 else []
        for chosen, count in chain(
            tries, totals.guesses(sums, codes, values.shape[1], by_row=not lanes.any())
        ):
            rows, figures = chosen[codes], np.nan_to_num(values)
            if totals.balance(figures, rows, lanes, count):
                parts, wholes = (np.bincount(lanes, r & (sums != 0)) for r in (~rows, rows))
                size = float((count * parts / wholes.clip(1)).max()) * (parts.max() > 1)
                if (new := self._weigh(figures[rows], codes[rows], codes[~rows], size)) > weight:
                    found[pick], weight = rows, new
                if weight >= _PROOF:
                    break
        return self._settle(found, weight)

    def _weigh(self, own: Floats, chosen: Indices, others: Indices, size: float) -> int:
        """The evidence that some labels are of totals, each of about `size` members; -1 if none.

        One member may work as much as two others, so adding up is not enough.
        """
        chosen, others = np.unique(chosen), np.unique(others)
        ours, theirs = (
            {(shape(self._labels.cells[code]), self._worded[code]) for code in codes}
            for codes in (chosen, others)
        )
        strange, varied = ours.isdisjoint(theirs), np.count_nonzero(np.unique(own))
        if size <= 1:  # pairs of equal rows, of which either could be the total
            return _DOUBT if size and strange and varied > 1 else -1
        # IDs over words may be the members, each over their employers.
        if len(chosen) > 1 and self._worded[others].all() and not self._worded[chosen].any():
            return _DOUBT if any(pattern for pattern, _ in ours) else _PROOF
        # Hours are often round, and so add up by chance more easily than money does.
        subtotals = len(chosen) > 1 and varied >= (4 if np.isfinite(self._most) else 2)
        # An ID like the others speaks for a member, but a name could be an employer's.
        exact = varied > 1 or (own % 10).any()
        names = theirs == {("a", True)} and exact and (size >= 3 or subtotals)
        blank = ours == {("", False)} != theirs
        hinted = blank or self._hinted[chosen].any()
        largest = own.max() / self._most
        signs = [subtotals, names, hinted, size >= 5, size >= 10, largest > 0.5, largest > 1]
        return 2 * strange + sum(map(int, signs))

    def _settle(self, rows: Bools, weight: int) -> Bools:
        """The rows, if the evidence proves them totals."""
        if rows.any():
            refuse(rows & (weight == _DOUBT), self._first_row, _ADDS_UP)
            self.unmarked.append((self._first_row + np.flatnonzero(rows), bool(weight >= _PROOF)))
        return rows & (weight >= _PROOF)

    def _refuse_doubtful(self, rest: Bools) -> None:
        """Refuse a label that stands out from the members', though it adds up nothing exactly."""
        codes, values, count = self._labels.codes, self._values, len(self._labels.cells)
        if not (self._strange.any() or self._hinted.any() or (values > self._most / 2).any()):
            return
        figures = np.where(rest, np.nansum(values, axis=1), 0)
        sums, rows = (np.bincount(codes, each, count).astype(float) for each in (figures, rest))
        for odd, problem in (
            (self._like_statistics(rest, sums, rows > 0), _DOES_NOT_ADD_UP),
            (self._like_sums(rest, sums, rows), _ADDS_UP),
        ):
            if odd.any():
                refuse(rest & odd[codes], self._first_row, problem)

    def _like_statistics(self, rest: Bools, sums: Floats, present: Bools) -> Bools:
        """The labels whose words or place are those of a total, a count or an average."""
        codes, strange = self._labels.codes, self._strange & present
        plain = present & ~strange & ~self._hinted
        # Among names, Total Comfort or Max may be somebody, if it does not stand out.
        large = sums > sums[plain].max(initial=0)
        odd: Bools = present & self._hinted & (strange | large | ~self._worded[plain].any())
        if strange.any():
            odd[strange] |= np.array(list(map(is_statistic, self._labels.cells[strange])))
            # Under the last member's row there is a total, and then this.
            end = len(rest) - int((rest & plain[codes])[::-1].argmax())
            totalled = ~rest[end:] & ~np.isnan(self._values[end:]).all(axis=1)
            odd[codes[end:][rest[end:] & (totalled.cumsum() > 0)]] = True
        return odd

    def _like_sums(self, rest: Bools, sums: Floats, rows: Floats) -> Bools:
        """The odd labels whose figures are near the sum of those around them, or are their mean."""
        codes, count = self._labels.codes, len(sums)
        heavy = codes[np.nonzero((self._values > self._most / 2) & rest[:, None])[0]]
        heavy = np.bincount(heavy, minlength=count)
        # An employer's name is like any other, but has more hours than anybody could keep up.
        overworked = self._worded & (heavy > np.maximum(rows * self._values.shape[1] / 2, 1))
        odd = (rows > 0) & (self._strange | overworked)
        plain = (rows > 0) & ~odd
        # Labels are in the order of their first rows, so a block is those between two others.
        block, largest = np.cumsum(~plain), sums[plain].max(initial=0)
        parts, sizes = (np.bincount(block, plain * each) for each in (sums, sums != 0))
        whole, members = parts.sum(), sizes.sum()
        found = (members >= 5) & (sums < largest) & (abs(sums - whole / max(plain.sum(), 1)) < 0.5)
        found[np.flatnonzero(rows)[1:-1]] = False  # a mean comes first or last
        loosest = 0.25 if np.isfinite(self._most) else 0.05  # one claim may rival many
        for total, size in (
            *((parts[at], sizes[at]) for at in (block - 1, block)),
            (whole, members),
        ):
            near = abs(sums - total) <= total * np.where(size > 2, loosest, 0.05)
            found |= (size > 1) & ((near & (sums > largest)) | totals.adds_up(sums, total, size))
        # The total of all periods may be dated as one of them, under a made-up ID.
        grand = (heavy > 0) & (members > 5) & totals.adds_up(sums, whole - sums, members)
        # Among many odd IDs, some will be near by chance.
        found &= odd & (2 * found[odd].sum() >= odd.sum())
        doubtful: Bools = found | grand
        return doubtful
