"""What a row's label says about whether the row is a total."""

import re

_LONGEST = 100
_TOTAL = re.compile(
    r"\W*((grand|sub|report)[- ]?)?totals?\b( ?(hours|hrs|for\b.*|all\b.*|\(.*|:.*|\d{4}))?\W*"
    r"|.* (sub-?)?totals?:?|(sum|average|avg)\.?:?|all (members|employees|workers|participants)",
    re.IGNORECASE,
)
_HINT = re.compile(
    r"(?<![a-z])(sub|grand)?(tota(l|ls|les|ux|le|al|lt)|\w*summe|(ins)?gesamt\w*|sum of)(?![a-z])"
    r"|^\W*(all|overall|combined|everyone|ttl|tot|ytd|sum+a|summary|result|ergebnis|razem|celkem"
    r"|toplam|yhteensä|összesen|итого|всего|[合小総总][計计]|Σ)(\W*$| )"
    r"|^(fund|plan|company|employer)$",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"((head ?)?count|mean|median|(max|min)(imum)?|std? ?dev|(average|avg|cumulative)\b.*)\W*",
    re.IGNORECASE,
)
_WORDS = re.compile(r"^\D+$|[^\W\d]{3}\W? | [^\W\d]{3}")


def says_total(text: str) -> bool:
    """Whether a label can only be that of a total."""
    return not text.isdigit() and len(text) <= _LONGEST and bool(_TOTAL.fullmatch(text))


def hints_total(text: str) -> bool:
    """Whether a label, such as "All" or "Total Comfort Inc", may be a total's or somebody's."""
    return not text.isdigit() and bool(_HINT.search(text[:_LONGEST]))


def is_statistic(text: str) -> bool:
    return bool(_STATISTIC.fullmatch(text[:_LONGEST]))


def is_worded(text: str) -> bool:
    """Whether a label is in words, as a name or "Local 47" is, and not a code such as E-1042."""
    return not text.isdigit() and bool(_WORDS.search(text[:_LONGEST]))


def is_name(text: str) -> bool:
    """Whether a label has letters and no digits."""
    return any(map(str.isalpha, text)) and not any(map(str.isdigit, text))


def shape(text: str) -> str:
    """A label's pattern, which is "a" for every name, and "a9" for E-1042 or Local 47."""
    return re.sub(r"[^\W9]+", "a", re.sub(r"\d+", "9", re.sub(r"[\W_]", "", text)))
