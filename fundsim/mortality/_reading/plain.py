"""A table with a column of ages and a column of qx or lx."""

import re

from fundsim._base.errors import InputError
from fundsim._tables.cells import Table
from fundsim.mortality._ages import OLDEST
from fundsim.mortality._reading import columns, headings
from fundsim.mortality._reading.cells import Cell, Row, numbers, whole_number
from fundsim.mortality._reading.rates import Rates, from_lx, from_qx

# The space tells a comment from a spreadsheet's #N/A.
_COMMENT = re.compile(r"#+( |$)")
_OPEN_AGE = re.compile(r"([0-9]{1,3}) ?(\+|(and|or) (over|older))")
_YEARS = re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])")
_AGE_INTERVAL = re.compile("([0-9]{1,3}) ?(?:[-\u2013]|to) ?([0-9]{1,3})")


def parse(table: Table, rows: list[Row], column: str | int | None, year: int | None) -> Rates:
    """The rates that `column` and `year` pick, or the only ones."""
    if (top := columns.find_header(rows)) is None:
        raise InputError(
            "no header names an age column and a qx or lx column, and the file is neither "
            "XTbML nor a Society of Actuaries export"
        )
    header = columns.header_texts(rows, top)
    age_index, index, dated = columns.choose(rows, top, column, year)
    body, footer = _split_footer(
        rows[top + 1 + columns.has_second_row(rows, top) :], age_index, index
    )
    body = [row for row in body if row.fields != header and not _COMMENT.match(row.fields[0])]
    for row in body:
        table.check_aligned(row.line, len(row.fields), len(header))
        # An unquoted 0,5 or 1,000 would otherwise be read as 0 or 1.
        if table.separator and len(row.fields) > len(header):
            raise InputError(
                f"line {row.line} has {len(row.fields)} fields but the header has {len(header)}; "
                "a number with a comma in it needs quotes"
            )
    # A table beside this one may start at an earlier age.
    if sum(map(headings.is_age, header)) > 1:
        body = [row for row in body if row.field(age_index) or row.field(index)]
    cells = _cells_by_age(
        body if dated else _of_year(body, header, age_index, year), age_index, index
    )

    def values(power: int) -> dict[int, float]:
        return dict(zip(cells, numbers(list(cells.values()), power, table.separator), strict=True))

    if headings.is_lx(header[index]):
        return from_lx(values(0))
    power = headings.stated_power(header[index])
    if power is None:
        power = _power_in_notes([*rows[:top], *footer])
        # A note may be about another column, so it is believed only if the rates need it.
        if power and values(power) != values(0) and max(values(0).values()) <= 1:
            raise InputError(
                f"a note speaks of rates per {10**power:,}, yet no rate exceeds 1; put the unit "
                f"in the heading, as in 'qx per {10**power}', or remove the note"
            )
    return from_qx(values(power))


def _of_year(rows: list[Row], header: list[str], age_index: int, year: int | None) -> list[Row]:
    """The rows of one year, or of a span of years that holds it."""
    index = next((i for i, text in enumerate(header) if headings.is_year(text)), None)
    if index is None:
        if year is not None:
            raise InputError(f"no column is headed Year or {year}; leave out year=")
        return rows
    # In one cohort's table, the year goes up with the age.
    if year is None and len({row.field(age_index) for row in rows}) == len(rows):
        return rows
    spans = {row.field(index): _YEARS.findall(row.field(index)) for row in rows}
    chosen = [text for text, ends in spans.items() if ends and ends[0] <= str(year) <= ends[-1]]
    if len(chosen) == 1:
        return [row for row in rows if row.field(index) == chosen[0]]
    years = sorted({end for ends in spans.values() for end in ends})
    if year is None and len(spans) == 1:
        return rows
    held = f"the years from {years[0]} to {years[-1]}" if years else "no years"
    problem = "pick one with year=" if year is None else f"year={year} does not pick one table"
    raise InputError(f"it holds {held}; {problem}")


def _split_footer(rows: list[Row], age_index: int, index: int) -> tuple[list[Row], list[Row]]:
    """The rows of data, and the notes and totals after them."""

    def is_note(row: Row) -> bool:
        if any(field.lower().startswith(("total", "all")) for field in row.fields[: age_index + 1]):
            return True
        return not any(re.match(r"[-+.,]?[0-9]", row.field(i)) for i in (age_index, index))

    end = len(rows)
    while end and is_note(rows[end - 1]):
        end -= 1
    return rows[:end], rows[end:]


def _cells_by_age(rows: list[Row], age_index: int, index: int) -> dict[int, Cell]:
    cells: dict[int, Cell] = {}
    for row in rows:
        age = _age(Cell(f"the age on line {row.line}", row.field(age_index)))
        if age in cells:
            raise InputError(f"age {age} comes again on line {row.line}; keep one table a file")
        cells[age] = Cell(f"the value on line {row.line}", row.field(index))
    return cells


def _age(cell: Cell) -> int:
    """An age written as 45, or as official tables have it: 45-46, and 100+ for the last."""
    cell = cell._replace(text=re.sub(r" years?\b", "", cell.text))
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
