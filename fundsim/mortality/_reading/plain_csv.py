"""A CSV file with a column of ages and a column of qx or lx."""

import re
import reprlib
from collections.abc import Callable

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim.mortality._ages import OLDEST
from fundsim.mortality._reading import headings
from fundsim.mortality._reading.cells import Cell, Row, find_sheet, numbers, tidy, whole_number
from fundsim.mortality._reading.rates import Rates, from_lx, from_qx

# The space tells a comment from a spreadsheet's #N/A.
_COMMENT = re.compile(r"#+( |$)")
_OPEN_AGE = re.compile(r"([0-9]{1,3}) ?(\+|(and|or) (over|older))")
_AGE_INTERVAL = re.compile("([0-9]{1,3}) ?[-\u2013] ?([0-9]{1,3})")


def parse(text: str, column: str | None) -> Rates:
    """The rates in `column`, or in the one column that is headed as qx or lx."""
    sheet = find_sheet(text, _names_age_and_rates) or find_sheet(text, _names_age)
    if sheet is None:
        raise InputError(
            "no header names an age column and a qx or lx column, and the file is neither "
            "XTbML nor a Society of Actuaries export"
        )
    header = sheet.rows[sheet.header].fields
    age_index = _age_index(header)
    index = _value_index(header, column)
    body, footer = _split_footer(sheet.rows[sheet.header + 1 :], age_index, index)
    cells = _cells_by_age(body, header, age_index, index)

    def values(power: int) -> dict[int, float]:
        return dict(zip(cells, numbers(list(cells.values()), power, sheet.delimiter), strict=True))

    if headings.is_lx(header[index]):
        return from_lx(values(0))
    power = headings.stated_power(header[index])
    if power is None:
        power = _power_in_notes([*sheet.rows[: sheet.header], *footer])
        # A note may be about another column, so it is believed only if the rates need it.
        if power and values(power) != values(0) and max(values(0).values()) <= 1:
            raise InputError(
                f"a note speaks of rates per {10**power:,}, yet no rate exceeds 1; put the unit "
                f"in the heading, as in 'qx per {10**power}', or remove the note"
            )
    return from_qx(values(power))


def _names_age(row: Row) -> bool:
    return len(row.fields) > 1 and any(map(headings.is_age, row.fields))


def _names_age_and_rates(row: Row) -> bool:
    return _names_age(row) and any(headings.is_qx(f) or headings.is_lx(f) for f in row.fields)


def _age_index(header: list[str]) -> int:
    first, *others = (index for index, heading in enumerate(header) if headings.is_age(heading))
    if others:
        raise InputError(f"several columns hold ages in {reprlib.repr(header)}; keep one")
    return first


def _value_index(header: list[str], column: str | None) -> int:
    def where(test: Callable[[str], bool]) -> list[int]:
        return [index for index, heading in enumerate(header) if test(heading)]

    if column is not None:
        options = [heading for heading in header if heading and not headings.is_age(heading)]
        found = where(checks.choice("column", tidy(column), options).__eq__)
    else:
        found = where(headings.is_qx) or where(headings.is_lx)
    # Beside lx, Lx is the years lived within the age.
    if len(found) > 1:
        found = [index for index in found if header[index] not in ("Lx", "L(x)")] or found
    if not found:
        raise InputError(
            f"no column of {reprlib.repr(header)} is headed qx or lx; rename one, or name the "
            "one that holds yearly chances of dying with column="
        )
    if len(found) > 1:
        names = reprlib.repr([header[index] for index in found])
        raise InputError(f"several columns hold rates, {names}; name one with column=")
    return found[0]


def _split_footer(rows: list[Row], age_index: int, index: int) -> tuple[list[Row], list[Row]]:
    """The rows of data, and the notes and totals after them."""

    def is_note(row: Row) -> bool:
        if any(field.lower().startswith("total") for field in row.fields[: age_index + 1]):
            return True
        return not any(re.match(r"[-+.,]?[0-9]", row.field(i)) for i in (age_index, index))

    end = len(rows)
    while end and is_note(rows[end - 1]):
        end -= 1
    return rows[:end], rows[end:]


def _cells_by_age(
    rows: list[Row], header: list[str], age_index: int, index: int
) -> dict[int, Cell]:
    cells: dict[int, Cell] = {}
    for row in rows:
        if row.fields == header or _COMMENT.match(row.fields[0]):
            continue
        # An unquoted 0,5 or 1,000 would otherwise be read as 0 or 1.
        if len(row.fields) > len(header):
            raise InputError(
                f"line {row.line} has {len(row.fields)} fields but the header has {len(header)}; "
                "a number with a comma in it needs quotes"
            )
        age = _age(Cell(f"the age on line {row.line}", row.field(age_index)))
        if age in cells:
            raise InputError(f"age {age} comes again on line {row.line}; keep one table a file")
        cells[age] = Cell(f"the value on line {row.line}", row.field(index))
    return cells


def _age(cell: Cell) -> int:
    """An age written as 45, or as official tables have it: 45-46, and 100+ for the last."""
    interval = _AGE_INTERVAL.fullmatch(cell.text)
    if interval and int(interval[2]) == int(interval[1]) + 1:
        cell = cell._replace(text=interval[1])
    elif open_age := _OPEN_AGE.fullmatch(cell.text.lower()):
        cell = cell._replace(text=open_age[1])
    return whole_number(cell, OLDEST)


def _power_in_notes(notes: list[Row]) -> int:
    # A comma in "per 1,000" may have split the note into fields.
    powers = {headings.stated_power(",".join(row.fields)) for row in notes}
    stated = {power for power in powers if power}
    if len(stated) > 1:
        raise InputError("the notes name several units; put the right one in the rates' heading")
    return max(stated, default=0)
