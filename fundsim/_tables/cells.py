"""A table of cells, whatever it came from."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fundsim._base.arrays import Bools
from fundsim._base.errors import InputError

HEAD_ROWS = 100  # how far down the header may be
MAX_COLUMNS = 20_000

# What stands in a workbook's cell that has no true value, and would pass for a blank or a 0.
ERROR, UNCALCULATED = "#ERROR", "#UNCALCULATED"

_INVISIBLE = {0xA0: " "} | dict.fromkeys((0xFEFF, 0x200B, 0x200E, 0x200F, 0x2060))
# Ways to stop a spreadsheet from taking 007 for a number: ="007", =T("007") and '007.
_GUARDED = re.compile(r"""=(?:T\()?"([^"]*)"\)?|['=](\d[\d-]*)""")
# Empty text as a formula, and the lines that a report rules under its headings.
_BLANKS = {'=""', *(mark * length for mark in "-=_" for length in range(2, 40))}
_SMALL_TABLE = 1024  # a hash table that starts small stays in the cache
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)

Cell = str | float  # a float only where the source itself stored a number
Cells = NDArray[Any]
Indices = NDArray[np.integer[Any]]


class Merge(NamedTuple):
    """A cell that reaches down over several rows, counted from 0."""

    top: int
    bottom: int
    column: int


class Table(ABC):
    """Rows of cells. The first few are at hand, to find the header in."""

    head: list[list[str]]
    first_row = 1  # the number that messages give to `head[0]`
    separator = ""  # empty unless the table is text
    merges: Sequence[Merge] = ()
    days_behind = 0  # what its dates' serial numbers lack, if they do not count from 1900

    @abstractmethod
    def rows(self) -> Iterator[list[str]]:
        """Every row as text, for a small table of any shape."""

    @abstractmethod
    def body(self, header: int, width: int) -> list[Column]:
        """The first `width` columns under `head[header]`."""

    def check_aligned(self, row: int, cells: int, width: int) -> None:  # noqa: B027
        """Refuse a row of so many cells, if there is no telling which columns they are in."""

    def unmerged(self, header: int, index: int, column: Column) -> Column:
        """A column of the body, with each merged cell in every row that it covers."""
        if not self.merges:
            return column
        codes = column.codes.copy()
        for top, bottom, place in self.merges:
            if place == index and 0 < top - header <= len(codes):
                codes[top - header : bottom - header] = codes[top - header - 1]
        return column.recoded(codes)


