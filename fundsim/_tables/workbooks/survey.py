"""What must be known of a workbook before calamine opens it.

calamine fills the whole rectangle around a sheet's cells, and aborts the process if that does not
fit in memory. It shows an error such as #N/A as a blank, and a formula that was never calculated
as a blank or a 0. It does not say when dates count from 1904, or always which cells are merged.
"""

import posixpath
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from fundsim._tables.cells import Merge
from fundsim._tables.grids import MAX_CELLS, check_size, too_large

MAX_UNPACKED_BYTES = 500_000_000
MAX_EXPANSION = 200  # real workbooks unpack to some 5 to 30 times their size
MAX_PARTS = 5_000
DAYS_TO_1904 = 1462

Attributes = dict[str, str]


@dataclass
class Sheet:
    height: int = 0
    width: int = 0
    merges: list[Merge] = field(default_factory=list)
    faults: dict[int, dict[int, str]] = field(default_factory=dict)  # by row, then by column


class Survey:
    """The findings so far, which are refused as soon as they are too large to open."""

    def __init__(self, file_bytes: int) -> None:
        self.sheets: list[Sheet] = []
        self.days_behind = 0
        self.stale = False  # whether the workbook asks to be recalculated
        self.most_bytes = min(MAX_UNPACKED_BYTES, max(MAX_EXPANSION * file_bytes, 10_000_000))
        self._cells = self._characters = 0

    def next_sheet(self) -> None:
        if len(self.sheets) >= MAX_PARTS:
            raise too_large(f"it has over {MAX_PARTS:,} sheets")
        self._cells += sum(sheet.height * sheet.width for sheet in self.sheets[-1:])
        self.sheets.append(Sheet())

    def cell(self, row: int, column: int, fault: str = "") -> None:
        """Note a cell of the latest sheet, counting from 0."""
        sheet = self.sheets[-1]
        if row >= sheet.height or column >= sheet.width:
            sheet.height, sheet.width = max(sheet.height, row + 1), max(sheet.width, column + 1)
            check_size(sheet.height, sheet.width, self._cells)
        if fault:
            sheet.faults.setdefault(row, {})[column] = fault

    def merge(self, top: int, bottom: int, column: int) -> None:
        if bottom > top:
            self.sheets[-1].merges.append(Merge(top, bottom, column))

    def text(self, characters: int) -> None:
        """Count text that the file holds once, and calamine copies for each cell."""
        self._characters += characters
        if self._characters > self.most_bytes:
            raise too_large(f"its cells hold over {self.most_bytes:,} characters")

    def expect_texts(self, count: int) -> None:
        if count > MAX_CELLS:
            raise too_large(f"it claims over {MAX_CELLS:,} different texts")


class Archive:
    """The parts of a zipped workbook, by name in any folder and case, so as to miss none."""

    def __init__(self, zipped: zipfile.ZipFile, most_bytes: int) -> None:
        self._zipped, self._parts = zipped, dict[str, list[zipfile.ZipInfo]]()
        parts = zipped.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > most_bytes or len(parts) > MAX_PARTS:
            raise too_large(f"it unpacks to {unpacked:,} bytes in {len(parts):,} parts")
        for part in parts:
            self._parts.setdefault(_base_name(part.filename), []).append(part)

    def streams(self, name: str) -> Iterator[IO[bytes]]:
        """The parts of a name, once: sheets that shared a part could multiply the work."""
        parts, self._parts[name] = self._parts.get(name, []), _USED
        if parts is _USED:
            raise ValueError("sheets share a part")
        for part in parts:
            with self._zipped.open(part) as stream:
                yield stream

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        for stream in self.streams(name):
            parser = expat.ParserCreate()
            parser.buffer_text = True
            parser.StartElementHandler, parser.CharacterDataHandler = start, text
            parser.StartDoctypeDeclHandler = _refuse_doctype
            while block := stream.read(1 << 20):
                parser.Parse(block)
            parser.Parse(b"", True)

    def elements(self, name: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The elements of a small part that have these tags, without namespaces."""
        found = []

        def start(tag: str, attributes: Attributes) -> None:
            if local(tag) in tags:
                found.append((local(tag), {local(key): attributes[key] for key in attributes}))

        self.parse(name, start)
        return found

    def targets(self, name: str) -> dict[str, str]:
        """The part that each of a part's relations leads to."""
        relations = self.elements(f"{name}.rels", "Relationship")
        return {each["Id"]: _base_name(each["Target"]) for _, each in relations}


_USED: list[zipfile.ZipInfo] = []


def local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _base_name(path: str) -> str:
    return posixpath.basename(path.replace("\\", "/")).lower()


def _refuse_doctype(*_: object) -> None:
    raise ValueError("no workbook declares entities, which can expand without limit")
