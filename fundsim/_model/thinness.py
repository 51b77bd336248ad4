"""Finding the periods of a record that look only partly reported."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fundsim._base.arrays import Floats

_THIN = 0.8  # U.S. construction's worst year lost less than this leaves
_THIN_IN_THE_FIRST_YEAR = 0.4  # where seasons are unknown, and may explain much
_DEVIATIONS, _AT_THE_END = 3.5, 3  # late reports are likelier than lost ones
_MOST_CHURN = 0.7
_SLUMP = 0.85


def shares_reported(hours: Floats, periods_per_year: int) -> Floats:
    """For each period whose hours fall far short of what earlier ones suggest, the share that it
    has; NaN for the rest. A small fund's own noise is allowed for."""
    worked, year = np.nan_to_num(hours).clip(min=0), periods_per_year
    totals, size = worked.sum(axis=0), np.sqrt(np.einsum("ij,ij->j", worked, worked))
    first = min(year, len(totals))
    expected = np.full(len(totals), np.median(totals[:first]) if first > 2 else totals[0])
    noise = np.full(len(totals), _MOST_CHURN * np.median(size[:first]))
    if len(totals) > year:
        expected[year:] = _same_season(totals, year)
        change = worked[:, year:] - worked[:, :-year]
        churn = np.sqrt(np.einsum("ij,ij->j", change, change)) / np.maximum(size[:-year], 1e-300)
        # A season may be more erratic than most. Those who gained hours show that, reported or not.
        gains = np.sqrt(2 * np.einsum("ij,ij->j", change.clip(min=0), change))
        noise[year:] = np.maximum(min(float(np.median(churn)), _MOST_CHURN) * size[:-year], gains)
    least = np.where(np.arange(len(totals)) < year, _THIN_IN_THE_FIRST_YEAR, _THIN) * expected
    deviations = np.where(np.arange(len(totals))[::-1] < 3, _AT_THE_END, _DEVIATIONS)
    thin = (totals < least) & (totals < expected - deviations * noise)
    shares = np.where(thin, totals / np.maximum(expected, 1e-300), np.nan)
    # A first year's lean season is no fault if the next year has it too.
    again = totals[year : 2 * year]
    shares[: len(again)][totals[: len(again)] >= _THIN_IN_THE_FIRST_YEAR * again] = np.nan
    return shares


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
