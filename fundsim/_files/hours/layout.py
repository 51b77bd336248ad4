"""Finding a table's header, and what each column is for."""

from dataclasses import dataclass
from typing import NamedTuple

from fundsim._base.errors import InputError
from fundsim._files.hours import headings, periods
from fundsim._files.hours.options import Options
from fundsim._tables.cells import MAX_COLUMNS, Table

_EXAMPLES = {
    "member": "Member ID, Employee or SSN",
    "period": "Work Month, Period, Date or Year",
    "hours": "Hours or Hrs Worked",
}
_MOST_CELLS_SEARCHED = 50_000


@dataclass(frozen=True, repr=False)
class Layout:
    """Columns by index. A wide table has no `period` column, and hours under each period."""

    header: int
    headings: list[str]
    member: int
    period: int | None
    year: int | None
    hours: list[int]

    @property
    def keys(self) -> list[int]:
        """The columns that say whose hours a row has, and when."""
        return [index for index in (self.member, self.period, self.year) if index is not None]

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


class Likeness(NamedTuple):
    """How much a row looks like a header; more is better."""

    complete: bool
    roles: int
    columns: int


def likeness(table: Table, options: Options) -> Likeness:
    """How much the best of a table's first rows looks like a header."""
    return _best_row(table, options)[1].likeness()


def find_layout(table: Table, options: Options) -> Layout:
    header, row = _best_row(table, options)
    if not row.likeness().roles:
        raise InputError(
            "no header was found; the first row of the table must name its columns, as in "
            "Member ID, Work Month, Hours, or member=, period= and hours= must match its names"
        )
    if len(row.cells) > MAX_COLUMNS:
        raise InputError(f"the table has over {MAX_COLUMNS:,} columns, which is the limit")
    member = row.only("member")
    period, year, hours = _wide_columns(row) if row.wide else _long_columns(row, options)
    if options.year is not None:
        row.only("year")
    layout = Layout(header, row.cells, member, period, year, hours)
    if len({*layout.keys, *hours}) < len(layout.keys) + len(hours):
        raise InputError("member=, period=, year= and hours= must name different columns")
    return layout


class _Row:
    """A row taken for the header: the columns that could serve in each role."""

    def __init__(self, cells: list[str], options: Options) -> None:
        self.cells = cells
        self._names = {
            role: getattr(options, role) for role in ("member", "period", "year", "hours")
        }
        self._keys = [headings.key(cell) for cell in cells]
        named = {role: self._named(name) for role, name in self._names.items() if name is not None}
        taken = {index for columns in named.values() for index in columns}
        free = [key if index not in taken else "" for index, key in enumerate(self._keys)]
        self.found = {role: headings.best_for(role, free) for role in ("member", "period", "year")}
        self.found["hours"] = [i for i, key in enumerate(free) if headings.mentions_hours(key)]
        self.found |= named
        self.dated: dict[int, str] = {}
        # Without a member's heading, a row of numbers or dates is data.
        if self.found["member"] and "period" not in named and "hours" not in named:
            texts = ((i, headings.period_in(cell)) for i, cell in enumerate(cells) if free[i])
            self.dated = {index: text for index, text in texts if text}
            self.found["hours"] = [i for i in self.found["hours"] if i not in self.dated]

    @property
    def wide(self) -> bool:
        """A wide table may also have a date, such as of joining, and a column of total hours."""
        hours = self.found["hours"]
        if len(self.dated) > 1:
            hours = [index for index in hours if "total" not in self._keys[index]]
        return bool(self.dated) and not (hours and (self.found["period"] or self.found["year"]))

    def likeness(self) -> Likeness:
        found = self.found
        roles = sum(map(bool, (found["member"], found["period"] or found["year"], found["hours"])))
        # One or two periods beside a member's heading may be only a title: "Member:, All, 2024".
        if self.wide:
            return Likeness(True, min(len(self.dated) + 1, 3), len(self.dated))
        return Likeness(roles == 3, roles, 3 * (roles == 3))

    def only(self, role: str) -> int:
        """The one column for a role."""
        found, named = self.found[role], self._names[role] is not None
        if len(found) == 1:
            return found[0]
        if found:
            alike = len({self.cells[index].casefold() for index in found}) == 1
            remedy = "rename all but one" if alike else f"give {role}= the heading of one"
            raise InputError(f"{_describe(self.cells, *found)} could each be the {role}; {remedy}")
        if named:
            raise InputError(f"no column has the heading given as {role}=; check its spelling")
        role = "period" if role == "year" else role
        raise InputError(
            f"no {role} column was found; head it {_EXAMPLES[role]}, or give {role}= its heading"
        )

    def period_columns(self) -> list[int]:
        seen: dict[object, int] = {}
        for index, text in self.dated.items():
            stamps = periods.parse(text, False), periods.parse(text, True)
            first = seen.setdefault(stamps if any(stamps) else text, index)
            if first != index:
                raise InputError(
                    f"{_describe(self.cells, first, index)} are for the same period; "
                    "correct a heading, or keep one column"
                )
        return list(self.dated)

    def _named(self, name: str) -> list[int]:
        exact = [index for index, cell in enumerate(self.cells) if cell == name.strip() != ""]
        key = headings.key(name)
        return exact or [index for index, other in enumerate(self._keys) if other == key != ""]


def _wide_columns(row: _Row) -> tuple[None, int | None, list[int]]:
    hours = row.period_columns()
    needs_year = row.found["year"] and any(map(periods.is_part_of_year, row.dated.values()))
    return None, row.only("year") if needs_year else None, hours


def _long_columns(row: _Row, options: Options) -> tuple[int, int | None, list[int]]:
    year = None
    if row.found["period"] or options.period is not None:
        period = row.only("period")
        if row.found["year"] not in ([], [period]):
            year = row.only("year")
    else:
        period = row.only("year")
        finer = [i for i, cell in enumerate(row.cells) if headings.mentions_part_of_year(cell)]
        if finer:
            raise InputError(
                f"{_describe(row.cells, period, *finer)} could each be the period; "
                "give period= the heading of one"
            )
    hours = row.only("hours")
    if options.hours is None and not headings.plainly_hours(row.cells[hours]):
        raise InputError(
            f"{_describe(row.cells, hours)} may not be the hours worked in each period; "
            "if it is, give hours= its heading"
        )
    return period, year, [hours]


def _best_row(table: Table, options: Options) -> tuple[int, _Row]:
    rows, cells = [], 0
    for texts in table.head or [[]]:
        rows.append(_Row(texts[: MAX_COLUMNS + 1], options))
        cells += len(texts)
        # Going on past a sure header could settle on a later table and lose this one.
        if rows[-1].likeness() >= Likeness(True, 3, 3) or cells > _MOST_CELLS_SEARCHED:
            break
    return max(enumerate(rows), key=lambda pair: pair[1].likeness())


def _describe(cells: list[str], *columns: int, most: int = 8) -> str:
    """Columns by number, and by heading where that is safe to show."""
    names = [
        f"{index + 1} ({cells[index]!r})" if headings.quotable(cells[index]) else str(index + 1)
        for index in columns[:most]
    ]
    if len(columns) > most:
        names.append(f"{len(columns) - most:,} more")
    return f"columns {', '.join(names[:-1])} and {names[-1]}" if names[1:] else f"column {names[0]}"
