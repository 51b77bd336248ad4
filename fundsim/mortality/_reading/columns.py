"""Which columns of a plain table hold the ages, and the rates that are wanted."""

import re

import numpy as np

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim._tables.headings import is_figure, key, spread
from fundsim._tables.numbers import Style, number
from fundsim.mortality._reading import headings
from fundsim.mortality._reading.cells import Row, shown, tidy

_MOST_HEADINGS, _MOST_CELLS_SEARCHED = 1_000, 50_000
_SAMPLE = 120  # rows
_RATE = Style(shares=True)


def find_header(rows: list[Row]) -> int | None:
    """The place of the last row over the figures that heads ages and rates, or else just ages."""
    found, fallback, cells = None, None, 0
    for index, row in enumerate(rows):
        if (cells := cells + len(row.fields)) > _MOST_CELLS_SEARCHED:
            break
        worded = 1 < len(row.fields) <= _MOST_HEADINGS and not is_figure(row.fields[0])
        texts = header_texts(rows, index) if worded else []
        if any(map(headings.is_age, texts)):
            found = index if any(map(headings.is_rates, texts)) else found
            fallback = index if fallback is None else fallback
        elif found is not None and any(map(is_figure, row.fields)):
            break
    return fallback if found is None else found


def header_texts(rows: list[Row], index: int) -> list[str]:
    """A row of headings, with that of the ages from the row above, and any words from below."""
    texts = list(rows[index].fields)
    if index and not any(map(headings.is_age, texts)) and any(map(headings.is_rates, texts)):
        for place, over in enumerate(rows[index - 1].fields[: len(texts)]):
            texts[place] = texts[place] or (over if headings.is_age(over) else "")
    if has_second_row(rows, index):
        under = rows[index + 1]
        texts = [
            text if headings.is_age(text) else f"{text} {under.field(place)}".strip()
            for place, text in enumerate(spread(texts, max(len(texts), len(under.fields))))
        ]
    return texts


def has_second_row(rows: list[Row], header: int) -> bool:
    """Whether the row under a header has only its units, sexes or column numbers."""
    texts = rows[header + 1].fields if header + 1 < len(rows) else []
    if len(texts) < 2 or any(headings.is_rates(text) or headings.is_age(text) for text in texts):
        return False
    worded = re.fullmatch(r"-?|\(\D*\)", texts[0]) and not any(map(is_figure, texts))
    return bool(worded) or texts[:2] == ["(1)", "(2)"]


def may_serve(rows: list[Row], header: int, column: str | int | None, year: int | None) -> bool:
    """Whether a header is over figures, and has rates or may have those that are asked for."""
    texts = header_texts(rows, header)
    under = any(any(map(is_figure, row.fields)) for row in rows[header + 1 : header + 4])
    return under and (any(map(headings.is_rates, texts)) or (column, year) != (None, None))


def choose(
    rows: list[Row], header: int, column: str | int | None, year: int | None
) -> tuple[int, int, bool]:
    """The columns of ages and of values, and whether `year` was the heading of the latter."""
    texts = header_texts(rows, header)
    ages = [index for index, text in enumerate(texts) if headings.is_age(text)]
    found = [index for index in range(len(texts)) if index not in ages]
    groups = _groups(rows[:header], texts)
    labels = [f"{group} {text}".strip() for group, text in zip(groups, texts, strict=True)]
    if dated := [i for i in found if year and re.search(rf"(?<!\d){year}(?!\d)", labels[i])]:
        found = dated
    if column is not None:
        found = _named(column, found, texts, groups)
    asked = column is not None or bool(dated)
    qx, lx = ([i for i in found if test(texts[i])] for test in (headings.is_qx, headings.is_lx))
    # Beside lx, Lx is the years lived within the age.
    lx = [index for index in lx if texts[index] not in ("Lx", "L(x)")] or lx
    rates = qx or lx or (found if asked else [])
    if not rates:
        years = any(re.fullmatch(r"(19|20)\d\d", text) for text in texts)
        raise InputError(
            "no column is headed qx or lx; rename one, or name the one that holds yearly chances "
            f"of dying with {'year=' if years else 'column='}"
        )
    if len(rates) == 1 and not asked:
        body = rows[header + 1 : header + 1 + _SAMPLE]
        rates = [i for i in found if i == rates[0] or _is_rival(body, texts, rates[0], i)]
    if len(rates) > 1:
        names = ", ".join(shown(labels[index]) for index in rates[:8])
        numbers = ", ".join(str(index + 1) for index in rates[:8])
        raise InputError(
            f"several columns hold {'ages and ' * (len(ages) > 1)}rates, {names}; pick one with "
            f"column= and its name here, or its number ({numbers})"
        )
    return max((age for age in ages if age < rates[0]), default=ages[0]), rates[0], bool(dated)


