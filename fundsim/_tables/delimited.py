"""CSV and its kin.

pandas parses blocks of regular rows. The csv module, slower but exact about every row, takes the
head of the file and any block that is not regular.
"""

import contextlib
import csv
import io
import re
import statistics
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np
import pandas as pd

from fundsim._base.errors import InputError
from fundsim._base.reading import decode
from fundsim._tables.cells import HEAD_ROWS, MAX_COLUMNS, Cells, Column, Indices, Table, text_of

SEPARATORS = ",;\t|"
MAX_ROWS = 20_000_000
MAX_CELLS = 200_000_000
MAX_LINE_BYTES = 1_000_000
BLOCK_BYTES = 3_000_000  # large enough to spread the cost of a call, and still within the cache

_DECLARED = re.compile(r'\s*"?sep ?=(?: ?([^\w\s",;]{1,3})|([ _]))"?[,;]*\n', re.IGNORECASE)
_STAND_IN = "\x1f"  # for a separator of several bytes, which the parsers cannot take
_FEW_CELLS = 2_000_000
_SIZES = (8, 16, 24, 32)  # bytes for a cell; longer ones become objects


def plain_text(content: bytes) -> bytes:
    """The content as UTF-8, with every line ended by a line feed."""
    if not content.isascii() or b"\0" in content:
        content = decode(content, "the file").encode()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\x1a")  # how DOS ended a file
    return content if content.endswith(b"\n") else content + b"\n"


def splits(text: bytes) -> Iterator[Table]:
    """The text split at each likely separator, after any that a first line of "sep=" names."""
    start = 0
    while start < len(text):
        if not (end := text.rfind(b"\n", start, start + MAX_LINE_BYTES) + 1):
            raise _too_long(text.count(b"\n", 0, start) + 1)
        start = end
    if match := _DECLARED.match(text[:40].decode(errors="ignore")):
        declared = match[1] or match[2]
        if len(declared.encode()) > 1:
            yield DelimitedTable(text.replace(declared.encode(), _STAND_IN.encode()), _STAND_IN)
        else:
            yield DelimitedTable(text, declared)
    for separator in SEPARATORS:
        if separator == "," or text.find(separator.encode(), 0, HEAD_ROWS * MAX_LINE_BYTES) >= 0:
            yield DelimitedTable(text, separator)


