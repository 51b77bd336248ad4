"""Survival and expected payments from yearly death rates, deaths being uniform within a year."""

import numpy as np

from fundsim._base.arrays import Floats, Ints


class Survival:
    """The chances of living on. A `start` is an age less the table's first age."""

    def __init__(self, qx: Floats) -> None:
        size = len(qx)
        # Nobody outlives the last age by a whole year, whatever its rate.
        closed = np.append(qx[:-1], 1.0)
        # _alive[i, n] is the chance of living n whole years from row i. Each row has its own
        # product, as a ratio of survivors would be 0/0 after any rate of 1, and adjusted tables
        # have those in infancy. The spare columns of zeros let a look-up run past the end.
        self._alive = np.zeros((size, size + 2))
        self._alive[:, 0] = 1
        for row in range(size):
            self._alive[row, 1 : size - row + 1] = np.cumprod(1 - closed[row:])

    def chance(self, start: Floats, years: Floats) -> Floats:
        """The chance that a life at `start` lives `years` more."""
        row, into_year = _split(start)
        whole, part = _split(np.minimum(into_year + years, len(self._alive)))
        alive = _between(self._alive[row, whole], self._alive[row, whole + 1], part)
        return alive / self._reached(row, into_year)

    def expectancy(self, start: Floats) -> Floats:
        """The area under the survival curve from `start` on."""
        row, into_year = _split(start)
        reached = self._reached(row, into_year)
        next_birthday = self._alive[row, 1]
        this_year = (1 - into_year) * (reached + next_birthday) / 2
        later_years = self._alive[:, 1:].sum(axis=1)[row] - next_birthday / 2
        area: Floats = this_year + later_years
        return area / reached

    def expected(self, start: Floats, payments: Floats) -> Floats:
        """The expected total when `payments[n, r]` is paid to a life that lasts n + r/m years.

        `payments` has a row for each age of the table and m columns. Survival is linear between
        birthdays, so a column is summed over the years at birthdays alone and interpolated
        afterwards. A life then costs m steps, however long it may last.
        """
        years, per_year = payments.shape
        at_birthday = np.stack([self._alive[:, n : n + years] @ payments for n in range(3)])
        row, into_year = _split(start)
        total = np.zeros(start.shape)
        for instalment in range(per_year):
            whole, part = _split(into_year + instalment / per_year)
            sums = at_birthday[:, :, instalment]
            total += _between(sums[whole, row], sums[whole + 1, row], part)
        return total / self._reached(row, into_year)

    def _reached(self, row: Ints, into_year: Floats) -> Floats:
        """The chance of having lived from the last birthday until now."""
        return _between(self._alive[row, 0], self._alive[row, 1], into_year)


def _split(years: Floats) -> tuple[Ints, Floats]:
    whole = np.floor(years)
    return whole.astype(np.int64), years - whole


def _between(before: Floats, after: Floats, part: Floats) -> Floats:
    return before + part * (after - before)
