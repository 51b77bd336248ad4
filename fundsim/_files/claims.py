"""A table of members' yearly claims. No message quotes a cell, which may be a member's ID."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.reading import PathLike
from fundsim._tables import headings

if TYPE_CHECKING:
    import pandas as pd

    from fundsim._files.roster import Roster

_PART = r"(medical|rx|drugs?|pharmacy|dental|vision)"
_WORD = rf"({_PART}|annual|yearly|year|net|plan|member|health|allowed|billed|usd|in|of|sum|\d{{4}})"
_MONEY = (
    r"(claims?|costs?|paid|payments?|amount|amt|incurred|spend(ing)?|expen(se|diture)s?|total"
    r"|dollars)"
)
_HEADINGS = {
    "column": rf"(?=.*{_MONEY})({_WORD}|{_MONEY}){{1,6}}",
    "weights": r"(survey|sample|sampling|person|member)?(weights?|wt|wgt)",
}
_MEANINGS = {"column": "the yearly claims", "weights": "the weights"}


def read_claims(
    path: PathLike | pd.DataFrame,
    *,
    column: str | None = None,
    weights: str | None = None,
    sheet: str | None = None,
) -> tuple[Floats, Floats | None]:
    """Each member's claims in a year, and the members' weights if a column has them.

    `column` and `weights` give those columns' headings, where they are not evident.
    """
    from fundsim._files.roster import MAX_FILE_BYTES, Roster
    from fundsim._tables.sources import Source

    names = {"column": column, "weights": weights}
    for role, name in names.items():
        if name is not None:
            checks.instance(role, name, str, "a heading, as a string")

    def is_header(cells: list[str]) -> bool:
        return bool(_found("column", names, cells)) and not any(map(headings.is_figure, cells))

    missing = (
        "no column of yearly claims was found; head it Claims, Paid or Total, or give column= its "
        "heading as it is spelt"
    )
    source = Source("path", path, MAX_FILE_BYTES)
    return source.read(lambda: _claims(Roster(source, is_header, sheet, missing), names))


def _found(role: str, names: dict[str, str | None], cells: list[str]) -> list[int]:
    if (name := names[role]) is not None:
        return headings.named(name, cells)
    keys = ["" if "#" in cell else headings.key(cell) for cell in cells]  # "# Claims" is a count
    found = headings.best([_HEADINGS[role]], keys)
    # Medical Claims beside Rx is only a part of the claims.
    if any(re.search(_PART, keys[index]) for index in found):
        return sorted(found + headings.best([_PART], keys))
    return found


def _claims(roster: Roster, names: dict[str, str | None]) -> tuple[Floats, Floats | None]:
    from fundsim._tables.numbers import Style

    used = []
    for role, name in names.items():
        found = _found(role, names, roster.headings)
        if len(found) > 1:
            raise InputError(
                f"{headings.listed(found)} could each be {_MEANINGS[role]}; "
                f"give {role}= the heading of one"
            )
        if name is not None and not found:
            raise InputError(f"no column has the heading given as {role}=; check its spelling")
        used += found
    if len(set(used)) < len(used):
        raise InputError("column= and weights= must name different columns")
    style, partial = Style(dollars=True), roster.nameless() | ~roster.text(used[-1]).filled()
    roster.keep_members(used, roster.find_totals(used[0], style, partial))
    roster.refuse(~roster.text(used[0]).filled(), "row {} has no claims; put 0 if there were none")
    claims = roster.figures(used[0], style, "amount")
    roster.refuse(claims < 0, "the amount in row {} is negative; give each member's net total")
    roster.refuse(claims > limits.MONEY, f"the amount in row {{}} is over {limits.MONEY:g}")
    # With a column of years, each of a member's years is one of the sample.
    roster.check_members(by_year=True)
    if len(used) == 1:
        return claims, None
    weights = roster.figures(used[1], Style(shares=True), "weight")
    roster.refuse(weights < 0, "the weight in row {} is negative")
    if not weights.any():
        raise InputError("every weight is 0")
    return claims, weights
