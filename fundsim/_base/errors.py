"""The errors and the warnings that fundsim raises."""

import sys
import warnings
from types import FrameType


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause."""


class ClusterError(RuntimeError):
    """A Dask cluster could not finish a run. The message names the cause, in one line."""


class FundsimWarning(UserWarning):
    """The base of every warning that fundsim gives."""


class ApproximationWarning(FundsimWarning):
    """An approximation is being used outside the range where it holds."""


class NegativeHoursWarning(FundsimWarning):
    """Over 5% of the hours that a normal model draws are below zero."""


def one_line(error: BaseException) -> str:
    """Another library's message, without its line breaks."""
    return " ".join(str(error).split())


def warn(message: str, category: type[FundsimWarning]) -> None:
    """Warn, pointing at the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fundsim":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
