"""The container of an xls workbook, Microsoft's [MS-CFB]: streams kept as chains of sectors.

calamine follows a damaged chain until the memory runs out, so it is given a fresh container.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from struct import pack, unpack, unpack_from

from fundsim._tables.grids import too_large

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_SPECIAL, _INDEX, _LAST, _FREE = 0xFFFFFFFA, 0xFFFFFFFD, 0xFFFFFFFE, 0xFFFFFFFF
_LARGE, _SMALL = 4096, 64  # a stream shorter than a large sector is kept in small ones
_IN_HEADER = 109  # how many of the index's sectors the header has room to list


def workbook_stream(content: bytes) -> bytes:
    size = {9: 512, 12: _LARGE}[content[30]]

    def sectors(numbers: Iterable[int]) -> bytes:
        few = islice(numbers, len(content) // size)
        return b"".join(content[size * (number + 1) : size * (number + 2)] for number in few)

    directory, _, _, small_index, _, further = unpack_from("<6I", content, 48)
    listed = list(_words(content[76:512]))
    while further < _SPECIAL and len(listed) < _IN_HEADER + len(content) // size:
        *more, further = _words(sectors([further]))
        listed += more
    index = _words(sectors(number for number in listed if number < _SPECIAL))
    entries, places = sectors(_chain(index, directory)), dict[str, tuple[int, ...]]()
    for at in range(0, len(entries), 128):
        name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower()
        places.setdefault(name, unpack_from("<II", entries, at + 116))
    start, length = places.get("workbook") or places["book"]
    if length >= _LARGE:
        return sectors(_chain(index, start))[:length]
    pool = sectors(_chain(index, unpack_from("<I", entries, 116)[0]))
    chain = _chain(_words(sectors(_chain(index, small_index))), start)
    return b"".join(pool[_SMALL * number : _SMALL * (number + 1)] for number in chain)[:length]


def wrapped(stream: bytearray) -> bytes:
    """A container of just this stream: a header, the stream, a directory, and the index."""
    count = len(stream) // _LARGE + 1
    pages = (count + 1) // (_LARGE // 4 - 1) + 1
    if pages > _IN_HEADER:
        raise too_large(f"its sheets take {len(stream):,} bytes")
    header = SIGNATURE + pack("<16x5H6x", 62, 4, 0xFFFE, 12, 6)
    header += pack("<9I", 1, pages, count, 0, _LARGE, _LAST, 0, _LAST, 0)
    header += pack(f"<{pages}I", *range(count + 1, count + 1 + pages))
    directory = _entry("Root Entry", 5, 1, 0, 0) + _entry("Workbook", 2, _FREE, 0, count * _LARGE)
    index = [*range(1, count), _LAST, _LAST, *[_INDEX] * pages]
    return b"".join(
        [
            header.ljust(512, b"\xff").ljust(_LARGE, b"\0"),
            stream.ljust(count * _LARGE, b"\0"),
            directory.ljust(_LARGE, b"\0"),
            pack(f"<{len(index)}I", *index).ljust(pages * _LARGE, b"\xff"),
        ]
    )


def _entry(name: str, kind: int, child: int, start: int, length: int) -> bytes:
    title = f"{name}\0".encode("utf-16-le")
    return pack("<64sHBB3I36xIQ", title, len(title), kind, 1, _FREE, _FREE, child, start, length)


def _words(content: bytes) -> tuple[int, ...]:
    return unpack(f"<{len(content) // 4}I", content)


def _chain(index: Sequence[int], number: int) -> Iterator[int]:
    for _ in index:  # a longer chain is a loop
        if number >= _SPECIAL:
            return
        yield number
        number = index[number]
