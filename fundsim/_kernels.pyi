from typing import Any

import numpy as np
from numpy.typing import NDArray

from fundsim._base.arrays import Floats, Ints

PATHS_PER_TILE: int
WORKER_PADDING: int

bvn_cdf: np.ufunc
bvn_sf: np.ufunc
event_covariance: np.ufunc

def instruction_sets() -> list[str]: ...
def instruction_set() -> str: ...
def use_instruction_set(name: str) -> None: ...
def add_workers(
    crew: Any,
    short_of: NDArray[np.int32],
    level: NDArray[np.int32] | None,
    multiplier: NDArray[np.float32] | None,
    first_path: int,
    first_worker: int,
    stop_worker: int,
    hours: Floats,
    covered: Floats,
) -> None: ...
def summarise_counts(counts: Floats) -> tuple[Floats, Floats]: ...

class Scan:
    need: Floats
    ruins: Ints
    ruined_at: Ints
    totals: Floats | None
    balances: Floats | None
    def __init__(
        self,
        paths: int,
        discount: Floats,
        reserves: Floats,
        outgo: Floats | None,
        totals: bool,
        keep: bool,
    ) -> None: ...

def scan_draws(
    scan: Scan,
    hours: Floats,
    covered: Floats,
    contribution_rate: Floats,
    premium: Floats,
    expenses: Floats,
) -> None: ...
def first_ruins(
    changes: Floats, reserve: Floats, balance: Floats, times: Ints, elapsed: int
) -> bool: ...
def factor_rows(band: Floats, start: int, stop: int) -> None: ...
def scan_multinormal(
    scan: Scan, key: int, first_path: int, mean: Floats, factor: Floats
) -> None: ...
def scan_conditional(
    scan: Scan,
    key: int,
    first_path: int,
    workers: float,
    sd: float,
    length: int,
    band: int,
    end: NDArray[np.int32],
    contribution_rate: Floats,
    premium: Floats,
    income: Floats,
    z: Floats,
) -> None: ...
def economy_paths(
    key: int,
    first_path: int,
    paths: int,
    warm_up: int,
    horizon: int,
    persistence: float,
    start: float,
) -> Floats: ...
def benefits_paid(
    key: int,
    first_path: int,
    paths: int,
    survival: Floats,
    curve: NDArray[np.int32],
    benefit: Floats,
) -> Floats: ...
def count_below(
    key: int, first_trial: int, chunk: int, draws: int, limits: NDArray[Any]
) -> NDArray[np.int32]: ...
