"""What a record says of how members go on from year to year. docs/model.md gives the method.

A class is a lasting grade and a state at a year's end, or else OUT: no hours all year. A donor is a
real year, for the class in which its member began it.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.errors import InputError
from fundsim._model.regimes import at_todays_pace, like_the_last

_GRADES = 10
_STATES = 3  # at work; none in the last period; none in the last quarter
OUT = _GRADES * _STATES
_OWN_WEIGHT = 0.5
_FEWEST_DONORS = 8
_FEWEST_ENTRANTS, _MOST_STAND_INS = 64, 256
# Matching each year's hours exactly makes the number of joiners see-saw, since a joiner works more
# in their second year than in their first. A little regard for the next year stops that.
_NEXT_YEAR = 0.05


class Outlook(NamedTuple):
    """For each coming year: the members who go on, the entrants, and the total hours by season."""

    staying: Floats
    entrants: Floats
    hours: Floats


@dataclass(frozen=True, eq=False)
class Careers:
    """The donors' rows go by class. OUT's come last: years of coming back, then of joining."""

    hours: Floats  # (donors, periods a year)
    next_class: NDArray[np.uint8]
    pools: Ints  # (classes, 2): each class's first row, and its number of rows
    first_joiner: int
    stand_ins: bool  # whether the record shows too few entrants to draw from
    members: Ints  # those with hours in the last two years, by grade
    first_class: NDArray[np.uint8]
    last_total: float
    unlike_years: int  # left out as donors

    @classmethod
    def of(cls, record: Floats, year: int) -> Self:
        """From a (members, periods) record with no NaN, counting whole years back from its end."""
        periods, record = record.shape[1], at_todays_pace(record, year)
        years = record[:, periods % year :].reshape(len(record), -1, year)
        worked = np.asarray((years > 0).any(axis=2))
        grade, as_donor = _grades(record, year, worked)
        states = np.where(worked, _states(years) * _GRADES, OUT)
        classes = np.minimum(states + grade[:, None], OUT)
        seen = np.logical_or.accumulate(record > 0, axis=1)[:, periods % year + year - 1 :: year]

        # A grade lasts, so a donor ends the year in the one that it served.
        served = np.where(worked[:, :-1], as_donor[:, 1:], grade[:, None])
        began, ended = (
            np.minimum(s + served, OUT).ravel() for s in (states[:, :-1], states[:, 1:])
        )
        donors, new = years[:, 1:].reshape(-1, year), ~seen[:, :-1].ravel()
        alike = like_the_last(years, states < 2 * _GRADES)  # with hours in the last quarter
        stayers = np.flatnonzero((began < OUT) & np.tile(alike, len(record)))
        if not len(stayers):
            raise InputError("the history has no year that follows a year of work, to learn from")
        stayers = stayers[np.argsort(began[stayers], kind="stable")]
        entering = (began == OUT) & (ended < OUT)
        returns, joins = (np.flatnonzero(entering & kind) for kind in (~new, new))
        if stand_ins := len(returns) + len(joins) < _FEWEST_DONORS:
            founders = np.flatnonzero(worked[:, 0] if worked[:, 0].any() else worked.any(axis=1))
            founders = founders[np.argsort(grade[founders], kind="stable")]
            founders = founders[spread_over(len(founders), min(len(founders), _MOST_STAND_INS))]
            firsts = founders, worked[founders].argmax(axis=1)
            joins = np.append(joins, len(donors) + np.arange(len(founders)))
            donors, ended = np.vstack([donors, years[firsts]]), np.append(ended, classes[firsts])
        # Repeats let the chance of entering be set finely.
        copies = -(-_FEWEST_ENTRANTS // (len(returns) + len(joins)))
        rows = np.concatenate([stayers, np.tile(returns, copies), np.tile(joins, copies)])
        members = np.flatnonzero(worked[:, -2:].any(axis=1))
        members = members[np.argsort(grade[members], kind="stable")]
        return cls(
            hours=donors[rows],
            next_class=ended[rows].astype(np.uint8),
            pools=np.array([*_pools(began[stayers]), (len(stayers), len(rows) - len(stayers))]),
            first_joiner=len(stayers) + copies * len(returns),
            stand_ins=stand_ins,
            members=members,
            first_class=classes[members, -1].astype(np.uint8),
            last_total=float(years[:, -1].sum()),
            unlike_years=int((~alike).sum()),
        )

    def outlook(self, growth: float, years: int) -> Outlook:
        """The entrants that keep expected hours at the last year's, grown by `growth` a year."""
        spans = [slice(start, start + size) for start, size in self.pools]
        seasons = np.array([self.hours[rows].mean(axis=0) for rows in spans])
        moves = np.array([np.bincount(self.next_class[rows], minlength=OUT + 1) for rows in spans])
        moves, yearly = moves[:, :OUT] / self.pools[:, 1:], seasons.sum(axis=1)
        # Sums, not products of matrices, whose rounding would differ from CPU to CPU.
        following = (moves * yearly[:OUT]).sum(axis=1)
        first, second = yearly[OUT], yearly[OUT] * (1 + growth) + following[OUT]

        crowd = np.bincount(self.first_class, minlength=OUT + 1).astype(float)
        outlook = Outlook(np.zeros(years), np.zeros(years), np.zeros((years, len(seasons.T))))
        target = self.last_total
        for year in range(years):
            target *= 1 + growth
            crowd[OUT] = 0
            lacking = target - (crowd * yearly).sum()
            lacking_next = target * (1 + growth) - (crowd * following).sum()
            wanted = first * lacking + _NEXT_YEAR * second * lacking_next
            outlook.staying[year] = crowd.sum()
            crowd[OUT] = max(wanted, 0) / max(first**2 + _NEXT_YEAR * second**2, 1e-300)
            outlook.entrants[year] = crowd[OUT]
            outlook.hours[year] = (crowd[:, None] * seasons).sum(axis=0)
            crowd[:OUT] = (crowd[:, None] * moves).sum(axis=0)
        return outlook


