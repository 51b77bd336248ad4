"""The survey of an xls workbook. The records are those of Microsoft's [MS-XLS]."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, takewhile
from struct import iter_unpack, unpack_from

from fundsim._tables.cells import ERROR, UNCALCULATED
from fundsim._tables.workbooks.survey import DAYS_TO_1904, Survey

_BEGIN, _END, _CONTINUE, _PASSWORD, _FROM_1904, _SHEET = 0x809, 0x0A, 0x3C, 0x2F, 0x22, 0x85
_TEXTS, _STALE, _EXTENT, _MERGES = 0xFC, 0x5E, 0x200, 0xE5
_FORMULA, _NUMBERS, _SHARED_TEXT, _FLAG_OR_ERROR = 0x06, 0xBD, 0xFD, 0x205
_CELLS = {_FORMULA, _NUMBERS, _SHARED_TEXT, _FLAG_OR_ERROR, 0xD6, 0x203, 0x204, 0x27E}


def look_into(stream: bytes, survey: Survey) -> bytearray:
    """Survey the workbook's stream, and return it without the extents that sheets claim."""
    starts, lengths, safe = [], list[int](), bytearray(stream)
    for kind, body, at in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("the workbook has a password")
        if kind == _FROM_1904 and body[0]:
            survey.days_behind = DAYS_TO_1904
        elif kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _TEXTS and not lengths:
            survey.expect_texts(unpack_from("<I", body, 4)[0])
            rest = _records(stream, at + 4 + len(body))
            more = takewhile(lambda record: record[0] == _CONTINUE, rest)
            lengths = _text_lengths([body[8:], *(record[1] for record in more)]) or [0]
    for start in starts:
        survey.next_sheet()
        stale, at = False, start
        for kind, body, at in _records(stream, start):
            stale |= kind == _STALE
            if kind in _CELLS:
                row, column = unpack_from("<HH", body)
                survey.cell(row, column, _fault(kind, body, stale))
                if kind == _NUMBERS:
                    survey.cell(row, unpack_from("<H", body, len(body) - 2)[0])
                elif kind == _SHARED_TEXT:
                    survey.text(lengths[unpack_from("<I", body, 6)[0]])
            elif kind == _EXTENT:
                safe[at : at + 2] = b"\xff\xff"  # or calamine would set aside all that memory
            elif kind == _MERGES:
                for top, bottom, column, _ in iter_unpack("<4H", body[2:]):
                    survey.merge(top, bottom, column)
        survey.text(at - start)  # in case many sheets share these records
    return safe


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes, int]]:
    """The kind, body and offset of each record, to the end of the part that begins here."""
    depth = 0  # a sheet's charts are parts within it
    while True:
        kind, size = unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size], at
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        at += 4 + size


def _fault(kind: int, body: bytes, stale: bool) -> str:
    if kind == _FLAG_OR_ERROR:
        return ERROR if body[7] else ""
    if kind != _FORMULA:
        return ""
    if body[12:14] != b"\xff\xff":
        return UNCALCULATED if stale and not any(body[6:14]) else ""
    # A program that cannot calculate writes empty text, for a formula that has no "" in it.
    if body[6] == 3 and not any(body[16:20]) and b"\x17\x00" not in body[22:] and body[22] != 1:
        return UNCALCULATED
    return ERROR if body[6] == 2 else ""


def _text_lengths(pieces: list[bytes]) -> list[int]:
    """The length of each shared text. One that runs into the next piece gives its width again."""
    content, ends, at, lengths = b"".join(pieces), list(accumulate(map(len, pieces))), 0, []
    while at < len(content):
        left, flags = unpack_from("<HB", content, at)
        lengths.append(left)
        runs = unpack_from("<H", content, at + 3)[0] if flags & 8 else 0
        at += 5 if flags & 8 else 3
        extra = unpack_from("<I", content, at)[0] if flags & 4 else 0
        at += flags & 4
        while left > (room := ((end := ends[bisect_left(ends, at)]) - at) >> (flags & 1)):
            left, flags, at = left - room, content[end], end + 1
        at += (left << (flags & 1)) + 4 * runs + extra
    return lengths
