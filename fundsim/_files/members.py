"""What marks a column of members, in any file."""

import re
from collections.abc import Iterable, Sequence

from fundsim._tables import headings

_PERSON = r"(member|mbr|employee|emp|ee|worker|participant|person)"
_SSN = r"(ssn|ss|sin|socsec|socialsecurity)(no|num|number)?"
# Patterns for a whole heading's key, the surest first.
_HEADINGS = (
    rf"{_PERSON}(id|no|nr|nbr|num|number|code|key)",
    rf"{_PERSON}?{_SSN}",
    r"id|idno|idnumber",
    _PERSON,
    rf"{_PERSON}?name",
    r"(subscriber|claimant|patient|insured)(id|no|number)?",
)
_QUESTION = re.compile(rf"{_PERSON} ?\?", re.IGNORECASE)

_YES, _NO = "y yes true ja oui si sí sim", "n no false nein non não"
FLAGS = dict.fromkeys([*_YES.split(), "1", "1.0", "t", "covered"], True) | dict.fromkeys(
    [*_NO.split(), "0", "0.0", "f", "not covered"], False
)
# A spreadsheet's error, or a long number that it rounded: either would merge different members.
SPOILT_ID = re.compile(r"#(ERROR|UNCALCULATED|N/A|REF!|VALUE!|NAME\?|DIV/0!|#+)|\d\.\d{1,5}E\+\d\d")
_NO_ID = re.compile(
    "|".join([*_YES.split(), *_NO.split()])
    + r"|[✓✔✗✘☐☑☒]|(un)?checked|(in)?active|retire[de]e?|terminated|[fp]t"
    r"|(full|part)[- ]?time|hourly|salar(y|ied)|(non-?)?(union|exempt|member)|journeyman|apprentice"
    r"|employee|spouse|dependent|contractor|\$[\d,.]+|\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}",
    re.IGNORECASE,
)
_FILLERS = {"", "-", "?", "n/a", "na", "unknown"}


def member_columns(cells: Sequence[str]) -> list[int]:
    """The columns that have the surest kind of heading for members."""
    keys = ["" if _QUESTION.fullmatch(cell) else headings.key(cell) for cell in cells]
    return headings.best(_HEADINGS, keys)


def is_person(heading: str) -> bool:
    """Whether a heading is a bare word such as Employee, which may be over anything about one."""
    return bool(re.fullmatch(_PERSON, headings.key(heading)))


def are_not_ids(texts: Iterable[str]) -> bool:
    """Whether a column holds only answers such as yes and no, kinds of worker, dates or money."""
    told = (text for text in texts if text.casefold() not in _FILLERS)
    first = next(told, "")
    return bool(_NO_ID.fullmatch(first)) and all(map(_NO_ID.fullmatch, told))
