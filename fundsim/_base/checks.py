"""Argument checks. Each returns the clean value, or raises an InputError that names it."""

import difflib
import math
import numbers
import reprlib
from collections.abc import Collection
from decimal import Decimal
from typing import TypeVar

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError

_T = TypeVar("_T")
_LONGEST_RANGE = 10**7  # a range takes no memory until it is made an array


def refuse(name: str, allowed: str, value: object) -> InputError:
    """The error for an argument that is not what is allowed."""
    if isinstance(value, np.generic):
        value = value.item()
    # Python itself refuses to print an integer of thousands of digits.
    huge = isinstance(value, int) and value.bit_length() > 256
    try:
        shown = "an enormous integer" if huge else reprlib.repr(value)
    except ValueError:
        shown = f"a {type(value).__name__}"
    return InputError(f"{name} must be {allowed}, not {shown}")


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    exclusive: bool = False,
) -> float:
    """A finite real number from `low` to `high`; with `exclusive`, strictly between them."""
    real = _as_float(value)
    inside = low < real < high if exclusive else low <= real <= high
    if not (inside and math.isfinite(real)):
        raise refuse(name, "a finite number" + _bounds(low, high, exclusive), value)
    return real


def whole(name: str, value: object, low: int, high: int) -> int:
    """An integer from `low` to `high`. A float with no fraction, such as 1e6, counts."""
    if _as_float(value).is_integer():
        integer = int(value)  # type: ignore[call-overload]
        if low <= integer <= high:
            return int(integer)
    raise refuse(name, f"a whole number from {low:,} to {high:,}", value)


def flag(name: str, value: object) -> bool:
    """True or False, and nothing that merely converts to one."""
    if not isinstance(value, bool | np.bool_):
        raise refuse(name, "True or False", value)
    return bool(value)


def reals(name: str, value: object) -> Floats:
    """Real numbers of any shape, as float64, copied only if need be. NaN and infinity pass."""
    if isinstance(value, range) and value[_LONGEST_RANGE:]:
        raise refuse(name, f"at most {_LONGEST_RANGE:,} numbers", value)
    try:
        values = np.asarray(value)
    except (ValueError, TypeError, OverflowError):
        raise refuse(name, "a regular array of numbers", value) from None
    if values.dtype.kind == "O" and not any(math.isnan(_as_float(item)) for item in values.flat):
        return values.astype(np.float64)
    if values.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise refuse(name, "made of numbers", value)
    return values.astype(np.float64, copy=False)


def array(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    ndim: int | None = None,
) -> Floats:
    """Finite numbers from `low` to `high`, as float64, copied only if need be."""
    values = reals(name, value)
    if ndim is not None and values.ndim != ndim:
        raise InputError(f"{name} must have {ndim} dimension(s), not shape {values.shape}")
    good = np.isfinite(values) & (values >= low) & (values <= high)
    if not good.all():
        index = np.unravel_index(np.argmin(good), values.shape)
        place = f"{name}[{', '.join(map(str, index))}]" if index else name
        raise refuse(place, "a finite number" + _bounds(low, high, False), values[index])
    return values


def choice(name: str, value: object, options: Collection[str]) -> str:
    """One of the words in `options`."""
    if not (isinstance(value, str) and value in options):
        error = refuse(name, "one of " + ", ".join(map(repr, options)), value)
        raise InputError(f"{error}{suggestion(value, options)}")
    return value


def instance(name: str, value: object, kind: type[_T], described: str = "") -> _T:
    """An instance of `kind`. Only a wrong value's type is shown, as it may hold private data."""
    if not isinstance(value, kind):
        allowed = described or f"a {kind.__name__}"
        raise InputError(f"{name} must be {allowed}, not {type(value).__name__}")
    return value


def suggestion(word: object, options: Collection[str]) -> str:
    """A question that names the option nearest to a misspelt word; empty if none is near."""
    if not isinstance(word, str):
        return ""
    close = difflib.get_close_matches(word[:100].lower(), list(options), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def _as_float(value: object) -> float:
    """The value of a real number; NaN, which fails every comparison, for anything else."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.timedelta64):
        return math.nan
    if not isinstance(value, float | int | numbers.Real | Decimal):
        return math.nan
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan


def _bounds(low: float, high: float, exclusive: bool) -> str:
    lower, upper = ("above", "below") if exclusive else ("at least", "at most")
    parts = [f"{word} {end:g}" for word, end in ((lower, low), (upper, high)) if math.isfinite(end)]
    return " that is " + " and ".join(parts) if parts else ""
