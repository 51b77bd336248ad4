"""Figures for trustees, each with its unit.

A figure is rounded to the largest power of ten that moves it by at most its standard error. Where
that error is tiny it keeps three digits, as the assumptions support no more.
"""

import math
from typing import NamedTuple

from fundsim._base.estimate import Estimate
from fundsim._base.words import counted, period_word
from fundsim._model.calendar import Calendar

_SIZES = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_BOUNDS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)  # percent
_UNTOLD = "too small to tell"
_DIGITS = 3
_BLURRED = 2.5  # points of error, from which a chance goes by fives


def chance(risk: Estimate) -> str:
    value, error = 100 * risk.value, 100 * risk.stderr
    low, high = (100 * end for end in risk.interval())
    unit = 5 if error >= _BLURRED else _rounded(value, error, 0.1).unit
    if value <= max(unit / 2, 2 * error) or high <= _BOUNDS[0]:
        return f"under {_bound(high):g}%"
    if 100 - value <= max(unit / 2, 2 * error) or low >= 99:
        return f"over {100 - max(_bound(100 - low), 1):g}%"
    return f"{_Rounded(round(value / unit) * unit, unit)}%"


def share(part: Estimate) -> str:
    """A share that is no probability, and may stray outside 0 to 1."""
    rounded = _rounded(100 * part.value, 100 * part.stderr, 1)
    if rounded.value > 0:
        return f"{rounded}%"
    return "next to none" if rounded.unit == 1 else _UNTOLD


def points(change: Estimate) -> str:
    """A change in a chance."""
    low, high = change.interval()
    size = _rounded(100 * abs(change.value), 100 * change.stderr, 0.1)
    if low <= 0 <= high or not size.value:
        return _UNTOLD
    return f"{'up' if change.value > 0 else 'down'} {size.of('point')}"


def miss(ratio: Estimate) -> str:
    """A forecast over the real figure, less 1."""
    size = _rounded(100 * abs(ratio.value), 100 * ratio.stderr, 0.1)
    return f"{size}% too {'high' if ratio.value > 0 else 'low'}" if size.value else "about right"


def money(amount: float, error: float = 0) -> str:
    size, unit = _rounded(abs(amount), error, 1)
    if not size:
        return "$0" if unit == 1 else "near $0"
    sign = "\N{MINUS SIGN}" if amount < 0 else ""
    for scale, name in _SIZES:
        # "$0.3 million" does not pass for a finer figure, as "$300,000" would.
        if size >= scale or unit >= scale / 10:
            about = "about " * (unit > scale)
            return f"{about}{sign}${_Rounded(size / scale, unit / scale).digits}{name}"
    return f"{sign}${size:,.0f}"


def hourly(rate: float, error: float = 0) -> str:
    rounded = _rounded(rate, error, 0.01, digits=15)
    return f"{'about ' * (rounded.unit > 0.01)}${rounded.digits} an hour"


def members(count: Estimate) -> str:
    size = abs(count.value)
    rounded = _rounded(size, count.stderr, 1 if size >= 10 else 0.1, digits=4)
    return str(rounded) if rounded.value else "0"


def months(amount: float, monthly_outgo: float, error: float = 0) -> str:
    """A reserve in months of outgo; empty if there is no outgo, or no reserve."""
    if not (monthly_outgo > 0 and amount > 0):
        return ""
    count, error = amount / monthly_outgo, error / monthly_outgo
    rounded = _rounded(count, error, 0.1)
    if rounded.value:
        return rounded.of("month")
    return "under a month" if count + 2 * error < 1 else _UNTOLD


def end_of(calendar: Calendar, period: int) -> str:
    """A period, to follow "by" or "in"."""
    if calendar.dated:
        return calendar.closes(period)
    return f"{period_word(calendar.periods_per_year)} {period:,}"


def span(calendar: Calendar, horizon: int) -> str:
    years, rest = divmod(horizon, calendar.periods_per_year)
    period = period_word(calendar.periods_per_year)
    return counted(horizon, period) if rest else counted(years, "year")


def deadline(calendar: Calendar, horizon: int) -> str:
    if calendar.dated:
        return f"by {calendar.closes(horizon)}"
    return f"within {span(calendar, horizon)}"


def _bound(percent: float) -> float:
    return next((bound for bound in _BOUNDS if percent <= bound), 100)


class _Rounded(NamedTuple):
    """A multiple of `unit`. It prints with "about" if its last zeros only hold places."""

    value: float
    unit: float

    @property
    def digits(self) -> str:
        return f"{self.value:,.{max(-round(math.log10(self.unit)), 0)}f}"

    def of(self, noun: str) -> str:
        return f"{self} {noun}{'s' * (self.digits != '1')}"

    def __str__(self) -> str:
        return "about " * (self.unit > 1) + self.digits


def _rounded(value: float, error: float, finest: float, digits: int = _DIGITS) -> _Rounded:
    # A value such as 99.97 gains a digit as it is rounded.
    first = int(f"{value:.{digits - 1}e}".partition("e")[2])
    supported = math.floor(math.log10(2 * error)) if 0 < error < math.inf else -99
    unit = max(10.0 ** max(supported, first + 1 - digits), finest)
    return _Rounded(round(round(value / unit) * unit, 6), unit)
