"""Figures and periods as a trustee would read them."""

import math
from collections.abc import Iterable

from fundsim._base.estimate import NO_ERROR, Estimate, Proportion

_PERIODS = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 52: "week", 365: "day"}


def period_word(periods_per_year: int) -> str:
    return _PERIODS.get(periods_per_year, "period")


def counted(count: float, noun: str) -> str:
    return f"{count:,.15g} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    *most, last = list(items) or [""]
    return f"{', '.join(most)} and {last}" if most else last


def from_to(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def price(amount: float) -> str:
    """An input, with its cents if it has any."""
    return f"${amount:,.0f}" if amount == round(amount) else f"${amount:,.2f}"


def dollars(amount: float | Estimate) -> str:
    if isinstance(amount, Estimate):
        if math.isnan(amount.stderr):
            return dollars(amount.value) + f" ({NO_ERROR})" * (not math.isnan(amount.value))
        cents = abs(amount.value) < 10_000 and amount.stderr < 10
        return f"{_money(amount.value, cents)} ± {_money(amount.stderr, cents)}"
    return _money(amount, abs(amount) < 100 and amount != round(amount))


def percent(share: float | Estimate, brief: bool = False) -> str:
    if not isinstance(share, Estimate):
        return f"{float(f'{100 * share:.3g}'):,g}%"
    if isinstance(share, Proportion) and share.count in (0, share.trials):
        low, high = share.interval()
        bound = (
            f"over {100 - float(f'{100 - 100 * low:.2g}'):.10g}%"
            if share.count
            else f"under {100 * high:.2g}%"
        )
        return bound if brief else f"{share.value:.0%} ({bound}, with 95% confidence)"
    if math.isnan(share.value):
        return "NaN"
    if math.isnan(share.stderr):
        return f"{percent(share.value)} ({NO_ERROR})"
    value, stderr = 100 * share.value, 100 * share.stderr
    decimals = max(0, 1 - math.floor(math.log10(stderr))) if stderr > 0 else 2
    return f"{value:.{decimals}f}% ± {stderr:.{decimals}f}%"


def _money(amount: float, cents: bool) -> str:
    if math.isnan(amount):
        return "NaN"
    return f"{'-' if amount < 0 else ''}${abs(amount):,.{2 if cents else 0}f}"
