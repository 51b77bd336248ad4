"""What the headings and notes of a plain table say about its columns."""

import re

_LONGEST = 1000
_AGE = re.compile(
    r"x|x?(attained|exact)?([aâ]ges?|alter|edad)(x|years|inyears|yrs|(last|nearest)birthday)?"
)
_QX = re.compile(
    r"\bq ?([xy][mfw]?|\([xy]\))(?![a-z])|^q[mf]?$|\b(death|mortality) (rate|probability)"
    r"|probability of d(ying|eath)"
)
_LX = re.compile(r"\bl ?([xy]|\([xy]\))(?![a-z])|^l$|survivors|number (living|surviving|of lives)")
# What else a table may show that is of the size of qx or lx.
_OTHER = re.compile(
    r"(\b|\d|\bn)([mμpdleatsnc]|mu) ?\(?[xy]\b|^([μpd]|mu)$|central|force|hazard|lower|upper|error"
    r"|\b(ci|se|sd|low|high)\b|deviation|variance|improve|scale|years|deaths|dying|expos|popul"
)
_GROUP = re.compile(r"\b(?:(?:fe)?male|(?:wo)?m[ae]n\b|(?:non-?)?smok|disabled|risk|[lq] ?\(?y\b)")

# One followed by zeros, with or without separators, and not a share such as 100%.
_POWER_OF_TEN = r"(?<![0-9.,])(1(?:[,. ]?0){2,6})(?![0-9]| ?%)"
_PER = re.compile(rf"(?:\bper|/) ?{_POWER_OF_TEN}")
_TIMES = re.compile(rf"^{_POWER_OF_TEN} ?[x*·\u00d7]? ?q|(\bx|[*·\u00d7]) ?{_POWER_OF_TEN}")
_UNIT_WORDS = (
    (re.compile(r"(?<![0-9])(?<![0-9] )(%|\bper ?cent(age)?s?\b|\bpct\b)"), 2),
    (re.compile(r"‰|\bper (thousand|mille?)\b"), 3),
)


def is_age(heading: str) -> bool:
    """Whether a column holds ages."""
    return bool(_AGE.fullmatch(re.sub("[^a-zâ0-9]", "", heading.lower())))


def is_qx(heading: str) -> bool:
    """Whether a column holds chances of dying, in any unit. Central rates are something else."""
    words = _without_unit(heading)
    return bool(_QX.search(words)) and not re.search(r"central|\bm ?\(?x\b", words)


def is_lx(heading: str) -> bool:
    """Whether a column holds numbers living."""
    return bool(_LX.search(_without_unit(heading)))


def is_rates(heading: str) -> bool:
    return is_qx(heading) or is_lx(heading)


def is_other_function(heading: str) -> bool:
    """Whether a column is known to be no second set of rates, as mx and a standard error are."""
    return bool(_OTHER.search(_words(heading))) or is_lx(heading) or is_year(heading)


def groups(heading: str) -> set[str]:
    """The words in a heading that say whose rates it has."""
    return set(_GROUP.findall(_words(heading)))


def is_year(heading: str) -> bool:
    return bool(
        re.fullmatch(r"(calendar |birth )?(years?|yr)( of birth)?|period|cohort", _words(heading))
    )


def stated_power(text: str) -> int | None:
    """The power of ten by which `text` says that rates are multiplied: 3 for "per 1,000"."""
    words = _words(text)
    if match := _PER.search(words) or _TIMES.search(words):
        return match[0].count("0")
    return next((power for pattern, power in _UNIT_WORDS if pattern.search(words)), None)


def _words(text: str) -> str:
    return text[:_LONGEST].lower().replace("_", " ")


def _without_unit(heading: str) -> str:
    return re.sub(_POWER_OF_TEN, " ", _words(heading)).strip()