class DelimitedTable(Table):
    """Plain text, split at one separator."""

    def __init__(self, text: bytes, separator: str) -> None:
        self.separator = separator
        self.head = []
        self._padded = separator != " "  # whether spaces before a cell mean nothing
        self._text = text
        self._row_ends: list[int] = []
        # A fault matters only under the right separator, and then `body` meets it again.
        with contextlib.suppress(InputError):
            for cells, end in islice(self._rows(0, self.first_row), HEAD_ROWS):
                self.head.append([text_of(cell) for cell in cells[: MAX_COLUMNS + 1]])
                self._row_ends.append(end)

    def rows(self) -> Iterator[list[str]]:
        return (list(map(text_of, cells)) for cells, _ in self._rows(0, self.first_row))

    def body(self, header: int, width: int) -> list[Column]:
        start, first_row = self._row_ends[header], self.first_row + header + 1
        for row, cells in enumerate(self.head[: header + 1], self.first_row):
            self._check_quotes(cells, row, width)
        named = width
        # Some programs end every row but the header with a separator.
        lengths = [len(cells) for cells in self.head[header + 1 :] if any(cells)]
        width = max(named, statistics.mode(lengths or [0]))
        lines = self._count_lines(start, len(self._text))
        if lines > MAX_ROWS or lines * width > MAX_CELLS:
            raise InputError(
                f"there are {lines:,} rows of {width:,} columns; the limits are {MAX_ROWS:,} rows "
                f"and {MAX_CELLS:,} cells"
            )
        # Short rows are padded, so a small file of them under a long header could fill the memory.
        if lines * width > max(2 * len(self._text), _FEW_CELLS):
            raise InputError(
                f"most of the {lines:,} rows are empty or far shorter than the header; "
                "delete the empty rows and columns"
            )
        blocks, row, sizes = [], first_row, [_SIZES[0]] * width
        while start < len(self._text):
            end = self._text.rfind(b"\n", start, start + BLOCK_BYTES * (1 + width // 20)) + 1
            block = self._regular_block(start, end, sizes)
            if block is None:
                block, end = self._irregular_block(start, end, width, row)
            blocks.append(block)
            start, row = end, row + len(block[0])
        rows = np.arange(row - first_row, dtype=np.int32)
        # Each part is let go once joined, which halves the memory needed.
        columns = [_joined([block.pop(0) for block in blocks], rows) for _ in range(width)]
        for unnamed in columns[named:]:
            if (filled := unnamed.stripped().filled()).any():
                raise self._too_many_cells(first_row + int(filled.argmax()))
        return columns[:named]

    def _regular_block(self, start: int, end: int, sizes: list[int]) -> list[Cells] | None:
        """The columns of some whole lines, unless a line is too long or a cell spans lines.

        `sizes` has the bytes for each column's cells, or 0 for any length. It grows as need be.
        """
        if end <= start:
            return None
        # pandas takes the width from the first line, and would not object to that one's length.
        ruler = (self.separator.join("x" * len(sizes)) + "\n").encode()
        quoted = self._text.find(b'"', start, end) >= 0
        kinds: list[Any] = [f"S{size}" if size else object for size in sizes]
        try:
            frame = pd.read_csv(
                io.BytesIO(ruler + memoryview(self._text)[start:end]),
                sep=self.separator,
                header=None,
                dtype=dict(enumerate(kinds)),
                na_filter=False,
                skip_blank_lines=False,
                # Slower, and needed only to find a quote after a space.
                skipinitialspace=quoted and self._padded,
                low_memory=False,
            )
        except pd.errors.ParserError:
            return None
        if quoted and len(frame) - 1 != self._count_lines(start, end):
            return None
        columns = [np.array(frame[index].to_numpy()[1:], kind) for index, kind in enumerate(kinds)]
        # pandas cuts a cell to fit, so one that fills its last byte may have been longer.
        cut = [i for i, n in enumerate(sizes) if n and columns[i].view(np.uint8)[n - 1 :: n].any()]
        for index in cut:
            sizes[index] = next((size for size in _SIZES if size > sizes[index]), 0)
        if cut:
            return self._regular_block(start, end, sizes)
        return columns

    def _irregular_block(
        self, start: int, end: int, width: int, first_row: int
    ) -> tuple[list[Cells], int]:
        """The columns of the rows that begin before `end`, and where the last of them stops."""
        flat: list[str] = []
        for row, (cells, stop) in enumerate(self._rows(start, first_row), first_row):
            self._check_quotes(cells, row, width)
            if len(cells) > width and "".join(cells).strip():
                raise self._too_many_cells(row)
            flat += cells[:width] + [""] * (width - len(cells))
            if stop >= end:
                break
        return [np.array(flat[index::width], object) for index in range(width)], stop

    def _rows(self, start: int, row: int) -> Iterator[tuple[list[str], int]]:
        """Each row from the offset `start`, with the offset at which it stops."""
        stream = io.BytesIO(self._text)
        stream.seek(start)
        lines = map(bytes.decode, stream)
        try:
            for cells in csv.reader(lines, delimiter=self.separator, skipinitialspace=self._padded):
                yield cells, stream.tell()
                row += 1
        except csv.Error:
            raise _too_long(row) from None

    def _count_lines(self, start: int, end: int) -> int:
        codes = np.frombuffer(self._text, np.uint8)[start:end]
        blocks = (codes[at : at + BLOCK_BYTES] for at in range(0, len(codes), BLOCK_BYTES))
        return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)

    def _check_quotes(self, cells: list[str], row: int, width: int) -> None:
        for cell in cells:
            if "\n" in cell and cell.count(self.separator) >= width - 1:
                raise InputError(
                    f"row {row} has a quoted cell that seems to run over the rows after it; "
                    "close or remove the quotation mark, or take the line break out of the cell"
                )

    def _too_many_cells(self, row: int) -> InputError:
        return InputError(
            f"row {row} has more cells than the header; put quotation marks around any cell "
            f"that holds {self.separator!r}, or give every column a heading"
        )


def _too_long(row: int) -> InputError:
    return InputError(
        f"row {row} is too long, or is not valid CSV; the limit for CSV is {MAX_LINE_BYTES:,} "
        "bytes a line, so look for an unclosed quotation mark"
    )


def _joined(parts: list[Cells], rows: Indices) -> Column:
    """One column from its blocks, whose cells may be bytes in some and objects in others."""
    if len({part.dtype.kind for part in parts}) == 1:
        return Column(np.concatenate(parts), rows)
    runs = (np.concatenate(list(run)) for _, run in groupby(parts, lambda part: part.dtype.kind))
    return Column.joined([Column(cells, rows[: len(cells)]).decoded() for cells in runs])
