"""Reading one period, in the many ways that people write it."""

import datetime
import re
import unicodedata
from typing import Literal, NamedTuple

from fundsim._model.calendar import YEARS


class Stamp(NamedTuple):
    """A month or quarter counted from the year 0, or a plain number, which may be a year."""

    unit: Literal["month", "quarter", "number"]
    ordinal: int
    day: int = 0  # of the month, where a full date was given


MAX_DISTINCT = 200_000  # spellings and times of day included
NO_YEAR = "has no year; write it as 2024-03 or 2024-Q1, or add a column headed Year"

# English, German, French, Spanish and Dutch, without accents.
_NAMES = (
    *("january januar janvier enero januari", "february februar fevrier febrero februari"),
    *("march marz mrz mars marzo maart mrt", "april avril abril", "may mai mayo mei"),
    *("june juni juin junio", "july juli juillet juil julio", "august aout agosto augustus"),
    *("september septembre septiembre", "october oktober octobre octubre"),
    *("november novembre noviembre", "december dezember decembre diciembre"),
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_EXCEL_DAYS = range(25_569, 73_051)  # 1970 to 2099; lower, 20241 for 2024-Q1 would pass for one
_LONGEST = 50

_PIECES = {
    "Y": r"(?P<year>\d{4})",
    "y": r"'?(?P<year>\d{4}|\d\d)",
    "m": r"(?P<month>\d\d?)",
    "mm": r"(?P<month>\d\d)",
    "name": r"(?P<month>[a-z]{3,10})\.?",
    "d": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "q": r"(?P<quarter>[1-4])",
    "Q": r"(?:q|qtr|quarter) ?(?P<quarter>[1-4])",
    "either": r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)",
    "_": r"[-/._, ]{0,3}",
}
_FORMS = [
    re.compile(form.format_map(_PIECES), re.ASCII)
    for form in (
        r"{Y}(?:[-/_ ]|-?m){m}",
        r"{Y}\.?{mm}",
        r"{m}[-/._ ]{Y}",
        r"{Y}(?P<mark>[-/. ]){m}(?P=mark){d}",
        r"{Y}{mm}(?P<day>\d\d)",
        r"{either}{Y}",
        r"(?=.*[/.]){either}{y}",  # not 24-03-01, whose year may come first
        r"{name}{_}{y}",
        r"{Y}{_}{name}",
        r"{d}{_}{name}{_}{y}",
        r"{name}{_}{d}[-/, ]+{y}",
        r"{Y}{_}{name}{_}{d}",
        r"{Y}{_}{Q}",
        r"{Q}{_}{y}",
        r"{q}q{_}{y}",
    )
]
_TIME = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_NUMBER = re.compile(r"(?:(?:period|month|year|fy|cy)[ _]?)?(\d{1,4})", re.ASCII)
_ACCENTS = re.compile("[\u0300-\u036f]")
_SERIAL = re.compile(r"(\d{5})(?:\.\d+)?", re.ASCII)
_PART_OF_YEAR = re.compile(r"\d\d?|(q|qtr|quarter) ?[1-4]", re.ASCII)


def parse(text: str, day_first: bool) -> Stamp | None:
    """The period that a text names, if any."""
    text = _TIME.sub("", tidy(text))
    if match := _NUMBER.fullmatch(text):
        return Stamp("number", int(match[1]))
    if (match := _SERIAL.fullmatch(text)) and int(match[1]) in _EXCEL_DAYS:
        date = _EXCEL_EPOCH + datetime.timedelta(int(match[1]))
        return Stamp("month", 12 * date.year + date.month - 1, date.day)
    for form in _FORMS:
        if match := form.fullmatch(text):
            return _stamp(match.groupdict(), day_first)
    return None


def unit_of(text: str) -> str | None:
    """Whether a text names a "month", "quarter", "year" or "number", with or without its year."""
    stamp = parse(text, False) or parse(text, True)
    if stamp is None and is_part_of_year(text):
        stamp = parse(f"2000 {text}", False)
    return stamp and unit(stamp)


def unit(stamp: Stamp) -> str:
    return "year" if stamp.unit == "number" and stamp.ordinal in YEARS else stamp.unit


def quarter_of(text: str) -> int:
    """The quarter that a period opens in, counted from the year 0; 0 if that is not known."""
    stamp = parse(text, False) or parse(text, True)
    if stamp is None:
        return 0
    return {"month": stamp.ordinal // 3, "quarter": stamp.ordinal}.get(
        stamp.unit, 4 * stamp.ordinal
    )


def caught_up(text: str, days_behind: int) -> str:
    """A period's text, with a date's serial number counted from 1900."""
    match = _SERIAL.fullmatch(text) if days_behind else None
    return str(int(match[1]) + days_behind) if match else text


def is_part_of_year(text: str) -> bool:
    """Whether a text is a month or a quarter without its year, such as "3", "Mar" or "Q1"."""
    text = tidy(text)
    return text.rstrip(".") in _MONTHS or bool(_PART_OF_YEAR.fullmatch(text))


def tidy(text: str) -> str:
    """Plain lower case with single spaces, without a footnote's mark or the ".0" of a float."""
    if len(text) > _LONGEST:
        return ""
    text = unicodedata.normalize("NFKD", text.rstrip("*†‡¹²³")).lower().replace("\u2013", "-")
    return " ".join(_ACCENTS.sub("", text).split()).removesuffix(".0")


def full_year(digits: str) -> int:
    """A year of two digits lies from 1969 to 2068, as in POSIX."""
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 69 else 2000)


def _stamp(parts: dict[str, str], day_first: bool) -> Stamp | None:
    year = full_year(parts["year"])
    if year not in YEARS:
        return None
    if "quarter" in parts:
        return Stamp("quarter", 4 * year + int(parts["quarter"]) - 1)
    if "first" in parts:
        month, day = ("second", "first") if day_first else ("first", "second")
        parts = {"month": parts[month], "day": parts[day]}
    try:
        number = _MONTHS.get(parts["month"]) or int(parts["month"])
        date = datetime.date(year, number, int(parts.get("day", 1)))
    except ValueError:
        return None
    return Stamp("month", 12 * year + number - 1, date.day if "day" in parts else 0)
