from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fundsim._base.arrays import Floats, Int32s, Ints, Singles

PATHS_PER_TILE: int
WORKER_PADDING: int
PLACES_PER_SQUAD: int
POOL_SIZE_BITS: int
CLAIM_MOMENT_POINTS: int
PURPOSES: dict[str, int]
SUMMARIES: dict[str, int]

bvn_cdf: np.ufunc
bvn_sf: np.ufunc
event_covariance: np.ufunc

def instruction_sets() -> list[str]: ...
def instruction_set() -> str: ...
def use_instruction_set(name: str) -> None: ...
def tiled(rows: Floats) -> Floats: ...
def untiled(tiles: Floats, paths: int) -> Floats: ...
def rank_limits(
    key: int, first_path: int, paths: int, jobs: Singles, members: float
) -> tuple[Int32s, Int32s, NDArray[np.uint32]]: ...
def add_workers(
    crew: Any,
    climate: Any,
    short_of: Int32s,
    level: Int32s | None,
    mean: Int32s | None,
    key: int,
    first_path: int,
    first_worker: int,
    stop_worker: int,
    hired: bool,
    hours: Floats,
    covered: Floats,
) -> None: ...
def add_places(
    roster: Any,
    climate: Any,
    chosen: Ints,
    key: int,
    first_path: int,
    first_place: int,
    stop_place: int,
    hired: bool,
    hours: Floats,
    covered: Floats,
) -> None: ...
def summarise_counts(counts: Floats, paths: int, by_period: bool) -> tuple[Floats, Floats]: ...

class Scan:
    need: Floats
    closing: Floats
    ruins: Ints
    ruined_at: Ints
    totals: Floats | None
    balances: Floats | None
    def __init__(
        self, paths: int, discount: Floats, reserves: Floats, totals: bool, keep: bool
    ) -> None: ...

def scan_ledger(
    scan: Scan,
    ledger: Any,
    hours: Floats,
    covered: Floats,
    premium: Floats | None,
    cost: Floats | None,
    claims: Floats | None,
    other: Floats | None,
    excess: Floats | None,
    summed: bool,
) -> tuple[Floats | None, Floats | None]: ...
def claim_totals(
    ledger: Any,
    covered: Floats,
    cost: Floats | None,
    how: str,
    key: int,
    first_path: int,
    checkpoint: Callable[[], None],
) -> Floats: ...
def surrogate_series(design: Any, multiplier: Floats) -> Singles: ...
def foresee(
    surrogate: Any, multiplier: Floats | None, key: int, first_path: int, paths: int, noisy: bool
) -> tuple[Floats, Floats]: ...
def first_ruins(
    changes: Floats, reserve: Floats, balance: Floats, times: Ints, elapsed: int
) -> bool: ...
def factor_rows(band: Floats, start: int, stop: int) -> None: ...
def scan_multinormal(
    scan: Scan, key: int, first_path: int, mean: Floats, factor: Floats, other: Floats | None
) -> None: ...
def scan_conditional(
    scan: Scan,
    key: int,
    first_path: int,
    workers: float,
    sd: float,
    length: int,
    band: int,
    end: Int32s,
    contribution_rate: Floats,
    premium: Floats,
    income: Floats,
    z: Floats,
    other: Floats | None,
) -> None: ...
def normal_tiles(
    key: int, purpose: int, first_path: int, paths: int, before: int, after: int
) -> Singles: ...
def economy_tiles(
    noise: Singles,
    warm_up: int,
    sd: float,
    persistence: float,
    start: float,
    from_today: bool,
    farthest: float,
    lowest: float,
) -> Floats: ...
def powers(multiplier: Floats, exponent: float) -> Singles: ...
def growth_tiles(economy: Singles, noise: Singles, shared: float, own: float) -> Floats: ...
def benefits_paid(
    key: int,
    first_path: int,
    paths: int,
    survival: Floats,
    curve: Int32s,
    benefit: Floats,
) -> Floats: ...
def count_below(
    key: int, first_trial: int, chunk: int, draws: int, limits: NDArray[Any]
) -> Int32s: ...
