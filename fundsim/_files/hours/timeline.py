"""Placing entries in consecutive months, quarters, years or numbered periods."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fundsim._base.errors import InputError
from fundsim._files.hours import amounts, headings, periods
from fundsim._files.hours.layout import DATES_NEEDED
from fundsim._files.hours.options import Options
from fundsim._files.hours.periods import Stamp
from fundsim._files.hours.rows import Entries
from fundsim._model.calendar import YEARS, period_label
from fundsim._tables.cells import Column, Indices

# Fewer hours than this in nearly every period suggest weeks or fortnights.
_FORTNIGHT = 110


@dataclass(frozen=True)
class Timeline:
    """The periods, and each entry's place among them."""

    labels: list[str]
    per_year: int
    places: Indices
    notes: list[str]


def read_timeline(entries: Entries, options: Options) -> Timeline:
    if len(entries.period.cells) > periods.MAX_DISTINCT:
        raise InputError(
            f"the periods have over {periods.MAX_DISTINCT:,} different values, which is the "
            "limit; check that period= names the right column, and remove any times of day"
        )
    index = entries.layout.period
    hint = None if index is None else headings.units_per_year(entries.layout.headings[index])
    if options.year is None:
        _check_calendar_years(entries)
    if options.periods_per_year is None and entries.pay_periods:
        _refuse_pay_periods(entries)
    column = _with_years(entries, hint or options.periods_per_year)
    stamps = _stamps(column, entries, options.day_first)
    ordinals, unit = np.array([stamp.ordinal for stamp in stamps]), stamps[0].unit
    given, notes = options.periods_per_year, []
    if unit == "month":
        per_year = _months_per_year(stamps, given, hint)
        if per_year != 12:
            span = "quarter" if per_year == 4 else "year"
            notes.append(f"Each date or month stands for the calendar {span} that it lies in.")
        if len({stamp for stamp in stamps if stamp.day}) > len(set(ordinals)):
            notes.append("Dates were summed by month; check that the first and last are whole.")
        ordinals //= 12 // per_year
    elif unit == "quarter" or ordinals.min() in YEARS:
        per_year = 4 if unit == "quarter" else 1
        if given not in (None, per_year):
            raise InputError(f"the periods come {per_year} a year; leave out periods_per_year=")
    else:
        per_year = given or (4 if hint == 4 else 1 if hint == 1 else 12)
        if given is None:
            notes.append(
                f"The periods are plain numbers, taken as {per_year} a year; "
                "give periods_per_year if that is wrong."
            )
    dated_per_year = 0 if unit == "number" else per_year
    _check_consecutive(Column(ordinals, column.codes), dated_per_year, entries)
    first, last = int(ordinals.min()), int(ordinals.max())
    labels = [period_label(ordinal, dated_per_year) for ordinal in range(first, last + 1)]
    return Timeline(labels, per_year, (ordinals - first).astype(np.int32).take(column.codes), notes)


def _refuse_pay_periods(entries: Entries) -> None:
    """Their numbers would pass for months, alone or after a year, as in 2024-03."""
    texts = [periods.tidy(text) for text in entries.period.cells]
    numbered = all(periods.unit_of(text) == "number" for text in texts)
    if not numbered and all(re.fullmatch(r"\d{4}\D?\d\d?|\d\d?\D\d{4}", text) for text in texts):
        long = (amounts.rough_amounts([entries.hours], None, "") > _FORTNIGHT).mean() > 0.1
        numbered = not (long and all(map(periods.unit_of, texts)))
    if numbered or all(re.fullmatch(r"(pp?|wk?|week|pay period)\W?\d+", text) for text in texts):
        raise InputError(
            f"{entries.period_place(0)} seems to be the number of a pay period; {DATES_NEEDED}, "
            "or else give periods_per_year="
        )


def _check_calendar_years(entries: Entries) -> None:
    """A year from July to June would have its halves swapped, with no gap to show it."""
    layout = entries.layout
    parts = [text for text in entries.period.cells if periods.is_part_of_year(text)]
    if layout.year is None or not parts:
        return
    stamps = [stamp for part in parts if (stamp := periods.parse(f"2000 {part}", False))]
    out_of_order = layout.period is None and stamps != sorted(stamps)
    if out_of_order or headings.fiscal(layout.headings[layout.year]):
        raise InputError(
            f"{layout.describe(layout.year)} may not hold calendar years; if it does, give year= "
            "its heading, and otherwise write each period with its own year, as 2024-03"
        )


