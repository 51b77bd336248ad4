"""Running log-space arithmetic, where infinities and underflow are routine."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

_P = ParamSpec("_P")
_T = TypeVar("_T")


def quiet(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Silence NumPy's floating-point errors during each call.

    NumPy's own decorator would be taken for the caller by any warning of ours.
    """

    @wraps(function)
    def silenced(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return silenced
