"""What an annuity of 1 a year pays, and when, before any allowance for death."""

import math

import numpy as np

from fundsim._base import checks
from fundsim._base.arrays import Floats

# The share of the payment at time 0 that is made. The one at the end of the term gets the rest.
_OPENING_SHARE = {"due": 1.0, "immediate": 0.0, "average": 0.5}

# Wide enough for any valuation, and narrow enough to catch 3.5 written for 3.5%.
_LOWEST_RATE, _HIGHEST_RATE = -0.5, 1.0
_LONGEST_TERM = 10_000


def discounted_payments(
    years: int, interest: float, escalation: float, timing: str, term: float | None, per_year: int
) -> Floats:
    """The present value of the payment at n + r/per_year years, at [n, r], for n below `years`."""
    interest = checks.number("interest", interest, _LOWEST_RATE, _HIGHEST_RATE)
    escalation = checks.number("escalation", escalation, _LOWEST_RATE, _HIGHEST_RATE)
    opening = _OPENING_SHARE[checks.choice("timing", timing, _OPENING_SHARE)]
    per_year = checks.whole("per_year", per_year, 1, 366)
    count = math.inf if term is None else _instalments(term, per_year)

    step = np.arange(years * per_year)
    in_advance, in_arrears = step < count, (step > 0) & (step <= count)
    share = opening * in_advance + (1 - opening) * in_arrears
    amount = (1 + escalation) ** (step // per_year) / per_year
    values: Floats = share * amount * (1 + interest) ** (-step / per_year)
    return values.reshape(years, per_year)


def _instalments(term: float, per_year: int) -> int:
    count = checks.number("term", term, 0, _LONGEST_TERM) * per_year
    if not math.isclose(count, round(count), abs_tol=1e-9):
        raise checks.refuse("term", f"a whole number of payments at {per_year} a year", term)
    return round(count)
