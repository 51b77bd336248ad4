"""Keeping a record's past booms and slumps out of a projection that starts from today.

Were old years taken as they are, members would go back to their old hours, and the fund would keep
today's total with the wrong number of them.
"""

import numpy as np

from fundsim._base.arrays import Bools, Floats

_HARMLESS, _DEVIATIONS = 0.02, 3
_FEWEST_MEMBERS = 20  # by whom to judge a year


def at_todays_pace(record: Floats, year: int) -> Floats:
    """The record with each period's hours replaced by those of the same rank in the last year.

    Scaling would do much the same, but would move members off the round figures that rules turn on.
    """
    record, latest = record.copy(), record[:, -year:]
    today = np.sort(latest[latest > 0])
    for stop in range(record.shape[1] - year, 0, -year):
        hours = record[:, max(stop - year, 0) : stop]
        _, which, counts = np.unique(hours[hours > 0], return_inverse=True, return_counts=True)
        ranks = (2 * np.cumsum(counts) - counts) * len(today) // (2 * max(counts.sum(), 1))
        hours[hours > 0] = today[ranks][which]
    return record


def like_the_last(years: Floats, lately: Bools) -> Bools:
    """For each year but the first of (members, years, periods), whether members spent about as much
    of it at work as of the last. Only those who worked `lately` at both its ends count, so layoffs
    and hiring do not."""
    through, periods = lately[:, :-1] & lately[:, 1:], (years[:, 1:] > 0).sum(axis=2)
    count = np.maximum(through.sum(axis=0), 1)
    mean = (periods * through).sum(axis=0) / count
    variance = ((periods - mean) ** 2 * through).sum(axis=0) / count**2
    allowed = np.maximum(_HARMLESS * mean[-1], _DEVIATIONS * np.sqrt(variance + variance[-1]))
    unknown = np.minimum(count, count[-1]) < _FEWEST_MEMBERS
    return np.asarray(unknown | (np.abs(mean - mean[-1]) <= allowed))
