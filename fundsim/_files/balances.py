"""A CSV file of members' bank balances. No message quotes a cell, which may be a member's ID."""

import csv
import io
import re
from pathlib import Path

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.reading import decode, read_bytes
from fundsim._files.sections import within
from fundsim._model.opening import Opening

_MOST_BYTES = 2**26
_COLUMNS = ("balance", "covered", "established")
_FLAGS = dict.fromkeys(("1", "y", "yes", "true"), True) | dict.fromkeys(
    ("0", "n", "no", "false"), False
)

_Row = tuple[int, list[str]]


def read_balances(path: Path) -> Opening:
    """A row for each member, under the headings balance, covered and, if wanted, established."""
    text = decode(read_bytes(path, _MOST_BYTES), path)
    with within(path):
        separator, headings, rows = _find_table(text)
        if not rows:
            raise InputError("there are no members under the headings")
        columns = {
            name: [(row, cells[headings.index(name)]) for row, cells in rows]
            for name in _COLUMNS
            if name in headings
        }
        balances = _balances(columns.pop("balance"), separator)
        flags = {name: _flags(name, cells) for name, cells in columns.items()}
        return Opening(balances=balances, **flags)


def _find_table(text: str) -> tuple[str, list[str], list[_Row]]:
    for separator in ",;\t":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
        )
        try:
            lines = [(row, [cell.strip() for cell in cells]) for row, cells in enumerate(reader, 1)]
        except csv.Error:
            continue
        lines = [(row, cells) for row, cells in lines if any(cells)]
        for place, (_, cells) in enumerate(lines[:50]):
            headings = [cell.lower() for cell in cells]
            if "balance" in headings and "covered" in headings:
                if twice := [name for name in _COLUMNS if headings.count(name) > 1]:
                    raise InputError(f"two columns are headed {twice[0]}; delete one")
                used = max(headings.index(name) for name in _COLUMNS if name in headings)
                for row, cells in lines[place + 1 :]:
                    if len(cells) <= used or any(cells[len(headings) :]):
                        raise InputError(f"row {row} does not have the header's number of cells")
                    if any(re.fullmatch(r"(grand )?totals?:?", cell.lower()) for cell in cells):
                        raise InputError(f"row {row} is a total, not a member; delete it")
                return separator, headings, lines[place + 1 :]
    raise InputError("no row has the headings balance and covered")


def _balances(cells: list[tuple[int, str]], separator: str) -> Floats:
    from fundsim._files.hours.amounts import number

    point, comma = (
        np.array([number(cell.lstrip("$"), mark) for _, cell in cells]) for mark in ".,"
    )
    values = comma if np.isnan(comma).sum() < np.isnan(point).sum() else point
    # A number this large is an ID in the wrong column, which the total would then show.
    if (bad := ~((values >= 0) & (values < 1e6))).any():
        raise InputError(
            f"the balance in row {cells[bad.argmax()][0]} is not a number from 0 to 999,999"
        )
    if separator != "," and not np.isnan(point + comma).any() and (point != comma).any():
        raise InputError(
            f"the balance in row {cells[(point != comma).argmax()][0]} has a mark that could set "
            "off decimals or thousands; write balances with two decimals"
        )
    return values


def _flags(name: str, cells: list[tuple[int, str]]) -> list[bool]:
    for row, cell in cells:
        if cell.lower() not in _FLAGS:
            raise InputError(f"{name} in row {row} must be yes or no, 1 or 0, or true or false")
    return [_FLAGS[cell.lower()] for _, cell in cells]
