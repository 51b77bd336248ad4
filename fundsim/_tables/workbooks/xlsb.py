"""The survey of an xlsb workbook. The records are those of Microsoft's [MS-XLSB]."""

from collections.abc import Iterator
from struct import unpack_from

from fundsim._tables.cells import ERROR, UNCALCULATED
from fundsim._tables.workbooks.survey import DAYS_TO_1904, Archive, Survey

_ROW, _ERROR, _SHARED_TEXT, _NUMBER_FORMULA, _ERROR_FORMULA = 0, 3, 7, 9, 11
_CELLS = range(2, 12)
_TEXT, _PROPERTIES, _SHEET, _CALCULATION, _TEXTS, _MERGE = 19, 153, 156, 157, 159, 176


def look_into(archive: Archive, survey: Survey) -> None:
    lengths, relations = [], []
    for kind, body in _records(archive, "sharedstrings.bin"):
        if kind == _TEXTS:
            survey.expect_texts(unpack_from("<I", body, 4)[0])
        elif kind == _TEXT:
            lengths.append(len(body) // 2)
    for kind, body in _records(archive, "workbook.bin"):
        if kind == _PROPERTIES and body[0] & 1:
            survey.days_behind = DAYS_TO_1904
        elif kind == _CALCULATION:
            survey.stale = any(flags & 1 for flags in body[24:25])
        elif kind == _SHEET and (length := unpack_from("<i", body, 8)[0]) >= 0:
            relations.append(body[12 : 12 + 2 * length].decode("utf-16-le"))
    targets = archive.targets("workbook.bin")
    for relation in relations:
        survey.next_sheet()
        row = 0
        for kind, body in _records(archive, targets[relation]):
            if kind == _ROW:
                (row,) = unpack_from("<I", body)
            elif kind in _CELLS:
                fault = ERROR if kind in (_ERROR, _ERROR_FORMULA) else ""
                if kind == _NUMBER_FORMULA and survey.stale and not any(body[8:16]):
                    fault = UNCALCULATED
                survey.cell(row, unpack_from("<I", body)[0], fault)
                if kind == _SHARED_TEXT:
                    survey.text(lengths[unpack_from("<I", body, 8)[0]])
            elif kind == _MERGE:
                survey.merge(*unpack_from("<3I", body))


def _records(archive: Archive, name: str) -> Iterator[tuple[int, bytes]]:
    for stream in archive.streams(name):
        content, at = stream.read(), 0
        while at < len(content):
            kind, at = _varying(content, at, 2)
            size, at = _varying(content, at, 4)
            if (at := at + size) > len(content):
                raise ValueError("a record is cut short")
            yield kind, content[at - size : at]


def _varying(content: bytes, start: int, most: int) -> tuple[int, int]:
    """A number stored seven bits to a byte, and where it ends."""
    value = 0
    for step in range(most):
        value |= (content[start + step] & 127) << 7 * step
        if content[start + step] < 128:
            break
    return value, start + step + 1
