"""Settling what each column is for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from fundsim._base.errors import InputError
from fundsim._files.hours import headings, periods
from fundsim._files.hours.header import Header, candidates
from fundsim._files.hours.options import Options
from fundsim._tables.cells import MAX_COLUMNS, Table
from fundsim._tables.headings import key, listed
from fundsim._tables.labels import shape

DATES_NEEDED = (
    "pay periods and weeks are not months, so dates are needed: give period= the heading of a "
    "column that has the date on which each ends"
)
_EXAMPLES = {
    "member": "Member ID, Employee or SSN",
    "period": "Work Month, Period, Date or Year",
    "hours": "Hours or Hrs Worked",
}
_OR_SEVERAL = ", or a list of those to add up"


@dataclass(frozen=True, repr=False)
class Layout:
    """Columns by index. A wide table has no `period` column, and hours under each period."""

    top: int
    header: int  # the last row of headings
    headings: list[str]
    member: int
    period: int | None
    year: int | None
    hours: list[int]

    @property
    def keys(self) -> list[int]:
        """The columns that say whose hours a row has, and when."""
        return [index for index in (self.member, self.period, self.year) if index is not None]

    @property
    def dates(self) -> list[str]:
        """The period in the heading of each column of hours, if the table is wide."""
        wide = self.hours if self.period is None else []
        return [headings.period_in(self.headings[index])[0] for index in wide]

    def describe(self, *columns: int) -> str:
        return _describe(self.headings, *columns)

    def note(self) -> str:
        """Which columns were used, for the reader of the summary to check."""
        members = f"Members are from {self.describe(self.member)}"
        if self.period is not None:
            when = self.describe(*self.keys[1:])
            return f"{members}, periods from {when} and hours from {self.describe(*self.hours)}."
        used = {*self.keys, *self.hours}
        others = [index for index, text in enumerate(self.headings) if text and index not in used]
        ignored = f" Not used: {self.describe(*others)}." if others else ""
        return f"{members}, and hours from {len(self.hours):,} columns headed by periods.{ignored}"


def find_layout(table: Table, options: Options) -> Layout:
    """The layout under the first likely header that has one, or else the first one's fault."""
    problems = []
    for header in candidates(table, options):
        try:
            return _layout(header, options)
        except InputError as error:
            problems.append(error)
    raise problems[0]


def doubtful_columns(layout: Layout) -> Iterator[tuple[int, str]]:
    """The unused columns whose headings suggest that they hold hours, with a message for each."""
    texts, first, dates = layout.headings, layout.hours[0], set(layout.dates)
    shapes = {shape(texts[index]) for index in layout.hours} - {"a", "9"}
    beside = {index + step for index in layout.hours for step in (-1, 1)}
    for index in sorted(set(range(len(texts))) - {*layout.keys, *layout.hours}):
        text = texts[index]
        if dates and index in beside and headings.part_of(text) != "other":
            period, _ = headings.period_in(text)
            month = periods.unit_of(period) == "month" and not periods.is_part_of_year(period)
            if period not in dates and (month or shape(text) in shapes):
                yield index, "may be another period's hours; head it like the others, or delete it"
        elif not dates and index in beside and key(text) in ("minutes", "mins"):
            yield index, "may be part of the hours; write 137:30 in one column, or give hours="
        elif not dates and headings.is_overtime(text) and "total" not in texts[first].casefold():
            remedy = f"give hours= the heading of one{_OR_SEVERAL}"
            yield index, f"may or may not be included in {layout.describe(first)}; {remedy}"


def _layout(header: Header, options: Options) -> Layout:
    if not header.likeness().roles:
        raise InputError(
            "no header was found; the first row of the table must name its columns, as in "
            "Member ID, Work Month, Hours, or member=, period= and hours= must match its names"
        )
    if len(header.cells) > MAX_COLUMNS:
        raise InputError(f"the table has over {MAX_COLUMNS:,} columns, which is the limit")
    member, period = _only(header, "member"), None
    if header.wide:
        year, hours = _wide_columns(header, options)
    else:
        period, year = _period_columns(header)
        hours = _hours_columns(header)
    if options.year is not None:
        _only(header, "year")
    layout = Layout(header.top, header.bottom, header.cells, member, period, year, hours)
    if len({*layout.keys, *hours}) < len(layout.keys) + len(hours):
        raise InputError("member=, period=, year= and hours= must name different columns")
    return layout


