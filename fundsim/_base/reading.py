"""Reading the files that users name, and decoding the text in them."""

import codecs
import os
import stat
from pathlib import Path

from fundsim._base import checks
from fundsim._base.errors import InputError

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def as_path(name: str, value: object) -> Path:
    """The path that an argument names."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or "\0" in text:
        raise checks.refuse(name, "a file's path", value)
    return Path(text)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a regular file of at most `limit` bytes."""
    try:
        status = path.stat()
        # Opening a pipe or a device could wait for ever.
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is not a regular file")
        if status.st_size > limit:
            raise InputError(f"{path} has {status.st_size:,} bytes; the limit is {limit:,}")
        return path.read_bytes()
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def decode(content: bytes, source: object) -> str:
    """Text by its byte-order mark; without one UTF-16, UTF-8 or Windows-1252, as fits."""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff")
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source} is not text: line {line} has a NUL character; save it as UTF-8")
    raise InputError(f"{source} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    # In UTF-16 nearly every other byte is zero; a stray one proves nothing.
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if 8 * max(even, odd) > len(content[:200]):
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", "cp1252")
