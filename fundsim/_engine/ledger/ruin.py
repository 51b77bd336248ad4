"""The ruin scan, for a caller's own cash flows."""

import numpy as np
from numpy.typing import ArrayLike

from fundsim import _kernels
from fundsim._base import checks
from fundsim._base.arrays import Ints
from fundsim._base.errors import InputError

_CELLS_PER_CALL = 2**21  # bounds both the wait for Ctrl-C and any copy of a strided array


def ruin_times(changes: ArrayLike, reserve: ArrayLike) -> Ints:
    """Each path's first period with a reserve at or below zero, counted from 1; 0 if there is none.

    `changes` is shaped (paths, periods), or (periods,) for one path. `reserve` is the opening
    reserve: one number, or one for each path.
    """
    # An array of another type of number is converted a part at a time, not copied whole.
    numeric = type(changes) is np.ndarray and changes.dtype.kind in "iuf"
    flows = np.asarray(changes) if numeric else checks.reals("changes", changes)
    if flows.ndim not in (1, 2):
        raise InputError(f"changes must be shaped (paths, periods), not {flows.shape}")
    table = np.atleast_2d(flows)
    paths, periods = table.shape
    opening = checks.array("reserve", reserve)
    if opening.shape not in ((), (paths,)):
        raise InputError(f"reserve must be a number or have shape ({paths},), not {opening.shape}")
    opening = np.broadcast_to(np.require(opening, requirements="A"), paths)

    times, balance = np.zeros(paths, np.int64), np.zeros(paths)
    step = max(_CELLS_PER_CALL // max(periods, 1), _kernels.PATHS_PER_TILE)
    stretch = _CELLS_PER_CALL // _kernels.PATHS_PER_TILE
    for first in range(0, paths, step):
        some = slice(first, first + step)
        for elapsed in range(0, periods, stretch):
            part = np.require(table[some, elapsed : elapsed + stretch], np.float64, ["C", "A"])
            if not _kernels.first_ruins(part, opening[some], balance[some], times[some], elapsed):
                checks.array("changes", flows)
                raise InputError("changes are so large that their running total overflows")
    return times.reshape(flows.shape[:-1])