def _only(header: Header, role: str, found: list[int] | None = None) -> int:
    """The one column for a role."""
    found, cells = header.found[role] if found is None else found, header.cells
    if len(found) == 1:
        return found[0]
    if found:
        remedy = f"give {role}= the heading of one{_OR_SEVERAL * (role == 'hours')}"
        if len({cells[index].casefold() for index in found}) == 1:
            remedy = "rename all but one"
        raise InputError(f"{_describe(cells, *found)} could each be the {role}; {remedy}")
    if role in header.named:
        raise InputError(f"no column has the heading given as {role}=; check its spelling")
    role = "period" if role == "year" else role
    if role == "period" and any(map(headings.mentions_pay_period, cells)):
        raise InputError(f"no period column was found; {DATES_NEEDED}")
    asked = any(cell.endswith("?") and headings.is_key(cell.rstrip("?")) for cell in cells)
    aside = ", only a yes-or-no question" if asked and role == "member" else ""
    raise InputError(
        f"no {role} column was found{aside}; head it {_EXAMPLES[role]}, or give {role}= its heading"
    )


def _wide_columns(header: Header, options: Options) -> tuple[int | None, list[int]]:
    groups: dict[object, list[int]] = {}
    for index, (text, _) in header.dated.items():
        stamps = periods.parse(text, False), periods.parse(text, True)
        groups.setdefault(stamps if any(stamps) else text, []).append(index)
    for columns in groups.values():
        words = [header.dated[index][1] for index in columns]
        described = _describe(header.cells, *columns)
        if len(set(words)) < len(words):
            raise InputError(
                f"{described} are for the same period; correct a heading, or keep one column"
            )
        if options.hours is None and words != [""] and not _make_a_whole(words):
            raise InputError(
                f"{described} may not add up to the period's hours; give hours= the words beside "
                f"the period in one heading{_OR_SEVERAL}, as in ['Reg', 'OT']"
            )
    if options.hours is not None and len(max(groups.values(), key=len)) < len(options.hours):
        _only(header, "hours", [])
    texts = [text for text, _ in header.dated.values()]
    bare = [text for text in texts if periods.is_part_of_year(text)]
    if bare and header.found["year"]:
        return _only(header, "year"), list(header.dated)
    if bare == texts and not any(map(periods.parse, texts, [False] * len(texts))):
        first = _describe(header.cells, min(header.dated))
        raise InputError(f"the heading of {first} {periods.NO_YEAR}")
    # A year over July to June is no calendar year.
    if header.top < header.bottom and any(map(periods.is_part_of_year, header.lowest)):
        months = [periods.parse(text, False) for text in texts if periods.unit_of(text) == "month"]
        if any(b.ordinal - a.ordinal in (-11, 13) for a, b in pairwise(filter(None, months))) and (
            len(months) == len(set(months))
        ):
            raise InputError(
                "the years over the months may not be calendar years; write each period with its "
                "own year, as 2024-03"
            )
    return None, list(header.dated)


def _make_a_whole(words: list[str]) -> bool:
    """Whether columns have all of a period's hours, and none twice."""
    parts = sorted(map(headings.part_of, words))
    return parts in (["all"], ["extra"] * (len(parts) - 1) + ["regular"])


def _period_columns(header: Header) -> tuple[int, int | None]:
    if header.found["period"] or "period" in header.named:
        period = _only(header, "period")
        return period, None if header.found["year"] in ([], [period]) else _only(header, "year")
    year = _only(header, "year")
    if finer := [i for i, cell in enumerate(header.cells) if headings.mentions_part_of_year(cell)]:
        raise InputError(
            f"{_describe(header.cells, year, *finer)} could each be the period; "
            "give period= the heading of one"
        )
    return year, None


def _hours_columns(header: Header) -> list[int]:
    if "hours" in header.named:
        return [_only(header, "hours", found) for found in header.named["hours"]]
    cells, found = header.cells, header.found["hours"]
    parts = [index for index in found if headings.part_of(cells[index]) != "other"]
    if header.top < header.bottom and parts and _make_a_whole([cells[index] for index in parts]):
        return parts
    hours = _only(header, "hours")
    if re.search(r"h[.,]mm", cells[hours].lower()):
        raise InputError(
            f"{_describe(cells, hours)} has minutes after a point; write them as 137:30"
        )
    if not headings.plainly_hours(cells[hours]):
        raise InputError(
            f"{_describe(cells, hours)} may not be the hours worked in each period; "
            "if it is, give hours= its heading"
        )
    return [hours]


def _describe(cells: list[str], *columns: int) -> str:
    """Columns by number, and by heading where that is safe to show."""
    return listed(columns, lambda index: cells[index] if headings.quotable(cells[index]) else "")
