"""The words that fund offices put over their columns."""

import re
from typing import Literal

from fundsim._files.hours import periods
from fundsim._files.members import member_columns
from fundsim._tables.headings import LONGEST, best, key

_WORK = r"(work|worked|hours|report|reporting|reported|contribution|pay|calendar)?"
_EDGE = r"(end|ending|ended|start|starting|beginning)?(date)?"

# Patterns for a whole heading's key, the surest first.
PERIOD = (
    rf"work(month|mo|period){_EDGE}|(month|period)worked",
    rf"{_WORK}(month|mo|mon|mth|mm){_EDGE}|yearmonth|monthyear|yyyymm",
    rf"{_WORK}period{_EDGE}",
    rf"{_WORK}(quarter|qtr){_EDGE}|yearquarter",
    r"workdate|dateworked|week(end|ending)(date)?",
    r"date",
)
YEAR = (rf"{_WORK}(year|yr|yyyy){_EDGE}|yearworked", r"(plan|fiscal)year")

_KIND = (
    r"(total|work|worked|reported|paid|credited|covered|monthly|quarterly|annual|yearly|noof"
    r"|numberof|actual|man|decimal)"
)
_PLAIN_HOURS = re.compile(rf"(sumof)?{_KIND}*(hours?|hrs?){_KIND}*h?(h?mm(ss)?)?")
_OVERTIME = (
    r"(ot|overtime|ovt|dt|dot|dbl|double|timeanda?half|extras?|[12]\d?x|x[12]\d?|überstunden"
    r"|horasextras?|heuressup\w*)"
)
# The levels that a pivot table has over its months: a quarter, and a year that is given again.
_LEVELS = re.compile(r"\b(q|qtr|quarter) ?[1-4] |(?<!\S)(\d{4}) (?=.*\2)")
_HOURS_WORD = re.compile(r"(?<![a-z])(?:hours|hrs)(?:[ _]?worked)?(?![a-z])")
_PAY_PERIOD = re.compile(
    r"pay(roll)?(period|per|pd|prd|run|cycle|no|num)|^pp(\d|no|num|$)|week|^wk|fortnight"
    r"|semimonth|(check|cheque)(no|num)"
)

Part = Literal["all", "regular", "extra", "other", "unknown"]
_PARTS: dict[Part, str] = {
    "all": rf"{_KIND}*",
    "regular": r"(reg|regular|st|straight|std|standard|normal|base|basic|ordinary|rt)(time)?",
    "extra": rf"({_OVERTIME}|hol|holiday|vac|vacation|sick|pto)(time|ot)?(x?\d\d?x?)?",
    "other": r".*(total|all$|sum$|ytd|rate|pay|wage|amount|amt|gross|earn|contrib|due|usd|cost).*",
}


def plainly_hours(heading: str) -> bool:
    """Whether this is hours worked, and not, say, "YTD hours" or "Bank hours"."""
    return bool(_PLAIN_HOURS.fullmatch(key(heading)))


def mentions_hours(heading: str) -> bool:
    return plainly_hours(heading) or any(word in key(heading) for word in ("hours", "hrs"))


def mentions_part_of_year(heading: str) -> bool:
    return bool(re.search("month|mth|quarter|qtr|period|week", key(heading).replace("monthly", "")))


def mentions_pay_period(heading: str) -> bool:
    return bool(_PAY_PERIOD.search(key(heading.replace("#", "no"))))


def is_key(heading: str) -> bool:
    """Whether a column says whose hours a row has, or when."""
    return bool(member_columns([heading]) or best(PERIOD + YEAR, [key(heading)]))


def fiscal(heading: str) -> bool:
    """Whether a column of years may not be of calendar years."""
    return key(heading).startswith(("plan", "fiscal"))


def part_of(heading: str) -> Part:
    """Which of a period's hours a column has. "other" is something else, such as pay or a total."""
    words = re.sub("^sumof|hours?|hrs?", "", key(heading))
    if "$" in heading or "total" in words:
        return "other"
    return next((part for part in _PARTS if re.fullmatch(_PARTS[part], words)), "unknown")


def is_overtime(heading: str) -> bool:
    return part_of(heading) == "extra" and bool(re.match(_OVERTIME, key(heading)))


def without_hours(heading: str) -> str:
    return _HOURS_WORD.sub("", heading[:LONGEST].casefold()).strip(" _-:()")


def period_in(heading: str) -> tuple[str, str]:
    """The period that a wide table's heading names, if any, and the words beside it.

    "Hours Mar-24" gives "mar-24" alone, and "Mar-24 OT" gives "mar-24" and "ot".
    """
    text = without_hours(heading)
    if (bare := _LEVELS.sub("", text)) != text and periods.unit_of(_split(bare)[0]) == "month":
        text = bare
    return _split(text)


def _split(text: str) -> tuple[str, str]:
    if periods.unit_of(text):
        return text, ""
    gaps = list(re.finditer(r"[ _]+", text))[:4]
    halves = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    for period, rest in halves[::-1] + [pair[::-1] for pair in halves]:
        if periods.unit_of(period := period.strip(" -:()")):
            return period, rest
    return "", ""


def units_per_year(heading: str) -> int | None:
    """12 for a heading that speaks of months, 4 for quarters, 1 for years."""
    for count, word in ((12, "month|mo$|mon$|mth|mm"), (4, "quarter|qtr"), (1, "year")):
        if re.search(word, key(heading)):
            return count
    return None


def quotable(heading: str) -> bool:
    """Whether a heading is surely no member's ID, so that a message may show it."""
    period, rest = period_in(heading)
    if re.search(r"\d", heading):
        dated = re.search(r"[a-z]|^(19|20)\d\d(\D\d\d?){0,2}$", period)
        return bool(dated) and part_of(rest) in ("all", "regular", "extra")
    known = mentions_hours(heading) or is_key(heading) or part_of(heading) in ("regular", "extra")
    return (known or (bool(period) and not rest)) and len(heading) <= LONGEST
