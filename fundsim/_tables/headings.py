"""Matching headings, whatever their case, spaces and punctuation."""

import re
from collections.abc import Callable, Iterable, Sequence

LONGEST = 80


def key(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading[:LONGEST].casefold())


def is_figure(text: str) -> bool:
    """Whether a cell is a number other than a year, and so no heading."""
    return bool(re.fullmatch(r"(?!(19|20)\d\d$)[-$( ]*+[.,]?\d[\d ,.:)]*", text[:LONGEST]))


def named(name: str, headings: Sequence[str]) -> list[int]:
    """The columns whose heading is exactly this name or, failing that, has its key."""
    exact = [index for index, heading in enumerate(headings) if heading == name.strip() != ""]
    wanted = key(name)
    return exact or [index for index, text in enumerate(headings) if key(text) == wanted != ""]


def best(patterns: Iterable[str], keys: Sequence[str]) -> list[int]:
    """The columns whose keys match the first pattern that any of them matches."""
    for pattern in map(re.compile, patterns):
        if found := [index for index, text in enumerate(keys) if pattern.fullmatch(text)]:
            return found
    return []


def spread(upper: Sequence[str], width: int) -> list[str]:
    """A row of headings over other headings, each carried right across the blanks after it."""
    texts = [*upper[:width], *[""] * (width - len(upper))]
    for index in range(1, width):
        texts[index] = texts[index] or texts[index - 1]
    return texts


def listed(columns: Sequence[int], shown: Callable[[int], str] | None = None, most: int = 8) -> str:
    """Columns by number, for a message, each with its heading if that may be `shown`."""
    names = [
        f"{index + 1} ({text!r})" if shown and (text := shown(index)) else str(index + 1)
        for index in columns[:most]
    ]
    if len(columns) > most:
        names.append(f"{len(columns) - most:,} more")
    return f"columns {', '.join(names[:-1])} and {names[-1]}" if names[1:] else f"column {names[0]}"
