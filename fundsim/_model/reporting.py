"""Finding the periods of a record that look only partly reported, or reported twice."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fundsim._base.arrays import Bools, Floats

_THIN = 0.8  # U.S. construction's worst year lost less than this leaves
_THIN_IN_THE_FIRST_YEAR = 0.4  # where seasons are unknown, and may explain much
_NEARLY_EMPTY, _LIGHT, _NEW_LOW = 0.2, 0.9, 0.05
_DEVIATIONS, _AT_THE_END = 3.5, 3  # late reports are likelier than lost ones
_LATE = 3  # the periods that may be still coming in
_MOST_CHURN = 0.7
_SLUMP = 0.85
_SWOLLEN = 1.7  # a month with three fortnightly paydays has 1.5 times the usual hours
_FEWEST_AT_WORK = 10


class Shortfalls(NamedTuple):
    """Each period's share of the hours that earlier ones suggest, and whether it is far short. The
    last is `light` if it is not that short, but shorter than the record has ever been."""

    shares: Floats
    thin: Bools
    light: bool


def shortfalls(hours: Floats, year: int) -> Shortfalls:
    """A small fund's own noise is allowed for."""
    worked = np.nan_to_num(hours).clip(min=0)
    totals, size = worked.sum(axis=0), np.sqrt(np.einsum("ij,ij->j", worked, worked))
    first, periods = min(year, len(totals)), np.arange(len(totals))
    expected = np.full(len(totals), np.median(totals[:first]) if first > 2 else totals[0])
    noise = np.full(len(totals), _MOST_CHURN * np.median(size[:first]))
    if len(totals) > year:
        expected[year:] = _same_season(totals, year)
        change = worked[:, year:] - worked[:, :-year]
        churn = np.sqrt(np.einsum("ij,ij->j", change, change)) / np.maximum(size[:-year], 1e-300)
        # A season may be more erratic than most. Those who gained hours show that, reported or not.
        gains = np.sqrt(2 * np.einsum("ij,ij->j", change.clip(min=0), change))
        noise[year:] = np.maximum(min(float(np.median(churn)), _MOST_CHURN) * size[:-year], gains)
    short = totals < expected - np.where(periods[::-1] < _LATE, _AT_THE_END, _DEVIATIONS) * noise
    thin = short & (totals < np.where(periods < year, _THIN_IN_THE_FIRST_YEAR, _THIN) * expected)
    # A first year's lean season is no fault if the next year has it too.
    again = totals[year : 2 * year]
    thin[: len(again)] &= totals[: len(again)] < _THIN_IN_THE_FIRST_YEAR * again
    # A few stray rows do not become the norm by going on for over a year.
    for t in periods[year:]:
        if thin[t - year] and totals[t] < _NEARLY_EMPTY * expected[t - year]:
            thin[t], expected[t] = True, expected[t - year]

    shares = np.divide(totals, expected, out=np.ones(len(totals)), where=expected > 0)
    known = shares[year : -min(_LATE, year)]
    light = len(known) and shares[-1] < min(_LIGHT, known.min() - _NEW_LOW)
    return Shortfalls(shares, thin, bool(light and short[-1] and not thin[-1]))


def swellings(hours: Floats, year: int) -> Floats:
    """Where those at work have far more hours each than in that season of other years, how many
    times more; NaN elsewhere. A fund that takes in new members has no more for each."""
    at_work = (hours > 0).sum(axis=0)
    each = hours.sum(axis=0, where=hours > 0) / np.maximum(at_work, 1)
    times = np.full(len(each), np.nan)
    for season in range(year):
        busy = season + year * np.flatnonzero(at_work[season::year] >= _FEWEST_AT_WORK)
        if len(busy):
            times[busy] = each[busy] / np.quantile(each[busy], 0.5, method="lower")
    return np.where(times > _SWOLLEN, times, np.nan)


def _same_season(totals: Floats, year: int) -> Floats:
    """What each period after the first year should total: its season's last, unless that stood out
    above the season's before, and moved as the latest periods have moved."""
    before = totals[:-year]
    earlier = np.concatenate([before[:year], before[:-year]])[: len(before)]
    base = np.minimum(before, earlier / _SLUMP)
    ratios = np.divide(totals[year:], base, out=np.ones(len(base)), where=base > 0)
    latest = sliding_window_view(
        np.concatenate([np.ones(min(year, 12)), ratios[:-1]]), min(year, 12)
    )
    expected: Floats = base * np.median(latest, axis=1).clip(_SLUMP, 1 if year < 4 else 1 / _SLUMP)
    return expected
