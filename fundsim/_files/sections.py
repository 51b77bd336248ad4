"""A TOML file's tables, read strictly, with errors that say where the fault is."""

import os
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fundsim._base import checks, limits
from fundsim._base.errors import InputError
from fundsim._base.reading import decode, read_bytes

_HINTS = (
    ("\u00a0", "retype the no-break space on that line as a plain one"),
    (r"[\u201c\u201d\u2018\u2019]", "use straight quotation marks, not curly ones"),
    (r'"[^"]*\\', "write a path with / or in single quotation marks"),
    (r"=\s*\$|\d\s*%", "write plain numbers: no $, and 0.04 for 4%"),
    (r"=\s*-?[\d.]+[, ]\d", "write numbers with a decimal point and no separators but _"),
)
# In one-byte text: a run of accents that no Western word has, or a letter in UTF-8.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|\xc3[\xa0-\xbf]")
_LONGEST_KEY = re.compile(r"^[ \t\[]*(?:[\w\"' -]++\.){20}", re.M)  # tomllib is quadratic in these


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file in any encoding and with any line ends that an editor may have given it."""
    content = read_bytes(path, limits.SCENARIO_BYTES)
    text = decode(content, path)
    if len(text) == len(content) and _NOT_WESTERN.search(content):
        raise InputError(f"{path} is in a code page other than Windows-1252; save it as UTF-8")
    text = re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
    if _LONGEST_KEY.search(text):
        raise InputError(f"{path} has a key nested too deeply")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1 if place else -1][:1000]
        hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a value too long or nested too deeply") from None


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put a file's or a table's name before any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def section(
    value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """A copy of a table that has every required key, and no key but those and the optional ones."""
    if not isinstance(value, dict):
        raise checks.refuse("this", "a table of keys and values", value)
    known = [*required, *optional]
    for key in value:
        if key not in known:
            hint = checks.suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            raise InputError(f"unknown key {key[:100]!r}{hint}")
    if missing := [key for key in required if key not in value]:
        raise InputError(f"{', '.join(missing)} must be given")
    return dict(value)


class Folder:
    """Finds the files that a scenario names, and remembers them."""

    def __init__(self, path: Path) -> None:
        self.path, self.named = path, list[Path]()

    def file(self, key: str, value: object) -> Path:
        if not isinstance(value, str) or not value.strip():
            raise checks.refuse(key, "a file's name", value)
        if re.search(r"[\0-\x1f]", value):
            raise InputError(f"{key} has a backslash that TOML took for an escape; write / instead")
        # A backslash is taken for Windows's separator, unless a file really has it in its name.
        literal = os.path.exists(self.path / value)
        self.named.append(self.path / (value if literal else value.replace("\\", "/")))
        return self.named[-1]