def _groups(above: list[Row], texts: list[str]) -> list[str]:
    """What is over each heading, such as "Females", where several rates share theirs."""
    rates = [i for i, text in enumerate(texts) if headings.is_rates(text) and texts.count(text) > 1]
    for row in reversed(above[-3:]) if rates else ():
        over = ["" if headings.is_age(text) else text for text in row.fields]
        if len(labels := list(filter(None, over))) > 1:
            # A label may be centred over its group, and so be to the right of the first rates.
            late = max(over.index(labels[0]) - rates[0], 0)
            groups = spread(over[late:], len(texts))
            same = [index for index in rates if texts[index] == texts[rates[0]]]
            if len({groups[index] for index in same}) == len(same):
                return groups
            if len(labels) == len(same):  # text lined up with spaces does not show its blanks
                placed = dict(zip(same, labels, strict=True))
                return spread([placed.get(index, "") for index in range(len(texts))], len(texts))
    return [""] * len(texts)


def _named(column: str | int, found: list[int], texts: list[str], groups: list[str]) -> list[int]:
    """The columns that have a heading, the label over it, both of these, or a number."""
    name = tidy(column) if isinstance(column, str) else None

    def singular(text: str) -> str:
        return key(re.sub(r"(?i)s\b", "", text))

    def names(index: int) -> set[str]:
        text, group = texts[index], groups[index]
        spellings = text, group, f"{group} {text}", f"{text} {group}", re.sub(r"\bqx\b", "", text)
        return set(map(singular, spellings)) - {""}

    chosen = (
        [index for index in found if texts[index] == name != ""]
        or [index for index in found if singular(name or "") in names(index)]
        or [index for index in found if str(index + 1) == str(column)]
    )
    if not chosen:
        options = [f"{groups[index]} {texts[index]}".strip() for index in found]
        options = [text for text in options[:20] if text and shown(text) == repr(text)]
        hint = checks.suggestion(name, options)
        raise InputError(f"column must be one of {', '.join(map(repr, options))}{hint}")
    return chosen


def _is_rival(body: list[Row], texts: list[str], rates: int, other: int) -> bool:
    """Whether a column, whatever its heading, keeps in step with the rates as another set would."""
    other_lives = bool(headings.groups(texts[other]) - headings.groups(texts[rates]))
    if headings.is_other_function(texts[other]) and not other_lives:
        return False

    def value(text: str) -> float:
        return float(np.fmin(number(text, ".", _RATE), number(text, ",", _RATE)))

    pairs = np.array([[value(row.field(i)) for i in (rates, other)] for row in body]).reshape(-1, 2)
    pairs = pairs[((pairs > 1e-30) & (pairs < 1e30)).all(axis=1)]
    # A copy is no second set, and nor is a constant or a count of the rows.
    if (pairs[:, 0] == pairs[:, 1]).all() or set(np.diff(pairs[:, 1])) <= {0, 1}:
        return False
    logs = np.log(pairs)
    near = (np.abs(logs[:, 0] - logs[:, 1]) < np.log(5)).mean() >= 0.7
    spreads = np.cov(logs.T) if len(logs) > 1 else np.zeros((2, 2))
    # Other lives' figures may be in any unit, or be numbers living.
    in_step = spreads[0, 1] ** 2 > 0.5 * spreads[0, 0] * spreads[1, 1]
    return bool((near and spreads[0, 1] > 0) or (other_lives and in_step))
