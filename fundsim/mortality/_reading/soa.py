"""The Society of Actuaries' tables, in either format: which are death rates, and which to take."""

import re
import textwrap
from dataclasses import dataclass

from fundsim._base import checks
from fundsim._base.errors import FundsimWarning, InputError, warn
from fundsim.mortality._ages import OLDEST
from fundsim.mortality._reading.cells import Cell, numbers, whole_number
from fundsim.mortality._reading.rates import Rates, consecutive, from_lx, from_qx

_DEATH_RATE_TYPES = re.compile(
    r"(?!.*(improvement|scale|factor)).*mortality|cso ?/ ?cet|group life"
)
_SURVIVORS_TYPE = "life table"
# The Society files a few other tables under a mortality type, and only their names tell.
_OTHER_NAMES = re.compile(r"remarriage|(adjustment|factoring out) factors|death plus waiver")

# Values by age, then by duration.
_Grid = dict[int, dict[int, float]]


@dataclass(frozen=True)
class Part:
    """One table of a file. An entry is the text of an age, a duration and a value."""

    description: str
    axes: list[str]
    scaling: str
    last_age: str  # as declared
    entries: list[tuple[str, str, str]]


@dataclass(frozen=True)
class Document:
    """A file's tables, as text. Numbers are written as in a CSV file with this `separator`."""

    name: str
    content_type: str
    parts: list[Part]
    separator: str = ","


def choose_rates(document: Document, issue_age: int | None, part: int | None) -> Rates:
    """The death rates that the caller asked for."""
    _check_content(document)
    parts = document.parts
    grids = [_grid(each, document.separator) for each in parts]
    if len(parts[0].axes) > 1 or (len(parts) > 1 and "select age" in parts[0].description.lower()):
        if part is not None:
            raise InputError("part does not apply to a select table; use issue_age")
        values, index = _select_and_ultimate(grids, issue_age), -1
        name = f"{document.name}, " + (
            "ultimate" if issue_age is None else f"issue age {issue_age}"
        )
    else:
        if issue_age is not None:
            raise InputError("issue_age applies only to a select table, and this is not one")
        # One abridged part spoils the others: its neighbour's rate at age 1 may span four years.
        columns = [_by_age(grid) for grid in grids]
        index = _chosen_part(parts, part)
        values = columns[index]
        name = parts[index].description if len(parts) > 1 else document.name
    survivors = document.content_type.lower() == _SURVIVORS_TYPE and _counts_lives(values)
    rates = (from_lx if survivors else from_qx)(values)._replace(name=name)
    declared, last = parts[index].last_age, max(grids[index])
    if re.fullmatch("[0-9]{1,3}", declared) and last < int(declared):
        warn(
            f"the table's rows stop at {last}, though its MaxScaleValue is {declared}; nobody "
            "outlives the last age, so check that the file was not cut short",
            FundsimWarning,
        )
    return rates


def _check_content(document: Document) -> None:
    kind = document.content_type.lower()
    if kind and kind != _SURVIVORS_TYPE and not _DEATH_RATE_TYPES.match(kind):
        raise InputError(
            f"its content type is {_quoted(document.content_type)}, not death from all causes"
        )
    if _OTHER_NAMES.search(document.name.lower()):
        raise InputError(f"its name, {_quoted(document.name)}, shows that it is not of death rates")
    if not document.parts:
        raise InputError("the file holds no table")
    for part in document.parts:
        # One published table spells its second axis "Duation".
        if not re.fullmatch(r"(attained |issue )?age(,dur?ation)?", ",".join(part.axes).lower()):
            raise InputError(
                f"its rates run by {_quoted(' and '.join(part.axes))}; "
                "a life table needs them by age, or by issue age and duration"
            )


def _grid(part: Part, separator: str) -> _Grid:
    power = whole_number(Cell("the scaling factor, a power of ten,", part.scaling or "0"), 9)
    cells: dict[tuple[int, int], Cell] = {}
    for age_text, duration_text, text in part.entries:
        age = whole_number(Cell("an age", age_text), OLDEST)
        duration = whole_number(Cell(f"a duration at age {age}", duration_text), OLDEST)
        if (age, duration) in cells:
            raise InputError(f"age {age} comes twice in one table")
        if text:
            cells[age, duration] = Cell(f"the value at age {age}", text)
    if not cells:
        raise InputError("the table has no values")
    grid: _Grid = {}
    values = numbers(list(cells.values()), power, separator)
    for (age, duration), value in zip(cells, values, strict=True):
        grid.setdefault(age, {})[duration] = value
    return grid


def _durations(grid: _Grid) -> list[int]:
    return sorted({duration for row in grid.values() for duration in row})


def _by_age(grid: _Grid) -> dict[int, float]:
    """The values of a table that has one for every age."""
    duration, *others = _durations(grid)
    if others:
        raise InputError("it has select rates but no ultimate rates to follow them")
    return {age: grid[age][duration] for age in consecutive(grid)}


def _chosen_part(parts: list[Part], part: int | None) -> int:
    if part is None and len(parts) > 1:
        listed = (f"{n}: {_quoted(each.description)}" for n, each in enumerate(parts[:10], 1))
        raise InputError(f"it holds {len(parts)} tables; pick one with part= ({'; '.join(listed)})")
    return checks.whole("part", part or 1, 1, len(parts)) - 1


def _select_and_ultimate(grids: list[_Grid], issue_age: int | None) -> dict[int, float]:
    """Rates by attained age: select ones from `issue_age` while they last, then ultimate ones."""
    *select, last = grids
    if not select:
        raise InputError("it has select rates but no ultimate rates to follow them")
    ultimate = _by_age(last)
    issue_ages = sorted(age for grid in select for age in grid)
    if issue_ages == list(ultimate):
        raise InputError(
            "its ultimate rates have just the ages of its select rates, so they may be listed by "
            "issue age and not by attained age"
        )
    if issue_age is None:
        return ultimate
    holders = [grid for grid in select if issue_age in grid]
    if len(holders) != 1:
        allowed = f"an age with one row of select rates, from {issue_ages[0]} to {issue_ages[-1]}"
        raise checks.refuse("issue_age", allowed, issue_age)
    early, period = _select_rates(holders[0], issue_age)
    return early | {age: rate for age, rate in ultimate.items() if age >= issue_age + period}


def _select_rates(grid: _Grid, issue_age: int) -> tuple[dict[int, float], int]:
    """The select rates by attained age, and the length of the select period."""
    durations = _durations(grid)
    first = durations[0]
    # The oldest row can lack its first year only if nobody is selected at that age.
    if first not in grid[max(grid)]:
        raise InputError("its select rates seem to be listed by attained age, not by issue age")
    if first > 1 or first not in grid[issue_age]:
        raise InputError(f"it has no rate for the first year after issue age {issue_age}")
    rates = {issue_age + duration - first: rate for duration, rate in grid[issue_age].items()}
    return rates, durations[-1] - first + 1


def _counts_lives(values: dict[int, float]) -> bool:
    """Whether values start at a radix, as lx does. Rates per thousand would start low and rise."""
    return values[min(values)] >= max(1, values[max(values)])


def _quoted(text: str) -> str:
    return repr(textwrap.shorten(text[:1000], 90, placeholder="..."))
