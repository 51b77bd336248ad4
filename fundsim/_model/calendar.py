"""Periods by name: labels such as "2024-03", and the months that a fund's periods fall in."""

import re
from dataclasses import dataclass
from typing import Self

from fundsim._base import checks
from fundsim._base.errors import InputError

YEARS = range(1900, 2200)  # whole numbers that are taken for years, not for period numbers
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_LABEL = re.compile(r"(\d{4})-(0[1-9]|1[0-2])|(\d{4})-Q([1-4])|(\d{1,5})")


def period_label(ordinal: int, dated_per_year: int) -> str:
    """Name a month (12) or a quarter (4) counted from the year 0; any other period is a number."""
    if dated_per_year == 12:
        return f"{ordinal // 12}-{ordinal % 12 + 1:02}"
    if dated_per_year == 4:
        return f"{ordinal // 4}-Q{ordinal % 4 + 1}"
    return str(ordinal)


def parse_label(label: str) -> tuple[int, int] | None:
    """The inverse of `period_label`, with 0 periods a year for a plain number."""
    if not (match := _LABEL.fullmatch(label)):
        return None
    if match[1]:
        return int(match[1]) * 12 + int(match[2]) - 1, 12
    if match[3]:
        return int(match[3]) * 4 + int(match[4]) - 1, 4
    return int(match[5]), 0


def period_or_month(name: str, value: object, low: int, high: int) -> int | str:
    """A period's number, or the full name of a month that three letters or more of it name."""
    if not isinstance(value, str):
        return checks.whole(name, value, low, high)
    typed = value.strip().rstrip(".").capitalize()
    for month in MONTHS:
        if len(typed) >= 3 and month.startswith(typed):
            return month
    raise checks.refuse(name, "a period's number or a month's name", value)


@dataclass(frozen=True)
class Calendar:
    """Period 1 begins with `first_month`, counted from the year 0; None if nobody has said."""

    periods_per_year: int
    first_month: int | None = None
    labels_per_year: int = 12  # whether periods go by a month's, a quarter's or a year's label

    @classmethod
    def starting(cls, start: object, periods_per_year: int) -> Self:
        """The calendar whose period 1 has the label `start`."""
        if start is None:
            return cls(periods_per_year)
        ordinal, dated = (isinstance(start, str) and parse_label(start)) or (0, 0)
        if not (dated or ordinal in YEARS):
            raise checks.refuse("start", "a label such as '2026-03', '2026-Q1' or '2026'", start)
        labels = dated or 1
        if labels % periods_per_year:
            raise InputError(
                f"start = {start!r} cannot begin periods of which a year has {periods_per_year}; "
                "give a month such as '2026-03', and periods of whole months"
            )
        return cls(periods_per_year, ordinal * 12 // labels, labels)

    @classmethod
    def of_record(cls, first_label: str, periods_per_year: int) -> Self:
        """The calendar of a history, which may have numbered periods and so no dates."""
        try:
            return cls.starting(first_label, periods_per_year)
        except InputError:
            return cls(periods_per_year)

    @property
    def dated(self) -> bool:
        return self.first_month is not None

    @property
    def start(self) -> str | None:
        return self.label(1) if self.dated else None

    def later(self, periods: int) -> Self:
        """The calendar whose period 1 comes so many periods later."""
        if not self.dated:
            return self
        return type(self)(self.periods_per_year, self.month(1 + periods), self.labels_per_year)

    def month(self, period: int) -> int:
        """The month in which a period begins, counted from the year 0."""
        assert self.first_month is not None
        return self.first_month + (period - 1) * (12 // self.periods_per_year)

    def label(self, period: int) -> str:
        per_year = self.labels_per_year
        return period_label(self.month(period) * per_year // 12, per_year)

    def labels(self, horizon: int) -> tuple[str, ...] | None:
        return tuple(map(self.label, range(1, horizon + 1))) if self.dated else None

    def month_name(self, period: int) -> str:
        return MONTHS[self.month(period) % 12]

    def opens(self, period: int) -> str:
        """The first month of a period, as "March 2026"."""
        return f"{self.month_name(period)} {self.month(period) // 12}"

    def closes(self, period: int) -> str:
        """The last month of a period, as "March 2026"."""
        last = self.month(period + 1) - 1
        return f"{MONTHS[last % 12]} {last // 12}"

    def period(self, name: str, value: int | str, earliest: int = 1) -> int:
        """A period's number; for a month's name, the first from `earliest` that begins with it."""
        if isinstance(value, int):
            return value
        if not self.dated:
            raise InputError(
                f"{name} = {value!r} needs dates: give the fund a start, such as '2026-01', "
                "or give a period's number"
            )
        for period in range(earliest, earliest + self.periods_per_year):
            if self.month_name(period) == value:
                return period
        raise InputError(f"{name} = {value!r}, but none of these periods begins in {value}")
