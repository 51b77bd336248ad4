"""The survey of an OpenDocument spreadsheet, in which one element may stand for many cells."""

from itertools import product

from fundsim._tables.cells import ERROR, UNCALCULATED
from fundsim._tables.workbooks.survey import DAYS_TO_1904, Archive, Attributes, Survey


def look_into(archive: Archive, survey: Survey) -> None:
    content = _Content(survey)
    archive.parse("content.xml", content.start, content.text)


class _Content:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._rows = self._columns = range(0)
        self._copies = 0  # of the text that comes next

    def start(self, tag: str, attributes: Attributes) -> None:
        def count(name: str) -> int:
            if (value := int(attributes.get(name, 1))) < 0:
                raise ValueError("a count is negative")
            return value

        if tag == "table:null-date" and attributes.get("table:date-value", "").startswith("1904"):
            self._survey.days_behind = DAYS_TO_1904
        elif tag == "table:table" and "table:name" in attributes:
            self._survey.next_sheet()
            self._rows = range(0)
        elif tag == "table:table-row":
            self._rows = _after(self._rows, count("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _after(self._columns, count("table:number-columns-repeated"))
            self._cell(attributes)
            top = self._rows.start
            if (down := count("table:number-rows-spanned")) > 1:
                self._survey.merge(top, top + down - 1, self._columns.start)
        elif tag == "text:s":
            self._survey.text(count("text:c") * max(self._copies, 1))

    def text(self, text: str) -> None:
        self._survey.text(len(text) * self._copies)

    def _cell(self, attributes: Attributes) -> None:
        valued = any(name.startswith("office:") for name in attributes)
        self._copies = 0
        if valued or "table:formula" in attributes:
            self._survey.cell(self._rows.stop - 1, self._columns.stop - 1)
            self._copies = len(self._rows) * len(self._columns)
            self.text(attributes.get("office:string-value", ""))
            self.text(attributes.get("table:formula", ""))
            fault = ERROR if attributes.get("calcext:value-type") == "error" else ""
            # A formula whose result is empty text is saved without a value too.
            if not valued and '""' not in attributes["table:formula"]:
                fault = fault or UNCALCULATED
            for row, column in product(self._rows, self._columns) if fault else ():
                self._survey.cell(row, column, fault)


def _after(earlier: range, count: int) -> range:
    return range(earlier.stop, earlier.stop + count)