@dataclass(frozen=True, repr=False)
class Column:
    """A column whose row `i` holds `cells[codes[i]]`, so that a repeated cell is parsed once.

    The cells may be left as float64, with NaN for a blank, or as fixed-width UTF-8 of a multiple
    of 8 bytes. Either is far quicker than an object for each; `decoded` makes the objects.
    """

    cells: Cells
    codes: Indices

    @classmethod
    def of(cls, values: Iterable[object]) -> Column:
        codes, cells = pd.factorize(np.fromiter(map(cell_of, values), object))
        return cls(cells, codes)

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        if len(parts) <= 1:
            return parts[0] if parts else cls.of([])
        starts = np.cumsum([0, *(len(part.cells) for part in parts)], dtype=np.int32)
        codes = [part.codes + start for part, start in zip(parts, starts, strict=False)]
        return cls(np.concatenate([part.cells for part in parts]), np.concatenate(codes))

    @property
    def numeric(self) -> bool:
        return self.cells.dtype.kind == "f"

    def take(self, rows: Indices) -> Column:
        """Some rows, given in order, with only the cells that they use."""
        if len(rows) == len(self.codes):
            return self
        return self.recoded(self.codes[rows])

    def few(self, rows: Indices) -> Column:
        """A few rows as clean text, in a time that does not grow with the column."""
        return Column(self.cells[self.codes[rows]], np.arange(len(rows))).as_text()

    def recoded(self, codes: Indices) -> Column:
        """A column of these codes, with only the cells that they use."""
        used = np.zeros(len(self.cells), bool)
        used[codes] = True
        return Column(self.cells[used], (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def decoded(self) -> Column:
        if self.cells.dtype == object:
            return self
        words = self.cells.view(np.uint64).reshape(len(self.cells), self.cells.itemsize // 8)
        # One pass over a digest of the words is quicker than one for each, if none collide.
        groups, examples = _with_examples(*group([_digest(words)]))
        if words.shape[1] > 1 and not np.array_equal(words[examples].take(groups, axis=0), words):
            groups, examples = _with_examples(*group(words.T))
        decode = cell_of if self.numeric else bytes.decode
        cells = np.fromiter(map(decode, self.cells[examples].tolist()), object, len(examples))
        return Column(cells, groups.take(self.codes))

    def stripped(self) -> Column:
        column = self.decoded()
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in column.cells]
        return Column(np.array(["" if c in _BLANKS else c for c in cells], object), column.codes)

    def as_text(self) -> Column:
        """The column as clean text, with each distinct text once."""
        column = self.decoded()
        first, cells = pd.factorize(column.cells)
        second, texts = pd.factorize(np.fromiter(map(text_of, cells), object, len(cells)))
        if len(texts) == len(column.cells):
            return Column(texts, column.codes)
        return Column(texts, second.astype(np.int32)[first][column.codes])

    def filled(self) -> Bools:
        """Which rows are not blank."""
        return self._rows(~np.isnan(self.cells) if self.numeric else self.cells != "")

    def where(self, test: Callable[[Any], object]) -> Bools:
        """Which rows hold a cell that passes `test`."""
        return self._rows(self.passing(test))

    def passing(self, test: Callable[[Any], object]) -> Bools:
        """Which of the `cells` pass `test`."""
        return np.fromiter(map(bool, map(test, self.cells)), bool, len(self.cells))

    def first(self, chosen: Sequence[bool] | Bools) -> int:
        """The first row that holds one of the chosen cells."""
        return int(np.asarray(chosen)[self.codes].argmax())

    def _rows(self, chosen: Bools) -> Bools:
        if chosen.all() or not chosen.any():
            return np.full(len(self.codes), chosen.any())
        return chosen[self.codes]


def refuse(rows: Bools, first_row: int, problem: str) -> None:
    """Raise a message, in which {} is the number of the first of these rows, if there are any."""
    if rows.any():
        raise InputError(problem.replace("{}", str(first_row + rows.argmax()), 1))


def group(keys: Iterable[Indices]) -> tuple[Indices, int]:
    """Number the rows so that those equal in every key share a number; and count the numbers."""
    groups, count = np.zeros(0, np.int64), 0
    for key in keys:
        if count:
            if not key.any():
                continue
            if key.max() >= 2**32:
                key = pd.factorize(key, size_hint=_SMALL_TABLE)[0]
            groups <<= 32
            key = np.bitwise_or(groups, key, out=groups, dtype=np.int64, casting="unsafe")
        groups, values = pd.factorize(key, size_hint=_SMALL_TABLE)
        count = len(values)
    return groups, count


def _digest(words: Indices) -> Indices:
    digest: Indices = words[:, 0]
    for word in words.T[1:]:
        digest = digest * _SCRAMBLER
        digest ^= digest >> 32  # a product's low bits know nothing of the high ones
        digest += word
    return digest


def _with_examples(groups: Indices, count: int) -> tuple[Indices, Indices]:
    """The groups, and one row of each."""
    examples = np.empty(count, np.int32)
    examples[groups] = np.arange(len(groups), dtype=np.int32)
    return groups.astype(np.int32), examples


def distinct(indices: Indices) -> Indices:
    """Indices in order, each once; much quicker than `np.unique`."""
    present = np.zeros(indices.max(initial=0) + 1, bool)
    present[indices] = True
    return np.flatnonzero(present)


def cell_of(value: Any) -> Cell:
    """What a workbook or a DataFrame holds, as text or a float. A duration is in hours."""
    if isinstance(value, str):
        # pandas compares text only as far as a NUL, which would make different IDs equal.
        return str(value).replace("\0", "")
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        # By way of its shortest text, a float32 120.1 stays 120.1.
        number = float(value if isinstance(value, float) else str(value))
        return "" if math.isnan(number) else number
    if isinstance(value, datetime.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 3600
    try:
        return str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return math.inf


def text_of(cell: Cell) -> str:
    """A cell as trimmed text, in which the number 7 is "7" and accents have one spelling."""
    if not isinstance(cell, str):
        return f"{cell:.0f}" if cell.is_integer() else repr(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    if cell.startswith(("=", "'")) and (guarded := _GUARDED.fullmatch(cell)):
        return (guarded[1] or guarded[2] or "").strip()
    return cell
