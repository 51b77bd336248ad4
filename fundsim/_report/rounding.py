"""Figures for trustees: each with its unit, and with no more digits than its error supports."""

import math

from fundsim._base.estimate import Estimate
from fundsim._base.words import counted, period_word
from fundsim._model.calendar import Calendar

_SIZES = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_BOUNDS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)  # percent
_DIGITS = 3  # at most, however small the error: the assumptions support no more


def chance(risk: Estimate) -> str:
    value, error = 100 * risk.value, 100 * risk.stderr
    low, high = (100 * end for end in risk.interval())
    unit = 0.1 if error <= 0.1 and value < 10 else 1 if error <= 2.5 else 5
    if value <= max(unit / 2, 2 * error) or high <= _BOUNDS[0]:
        return f"under {_bound(high):g}%"
    if 100 - value <= max(unit / 2, 2 * error) or low >= 99:
        return f"over {100 - max(_bound(100 - low), 1):g}%"
    return f"{round(value / unit) * unit:.{int(unit < 1)}f}%"


def share(part: Estimate) -> str:
    """A share that is no probability, and may stray outside 0 to 1."""
    rounded = _rounded(100 * part.value, 100 * part.stderr, 1)
    return f"{rounded:,.0f}%" if rounded > 0 else "next to none"


def points(change: Estimate) -> str:
    """A change in a chance."""
    low, high = change.interval()
    size = _rounded(100 * abs(change.value), 100 * change.stderr, 0.1, digits=2)
    if low <= 0 <= high or not size:
        return "too small to tell"
    return f"{'up' if change.value > 0 else 'down'} {counted(size, 'point')}"


def miss(ratio: Estimate) -> str:
    """A forecast over the real figure, less 1."""
    size = _rounded(100 * abs(ratio.value), 100 * ratio.stderr, 0.1, digits=2)
    return f"{size:g}% too {'high' if ratio.value > 0 else 'low'}" if size else "about right"


def money(amount: float, error: float = 0) -> str:
    rounded = _rounded(abs(amount), error, 1)
    sign = "\N{MINUS SIGN}" if amount < 0 < rounded else ""
    for size, name in _SIZES:
        if rounded >= size:
            decimals = max(-round(math.log10(_unit(rounded, error, 1, _DIGITS) / size)), 0)
            return f"{sign}${rounded / size:,.{decimals}f}{name}"
    return f"{sign}${rounded:,.0f}"


def hourly(rate: float, error: float = 0) -> str:
    return f"${_rounded(rate, error, 0.01, digits=15):,.2f} an hour"


def members(count: Estimate) -> str:
    size = abs(count.value)
    return f"{_rounded(size, count.stderr, 1 if size >= 1 else 0.1, digits=4):,.15g}"


def months(amount: float, monthly_outgo: float, error: float = 0) -> str:
    """A reserve in months of outgo; empty if there is no outgo, or no reserve."""
    if not (monthly_outgo > 0 and amount > 0):
        return ""
    count = amount / monthly_outgo
    rounded = _rounded(count, error / monthly_outgo, 1 if count >= 10 else 0.1)
    return counted(rounded, "month") if rounded else "under a month"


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


def _unit(size: float, error: float, finest: float, digits: int) -> float:
    """The power of ten to round to: no finer than the error, but leaving a digit."""
    first = math.floor(math.log10(size)) if size else 0
    supported = math.ceil(math.log10(error)) if 0 < error < math.inf else -99
    return max(10.0 ** max(min(supported, first), first + 1 - digits), finest)


def _rounded(value: float, error: float, finest: float, digits: int = _DIGITS) -> float:
    unit = _unit(abs(value), error, finest, digits)
    return round(round(value / unit) * unit, 6)