def spread_over(count: int, wanted: int) -> Ints:
    """So many indices below `count`, evenly spaced, with repeats if there are too few."""
    return ((np.arange(wanted) + 0.5) * count / wanted).astype(np.int64)


def _grades(record: Floats, year: int, worked: Bools) -> tuple[Ints, Ints]:
    """The decile of each member's mean hours, from their first period of work to their last; and
    the same for each of their years as a donor, with that year given less weight.

    A grade that counted a donor's own luck in full would make that luck last for ever, and one that
    left it out would let real differences fade. At half weight the two errors cancel.
    """
    # Somebody who worked within half a year of either end was most likely between jobs there.
    working, grace = record > 0, max(year // 2, 1)
    working[:, 0], working[:, -1] = working[:, :grace].any(axis=1), working[:, -grace:].any(axis=1)
    inside = np.logical_or.accumulate(working, axis=1)
    inside &= np.logical_or.accumulate(working[:, ::-1], axis=1)[:, ::-1]

    def totals(values: Floats | Bools) -> tuple[Floats, Floats]:
        by_year = values[:, record.shape[1] % year :].reshape(*worked.shape, year).sum(axis=2)
        total = values.sum(axis=1, keepdims=True, dtype=float)
        return total[:, 0], total - (1 - _OWN_WEIGHT) * by_year

    whole, partial = (
        hours / np.maximum(span, _OWN_WEIGHT)
        for hours, span in zip(totals(record), totals(inside), strict=True)
    )
    return _deciles(whole, whole[worked[:, -1]]), _deciles(partial, partial[:, 1:][worked[:, :-1]])


def _deciles(scores: Floats, among: Floats) -> Ints:
    places = np.arange(1, _GRADES if len(among) else 1) * len(among) // _GRADES
    return np.asarray(np.searchsorted(np.sort(among)[places], scores, side="right"))


def _states(years: Floats) -> Ints:
    quarter = max(years.shape[2] // 4, 1)
    lately = (years[:, :, -quarter:] > 0).any(axis=2)
    return np.where(years[:, :, -1] > 0, 0, np.where(lately, 1, 2))


def _pools(began: Ints) -> list[tuple[int, int]]:
    """Each class's run of the sorted donors. A thin class borrows from the nearest grades in its
    state, and a state that the record never shows from the nearest that it does."""
    edges = np.searchsorted(began, np.arange(OUT + 1))
    shown = np.flatnonzero(np.diff(edges[::_GRADES]))
    pools = []
    for state, grade in np.ndindex(_STATES, _GRADES):
        own = edges[_GRADES * shown[np.abs(shown - state).argmin()] :]
        for reach in range(_GRADES):
            start, stop = own[max(grade - reach, 0)], own[min(grade + reach + 1, _GRADES)]
            if stop - start >= _FEWEST_DONORS:
                break
        pools.append((start, stop - start))
    return pools
