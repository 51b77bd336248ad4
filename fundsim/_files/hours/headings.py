"""The words that fund offices put over their columns."""

import re

from fundsim._files.hours import periods

_PERSON = r"(member|mbr|employee|emp|ee|worker|participant|person)"
_SSN = r"(ssn|ss|sin|socsec|socialsecurity)(no|num|number)?"
_WORK = r"(work|worked|hours|report|reporting|reported|contribution|pay|calendar)?"
_EDGE = r"(end|ending|ended|start|starting|beginning)?(date)?"

# For each role, patterns for a whole heading's `key`, the surest first.
_RANKED = {
    "member": (
        rf"{_PERSON}(id|no|nr|nbr|num|number|code|key)",
        rf"{_PERSON}?{_SSN}",
        r"id|idno|idnumber",
        _PERSON,
        rf"{_PERSON}?name",
    ),
    "period": (
        rf"work(month|mo|period){_EDGE}|(month|period)worked",
        rf"{_WORK}(month|mo|mon|mth|mm){_EDGE}|yearmonth|monthyear|yyyymm",
        rf"{_WORK}period{_EDGE}",
        rf"{_WORK}(quarter|qtr){_EDGE}|yearquarter",
        r"workdate|dateworked|week(end|ending)(date)?",
        r"date",
    ),
    "year": (rf"{_WORK}(year|yr|yyyy){_EDGE}|yearworked", r"(plan|fiscal)year"),
}
_PATTERNS = {role: [re.compile(text) for text in ranked] for role, ranked in _RANKED.items()}

_KIND = r"(total|work|worked|reported|paid|credited|covered|monthly|quarterly|annual|yearly|noof)"
_PLAIN_HOURS = re.compile(rf"{_KIND}*(hours?|hrs?){_KIND}*h?")
_HOURS_WORD = re.compile(r"(?<![a-z])(?:hours|hrs)(?:[ _]?worked)?(?![a-z])")
_LONGEST = 80


def key(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading[:_LONGEST].casefold())


def best_for(role: str, keys: list[str]) -> list[int]:
    """The columns that have the surest kind of heading for a member, a period or a year."""
    for pattern in _PATTERNS[role]:
        if found := [index for index, text in enumerate(keys) if pattern.fullmatch(text)]:
            return found
    return []


def plainly_hours(heading: str) -> bool:
    """Whether this is hours worked, and not, say, "YTD hours" or "Bank hours"."""
    return bool(_PLAIN_HOURS.fullmatch(key(heading)))


def mentions_hours(heading: str) -> bool:
    return plainly_hours(heading) or any(word in key(heading) for word in ("hours", "hrs"))


def mentions_part_of_year(heading: str) -> bool:
    return bool(re.search("month|mth|quarter|qtr|period|week", key(heading).replace("monthly", "")))


def fiscal(heading: str) -> bool:
    """Whether a column of years may not be of calendar years."""
    return key(heading).startswith(("plan", "fiscal"))


def period_in(heading: str) -> str:
    """The period that a wide table's heading names, as in "Hours Mar-24"; empty if none."""
    text = _HOURS_WORD.sub("", heading[:_LONGEST].casefold()).strip(" _-:()")
    named = periods.is_part_of_year(text) or any(periods.parse(text, way) for way in (False, True))
    return text if named else ""


def units_per_year(heading: str) -> int | None:
    """12 for a heading that speaks of months, 4 for quarters, 1 for years."""
    for count, word in ((12, "month|mo$|mon$|mth|mm"), (4, "quarter|qtr"), (1, "year")):
        if re.search(word, key(heading)):
            return count
    return None


def quotable(heading: str) -> bool:
    """Whether a heading is surely no member's ID, so that a message may show it."""
    if re.search(r"\d", heading):
        dated = re.search(r"[a-z]|^(19|20)\d\d(\D\d\d?){0,2}$", period_in(heading))
        return bool(dated)
    known = mentions_hours(heading) or any(best_for(role, [key(heading)]) for role in _PATTERNS)
    return (known or bool(period_in(heading))) and len(heading) <= _LONGEST
