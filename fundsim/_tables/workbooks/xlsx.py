"""The survey of an xlsx workbook."""

import functools
import re

from fundsim._tables.cells import ERROR, UNCALCULATED
from fundsim._tables.workbooks.survey import DAYS_TO_1904, Archive, Attributes, Survey, local

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,7})\$?([0-9]{1,10})")
_TRUE, _FALSE = ("1", "true"), ("0", "false")


def look_into(archive: Archive, survey: Survey) -> None:
    lengths: list[int] = []  # of each text that cells may refer to

    def start(tag: str, attributes: Attributes) -> None:
        if local(tag) == "si":
            lengths.append(0)
        survey.expect_texts(int(attributes.get("uniqueCount", 0)))

    def text(text: str) -> None:
        if lengths:
            lengths[-1] += len(text)

    archive.parse("sharedstrings.xml", start, text)
    elements = archive.elements("workbook.xml", "sheet", "workbookPr", "calcPr")
    for _, settings in elements:
        if settings.get("date1904") in _TRUE:
            survey.days_behind = DAYS_TO_1904
        survey.stale |= settings.get("fullCalcOnLoad") in _TRUE
        survey.stale |= any(settings.get(key) in _FALSE for key in ("calcCompleted", "calcOnSave"))
    targets = archive.targets("workbook.xml")
    for relation in (attributes["id"] for tag, attributes in elements if tag == "sheet"):
        survey.next_sheet()
        sheet = _Sheet(survey, lengths)
        archive.parse(targets[relation], sheet.start, sheet.text)


class _Sheet:
    def __init__(self, survey: Survey, lengths: list[int]) -> None:
        self._survey, self._lengths, self._faults = survey, lengths, survey.sheets[-1].faults
        self._row = self._column = -1
        self._tag = self._kind = ""
        self._formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        previous, self._tag = self._tag, (tag := local(tag))
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "c":
            self._kind, self._formula = attributes.get("t", "n"), False
            if "r" in attributes:
                self._row, self._column = _place(attributes["r"])
            else:
                self._column += 1
        elif tag in ("v", "is"):
            self._survey.cell(self._row, self._column, ERROR if self._kind == "e" else "")
            if self._kind in ("str", "inlineStr"):  # only text may be empty
                self._clear()
        # Sparklines, data bars and lists have formulas too, but not in a cell.
        elif tag == "f" and previous in ("c", "v"):
            # A formula is at fault until its result turns up.
            self._survey.cell(self._row, self._column, UNCALCULATED if previous == "c" else "")
            self._formula = True
        elif tag == "mergeCell" and ":" in attributes.get("ref", ""):
            (top, column), (bottom, _) = map(_place, attributes["ref"].split(":"))
            self._survey.merge(top, bottom, column)

    def text(self, text: str) -> None:
        if self._tag != "v" or text.isspace():
            return
        if self._kind == "s":
            self._survey.text(self._lengths[int(text)])
        # A program that cannot calculate writes 0 for the result, and asks for a recalculation.
        if self._formula and self._survey.stale and not text.strip("0. ") and self._kind != "b":
            self._survey.cell(self._row, self._column, UNCALCULATED)
        elif self._formula and self._kind != "e":
            self._clear()

    def _clear(self) -> None:
        if (row := self._faults.get(self._row)) and row.pop(self._column, None) and not row:
            del self._faults[self._row]


def _place(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if not match or not int(match[2]):
        raise ValueError("not a cell reference")
    return int(match[2]) - 1, _column_number(match[1]) - 1


@functools.lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return functools.reduce(lambda value, code: 26 * value + code - 64, letters.upper().encode(), 0)
