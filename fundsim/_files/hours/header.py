"""Finding the rows that head a table of hours, and the columns that could serve in each role."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fundsim._files.hours import headings, periods
from fundsim._files.hours.options import Options
from fundsim._files.members import member_columns
from fundsim._tables.cells import MAX_COLUMNS, Table
from fundsim._tables.headings import best, is_figure, key, named, spread

_MOST_CELLS_SEARCHED = 50_000
_WIDEST_STACK = 3_000
_TALLEST = 4  # as pandas saves a pivot table: kinds of hours, years, months, members' heading


class Likeness(NamedTuple):
    """How much a header looks like one; more is better."""

    complete: bool
    roles: int
    columns: int


class Header:
    """Rows `top` to `bottom` of a table, read as one row of headings."""

    def __init__(self, head: list[list[str]], top: int, bottom: int, options: Options) -> None:
        self.top, self.bottom = top, bottom
        rows = [cells[: MAX_COLUMNS + 1] for cells in head[top : bottom + 1]]
        self.cells = cells = rows[0]
        self.lowest = rows[-1]
        for lower in rows[1:]:
            self.cells = cells = _stacked(cells, lower)
        self.named = {
            role: [named(name, cells) or named(name, rows[-1]) for name in names]
            for role, names in options.headings().items()
        }
        chosen = {role: sorted(set().union(*found)) for role, found in self.named.items()}
        taken = {index for role in chosen.keys() - {"hours"} for index in chosen[role]}
        free = ["" if index in taken else cell for index, cell in enumerate(cells)]
        # The period that each heading names, and its other words, such as "OT".
        self.dated: dict[int, tuple[str, str]] = {}
        # Without a member's heading, a row of numbers or dates is data.
        if (chosen.get("member") or member_columns(free)) and "period" not in chosen:
            self.dated = _dated(free, options.hours)
        taken |= set(chosen.get("hours", ()))
        free = ["" if i in taken or i in self.dated else cell for i, cell in enumerate(free)]
        keys = list(map(key, free))
        self.found = {
            "member": member_columns(free),
            "period": best(headings.PERIOD, keys),
            "year": best(headings.YEAR, keys),
            "hours": [index for index, text in enumerate(keys) if headings.mentions_hours(text)],
        } | chosen

    @property
    def wide(self) -> bool:
        """A wide table may also have a date, such as of joining, and a column of total hours."""
        hours = [index for index in self.found["hours"] if index not in self.dated]
        if len(self.dated) > 1:
            hours = [index for index in hours if "total" not in key(self.cells[index])]
        return bool(self.dated) and not (hours and (self.found["period"] or self.found["year"]))

    def likeness(self) -> Likeness:
        found = self.found
        roles = sum(map(bool, (found["member"], found["period"] or found["year"], found["hours"])))
        # One or two periods beside a member's heading may be only a title: "Member:, All, 2024".
        if self.wide:
            return Likeness(True, min(len(self.dated) + 1, 3), len(self.dated))
        return Likeness(roles == 3, roles, 3 * (roles == 3))


def likeness(table: Table, options: Options) -> Likeness:
    return max(header.likeness() for header in candidates(table, options))


def candidates(table: Table, options: Options) -> list[Header]:
    """The likeliest headers, in the order in which to try them."""
    head, rows, cells = table.head or [[]], [], 0
    for row, texts in enumerate(head):
        rows.append(Header(head, row, row, options))
        cells += len(texts)
        # Going on past a sure header could settle on a later table and lose this one.
        if rows[-1].likeness() >= Likeness(True, 3, 3) or cells > _MOST_CELLS_SEARCHED:
            break
    single = max(rows, key=Header.likeness)
    stacks = list(_stacks(head[: len(rows) + _TALLEST - 1], options))
    if not single.likeness().complete:
        return stacks or [single]
    around = [stack for stack in stacks if stack.top <= single.top <= stack.bottom]
    # Headings under a header must be part of it, but those over it may be a title.
    return [stack for stack in around if stack.bottom > single.top] or [single, *around]


def _stacks(head: list[list[str]], options: Options) -> Iterator[Header]:
    """The complete headers of several rows: the lowest first, and of those the shortest."""
    wanted = {key(name) for names in options.headings().values() for name in names}

    def is_heading(cell: str) -> bool:
        known = headings.is_key(cell) or headings.mentions_hours(cell) or key(cell) in wanted
        return known or headings.part_of(cell) == "regular" or bool(headings.period_in(cell)[0])

    def is_data(cell: str) -> bool:
        return is_figure(cell) and periods.unit_of(cell) != "month"

    worded = [
        len(cells) <= _WIDEST_STACK
        and not any(map(is_data, cells))
        and any(map(is_heading, filter(None, cells)))
        for cells in head
    ]
    for bottom in reversed(range(len(head))):
        for top in reversed(range(max(bottom + 1 - _TALLEST, 0), bottom)):
            if all(worded[top : bottom + 1]):
                header = Header(head, top, bottom, options)
                member = {*header.found["member"], *header.found["period"], *header.found["year"]}
                # A row with something else under the member's heading is a row of data.
                lowest = [cell for i, cell in enumerate(head[bottom]) if cell and i in member]
                sure = all(headings.is_key(cell) or key(cell) in wanted for cell in lowest)
                if sure and header.likeness() >= Likeness(True, 3, 2):
                    yield header


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows as one, in which a month over "Reg" and "OT" is in the heading of each."""
    width = max(len(upper), len(lower))
    upper, lower = ([*cells, *[""] * (width - len(cells))] for cells in (upper, lower))
    wide = ["" if headings.is_key(cell) else cell for cell in spread(upper, width)]
    return [
        own if not under else under if headings.is_key(under) else f"{own or over} {under}".strip()
        for own, over, under in zip(upper, wide, lower, strict=True)
    ]


def _dated(cells: list[str], parts: Sequence[str] | None) -> dict[int, tuple[str, str]]:
    """The columns of hours that are headed by a period; given `parts`, only those of that name."""
    dated = {
        index: pair for index, cell in enumerate(cells) if (pair := headings.period_in(cell))[0]
    }
    if parts is not None:
        wanted = {key(headings.without_hours(name)) for name in parts}
        plain = {i for i in dated if not dated[i][1] and any(map(headings.plainly_hours, parts))}
        return {i: pair for i, pair in dated.items() if key(pair[1]) in wanted - {""} or i in plain}
    kinds = {index: headings.part_of(rest) for index, (_, rest) in dated.items()}
    # Beside regular hours, an unknown word may be another kind. Alone, it is like "Address 2".
    split = {dated[index][0] for index in dated if kinds[index] == "regular"}
    return {
        index: pair
        for index, pair in dated.items()
        if kinds[index] != "other" and (kinds[index] != "unknown" or pair[0] in split)
    }
