"""A look inside an xlsx file before calamine opens it.

calamine fills the whole rectangle around a sheet's cells, and aborts the process if that does not
fit in memory. It also shows an error such as #N/A, or a formula with no result, as a blank cell.
"""

import functools
import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from xml.parsers import expat

from fundsim._base.errors import InputError

MAX_UNPACKED_BYTES = 500_000_000
MAX_EXPANSION = 200  # real workbooks unpack to some 5 to 30 times their size
MAX_SHEET_CELLS = 20_000_000
MAX_PARTS = 5_000

Place = tuple[int, int]  # row and column, from 0
_Attributes = dict[str, str]
_REFERENCE = re.compile(r"([A-Za-z]{1,7})([0-9]{1,10})")


def survey(content: bytes) -> dict[str, set[Place]]:
    """Refuse a workbook that is too large to open, and find each sheet's cells in error."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        limit = min(MAX_UNPACKED_BYTES, max(MAX_EXPANSION * len(content), 10_000_000))
        if unpacked > limit or len(parts) > MAX_PARTS:
            raise _too_large(f"it unpacks to {unpacked:,} bytes in {len(parts):,} parts")
        workbook, strings = _Workbook(), _SharedStrings()
        _parse(archive, "workbook.xml", workbook.start)
        _parse(archive, "workbook.xml.rels", workbook.start)
        _parse(archive, "sharedstrings.xml", strings.start, strings.text)
        if not workbook.sheets:
            raise InputError("this archive is not an xlsx workbook; save the hours as xlsx or CSV")
        faults, cells, characters = {}, 0, 0
        for name, relation in workbook.sheets:
            sheet = _Sheet(strings.lengths, MAX_SHEET_CELLS - cells, limit - characters)
            _parse(archive, workbook.targets[relation], sheet.start, sheet.text)
            cells, characters = cells + sheet.height * sheet.width, characters + sheet.characters
            faults[name] = sheet.faults
        return faults


class _Workbook:
    """Which part of the archive holds each sheet."""

    def __init__(self) -> None:
        self.sheets: list[tuple[str, str]] = []
        self.targets: dict[str, str] = {}

    def start(self, tag: str, attributes: _Attributes) -> None:
        tag = _local(tag)
        if tag == "sheet":
            (relation,) = (value for key, value in attributes.items() if _local(key) == "id")
            if any(relation == taken for _, taken in self.sheets) or len(self.sheets) > MAX_PARTS:
                raise ValueError("sheets share a part")
            self.sheets.append((attributes["name"], relation))
        elif tag == "Relationship":
            self.targets[attributes["Id"]] = _base_name(attributes["Target"])


class _SharedStrings:
    """The length of each text that cells may refer to."""

    def __init__(self) -> None:
        self.lengths: list[int] = []

    def start(self, tag: str, attributes: _Attributes) -> None:
        if _local(tag) == "si":
            self.lengths.append(0)
        elif int(attributes.get("uniqueCount", 0)) > MAX_SHEET_CELLS:
            raise _too_large(f"it claims over {MAX_SHEET_CELLS:,} different texts")

    def text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)


class _Sheet:
    """The extent of a sheet's values, the text that they stand for, and the cells in error."""

    def __init__(self, lengths: list[int], most_cells: int, most_characters: int) -> None:
        self.height = self.width = self.characters = 0
        self.faults: set[Place] = set()
        self._lengths, self._most_cells, self._most_characters = (
            lengths,
            most_cells,
            most_characters,
        )
        self._row = self._column = -1
        self._tag = self._kind = ""

    def start(self, tag: str, attributes: _Attributes) -> None:
        self._tag = tag = _local(tag)
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "c":
            self._kind = attributes.get("t", "n")
            if "r" in attributes:
                self._row, self._column = _place(attributes["r"])
            else:
                self._column += 1
        elif tag in ("v", "is", "f"):
            if self._row >= self.height or self._column >= self.width:
                self._grow()
            # A formula is in error until its result turns up; only text may be empty.
            if self._kind == "e" or (tag == "f" and self._kind != "str"):
                self.faults.add((self._row, self._column))

    def text(self, text: str) -> None:
        if self._tag != "v" or text.isspace():
            return
        if self._kind == "s":
            self.characters += self._lengths[int(text)]
            if self.characters > self._most_characters:
                raise _too_large(f"its cells hold over {self._most_characters:,} characters")
        if self.faults and self._kind != "e":
            self.faults.discard((self._row, self._column))

    def _grow(self) -> None:
        self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        if self.height * self.width > self._most_cells:
            raise _too_large(
                f"a sheet reaches row {self.height:,} and column {self.width:,}, and the limit is "
                f"{MAX_SHEET_CELLS:,} cells in all"
            )


def _parse(
    archive: zipfile.ZipFile,
    name: str,
    start: Callable[[str, _Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream each part of this name, in any folder and case, so as to miss none that is opened."""
    for part in archive.infolist():
        if _base_name(part.filename) == name:
            parser = expat.ParserCreate()
            parser.buffer_text = True
            parser.StartElementHandler, parser.CharacterDataHandler = start, text
            parser.StartDoctypeDeclHandler = _refuse_doctype
            with archive.open(part) as stream:
                while block := stream.read(1 << 20):
                    parser.Parse(block)
            parser.Parse(b"", True)


def _refuse_doctype(*_: object) -> None:
    raise ValueError("no workbook declares entities, which can expand without limit")


def _place(reference: str) -> Place:
    match = _REFERENCE.fullmatch(reference)
    if not match or not int(match[2]):
        raise ValueError("not a cell reference")
    return int(match[2]) - 1, _column_number(match[1]) - 1


@functools.lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return functools.reduce(
        lambda number, code: 26 * number + code - 64, letters.upper().encode(), 0
    )


def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _base_name(path: str) -> str:
    return posixpath.basename(path.replace("\\", "/")).lower()


def _too_large(reason: str) -> InputError:
    return InputError(
        f"the workbook is too large to open: {reason}; delete stray cells and other sheets, "
        "or save the hours as CSV"
    )