def _with_years(entries: Entries, per_year: int | None) -> Column:
    """The periods, with the year put to any bare month or quarter."""
    parts, years = entries.period, entries.year
    if years is None or not any(map(periods.is_part_of_year, parts.cells)):
        return parts
    digits = [periods.tidy(text) for text in years.cells]
    if any(bad := [not re.fullmatch(r"(19|20|21)?[0-9][0-9]", text) for text in digits]):
        place = entries.place(years.first(bad), entries.layout.year)
        raise InputError(f"{place} is not a year; write it as 2024")
    codes, pairs = pd.factorize(parts.codes.astype(np.int64) * len(digits) + years.codes)
    named = [(parts.cells[pair // len(digits)], digits[pair % len(digits)]) for pair in pairs]
    if _counts_on(named):
        return parts

    def dated(part: str, year: str) -> str:
        if not periods.is_part_of_year(part):
            return part
        quarter = "q" if per_year == 4 and periods.tidy(part).isdecimal() else ""
        return f"{periods.full_year(year)} {quarter}{periods.tidy(part).lstrip('0')}"

    return Column(np.array([dated(part, year) for part, year in named], object), codes)


def _counts_on(named: list[tuple[str, str]]) -> bool:
    """Whether period numbers run on past 12 from year to year, and so need no year."""
    if not all(periods.tidy(part).isdecimal() for part, _ in named):
        return False
    pairs = sorted({(periods.full_year(year), int(periods.tidy(part))) for part, year in named})
    rising = all(one[1] < other[1] for one, other in pairwise(pairs))
    return rising and pairs[-1][1] > 12 and pairs[0][0] < pairs[-1][0]


def _stamps(column: Column, entries: Entries, day_first: bool | None) -> list[Stamp]:
    """What each cell says, read in the one order of day and month that fits them all."""
    orders = (False, True) if day_first is None else (day_first,)
    readings = [[periods.parse(text, order) for text in column.cells] for order in orders]
    weights = np.bincount(column.codes)
    best = min(readings, key=lambda reading: weights[[stamp is None for stamp in reading]].sum())
    if None in best:
        entry = column.first([stamp is None for stamp in best])
        problem = _why_unread(column.cells[column.codes[entry]])
        raise InputError(f"{entries.period_place(entry)} {problem}")
    if readings[0] != readings[-1] and not any(None in reading for reading in readings):
        entry = column.first([one != other for one, other in zip(*readings, strict=True)])
        raise InputError(
            f"{entries.period_place(entry)} is a date that could be day-first or month-first; "
            "give day_first=True or day_first=False, or write dates as 2024-03-31"
        )
    stamps = [stamp for stamp in best if stamp]
    units = [periods.unit(stamp) for stamp in stamps]
    usual = Counter(units).most_common(1)[0][0]
    if any(odd := [unit != usual for unit in units]):
        entry = column.first(odd)
        raise InputError(
            f"{entries.period_place(entry)} is a {units[column.codes[entry]]} among {usual}s; "
            "correct it, or delete it if it is a subtotal"
        )
    return stamps


def _why_unread(text: str) -> str:
    if periods.is_part_of_year(text):
        return periods.NO_YEAR
    if periods.parse(text, False) or periods.parse(text, True):
        return (
            "has its day and month in a different order from the other dates or from day_first=; "
            "write dates as 2024-03-31"
        )
    if re.fullmatch(r"20\d\d\D?(1[3-9]|[2-5]\d)", text):
        return f"is not a period of the calendar; {DATES_NEEDED}"
    return "is not a period; write it as 2024-03, 2024-03-31, 2024-Q1, 2024 or a period's number"


def _months_per_year(stamps: list[Stamp], given: int | None, hint: int | None) -> int:
    """Whether dates or months stand for months (12), quarters (4) or years (1)."""
    months = np.unique([stamp.ordinal for stamp in stamps])
    if given is None:
        step = int(np.gcd.reduce(np.diff(months)))
        if hint in (1, 4) and step % (12 // hint) == 0:
            return hint
        # Two dates, or a column headed "month", may just as well have months missing between them.
        dates = hint is None and len(months) > 2 and all(stamp.day for stamp in stamps)
        return 12 // step if dates and step in (3, 12) else 12
    if given not in (1, 4, 12):
        raise InputError("dated periods come 12, 4 or 1 a year; leave out periods_per_year=")
    if len(np.unique(months // (12 // given))) < len(months):
        raise InputError(
            f"the dates are closer together than periods_per_year={given} allows; leave it out"
        )
    return given


def _check_consecutive(column: Column, dated_per_year: int, entries: Entries) -> None:
    present = np.unique(column.cells.astype(np.int64))
    steps = np.diff(present)
    if not (steps > 1).any():
        return
    gap = int((steps > 1).argmax())
    before, after = int(present[gap]), int(present[gap + 1])
    # The side with fewer entries may be a slip, even an ID, so it is placed but never named.
    later = (column.cells >= after)[column.codes].mean() <= 0.5
    missing, beyond = (before + 1, after) if later else (after - 1, before)
    label = period_label(missing, dated_per_year)
    others = ", among others" if steps.sum() > len(steps) + 1 else ""
    place = entries.period_place(column.first(column.cells == beyond))
    message = (
        f"nobody has hours for period {label}{others}; add them, or a 0 for one member if nobody "
        f"worked, or correct {place}, which borders the gap"
    )
    if dated_per_year == 12 and not (steps % 3).any():
        message += f"; if these are not months, give periods_per_year={4 if any(steps % 12) else 1}"
    raise InputError(message)
