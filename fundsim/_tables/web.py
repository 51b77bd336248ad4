"""Web pages, which many programs save under the name of a workbook.

The standard library's parser takes quadratic time over some broken pages, so tags are found here.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from fundsim._tables.cells import Merge
from fundsim._tables.grids import Grid, check_size

_ROW = re.compile(rb"\s*+(?=<).*?<tr[\s>]", re.I | re.S)
_TAG = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1|\Z)"
    r"|<(?P<name>/?[a-z!][\w:]*+)(?P<attributes>[^<>]*+)>",
    re.I | re.S,
)
_SPAN = re.compile(r"\b(row|col)span\s*+=[\s\"']*+0*+(\d{1,9})", re.I)
_ENTITY = re.compile(r"&#?\w{1,32};?")


def is_page(text: bytes) -> bool:
    return bool(_ROW.match(text))


class WebPage(Grid):
    """The rows of all a page's tables, since a long report has a table for each printed page."""

    separator = "\t"  # as in such text, nothing shows which mark is the decimal one

    def __init__(self, text: bytes) -> None:
        self._rows: list[list[str]] = []
        merges: list[Merge] = []
        last_row_of: dict[int, int] = {}  # for the columns that a cell from above reaches down
        width = 0
        for name, attributes, content in _elements(text.decode()):
            if name == "table":
                last_row_of.clear()
            elif name == "tr" or not self._rows:
                self._rows.append([])
            if name in ("td", "th"):
                number, row = len(self._rows) - 1, self._rows[-1]
                while last_row_of.get(len(row), -1) >= number:
                    row.append("")
                spans = {way.lower(): int(count) for way, count in _SPAN.findall(attributes)}
                across, down = spans.get("col", 1), spans.get("row", 1)
                width = max(width, len(row) + across)
                check_size(number + down, width)
                if down > 1:
                    merges.append(Merge(number, number + down - 1, len(row)))
                    columns = range(len(row), len(row) + across)
                    last_row_of |= dict.fromkeys(columns, number + down - 1)
                row += [content] + [""] * (across - 1)
        self.merges = merges
        super().__init__()

    def values(self, most: int | None = None) -> Iterator[list[Any]]:
        return map(list, self._rows)


def _elements(page: str) -> Iterator[tuple[str, str, str]]:
    """The name, attributes and text of each table, row and cell. End tags may be missing."""
    name, attributes, pieces, end = "", "", list[str](), 0
    for tag in _TAG.finditer(page + "</table>"):
        pieces.append(page[end : tag.start()])
        found, end = (tag["name"] or "").lower(), tag.end()
        if found.lstrip("/") in ("table", "tr", "td", "th"):
            if name.isalpha():
                text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), "".join(pieces))
                yield name, attributes, " ".join(text.split())
            name, attributes, pieces = found, tag["attributes"], []
        elif found in ("br", "p", "div"):
            pieces.append(" ")
