"""A table of members' bank balances. No message quotes a cell, which may be a member's ID."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fundsim._base.arrays import Bools
from fundsim._base.errors import InputError
from fundsim._base.reading import PathLike
from fundsim._files.members import FLAGS
from fundsim._model.opening import Opening
from fundsim._tables import headings

if TYPE_CHECKING:
    import pandas as pd

    from fundsim._files.roster import Roster

_HEADINGS = {
    "balance": (
        "balance",
        r"(hours?|dollar)?(bank)?balance(hours|hrs)?",
        r"(current|ending|closing)(bank)?balance|(hours?|dollar)bank|bank(ed)?(hours|hrs)",
    ),
    "covered": (
        "covered",
        r"(is|currently)?covered(now|yn|yesno)?|coverage",
        r"(is)?eligible(yn)?",
    ),
    "established": ("established",),
}


def read_balances(path: PathLike | pd.DataFrame) -> Opening:
    """A row for each member, under the headings balance, covered and, if wanted, established."""
    return _read(path, with_ids=False)[1]


def read_member_balances(path: PathLike | pd.DataFrame) -> tuple[list[str] | None, Opening]:
    """The same, after each row's ID as `read_hours` would give it; None if no column has IDs."""
    return _read(path, with_ids=True)


def _read(path: PathLike | pd.DataFrame, with_ids: bool) -> tuple[list[str] | None, Opening]:
    from fundsim._files.roster import MAX_FILE_BYTES, Roster
    from fundsim._tables.sources import Source

    def is_header(cells: list[str]) -> bool:
        return {"balance", "covered"} <= _columns(cells).keys()

    def read() -> tuple[list[str] | None, Opening]:
        roster = Roster(source, is_header, None, "no row has the headings balance and covered")
        opening = _opening(roster)
        return _ids(roster) if with_ids else None, opening

    source = Source("path", path, MAX_FILE_BYTES)
    return source.read(read)


def _columns(cells: list[str]) -> dict[str, list[int]]:
    keys = [headings.key(cell) for cell in cells]
    return {name: found for name in _HEADINGS if (found := headings.best(_HEADINGS[name], keys))}


def _opening(roster: Roster) -> Opening:
    from fundsim._tables.numbers import Style

    columns = {}
    for name, found in _columns(roster.headings).items():
        if len(found) > 1:
            raise InputError(f"two columns are headed {name}; delete one")
        columns[name] = found[0]
    style = Style(durations=True, dollars=True)
    flagged = roster.text(columns["covered"]).where(lambda text: text.lower() in FLAGS)
    totals = roster.find_totals(columns["balance"], style, ~flagged, vouched=True)
    roster.refuse(totals & flagged, "row {} is a total, yet says whether it is covered; delete it")
    roster.keep_members(list(columns.values()), totals)
    balances = roster.figures(columns.pop("balance"), style, "balance")
    # A number this large is an ID in the wrong column, which the total would then show.
    wrong = (balances < 0) | (balances >= 1e6)
    roster.refuse(wrong, "the balance in row {} is not a number from 0 to 999,999")
    flags: dict[str, Any] = {name: _flags(roster, name, index) for name, index in columns.items()}
    return Opening(balances=balances, **flags)


def _flags(roster: Roster, name: str, index: int) -> Bools:
    column = roster.text(index)
    unread = column.where(lambda text: text.lower() not in FLAGS)
    roster.refuse(unread, f"{name} in row {{}} must be yes or no, 1 or 0, or true or false")
    return column.where(lambda text: FLAGS[text.lower()])


def _ids(roster: Roster) -> list[str] | None:
    if (ids := roster.ids()) is None:
        return None
    roster.check_members(by_year=False)
    return list(ids.cells[ids.codes])
