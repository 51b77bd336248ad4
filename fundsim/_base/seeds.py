"""From a caller's `rng` to the seed that a result records and the key that the kernels use."""

from typing import Any

import numpy as np

from fundsim._base import checks

Rng = Any  # whatever numpy.random.default_rng takes, or a RandomState

_DRAWN_SEED_BITS = 53  # so that a JSON reader that knows only doubles keeps every digit
_MAX_SEED_BITS = 256


def resolve_seed(rng: Rng) -> int:
    """An integer seed is kept as it is; anything else seeds a generator that draws one."""
    allowed = f"None, a whole number from 0 to 2**{_MAX_SEED_BITS}, or a NumPy generator or seed"
    if isinstance(rng, int | np.integer):
        if isinstance(rng, bool) or rng < 0 or int(rng).bit_length() > _MAX_SEED_BITS:
            raise checks.refuse("rng", allowed, rng)
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        # NumPy 2.0.2 makes no generator of one. This is the draw that later releases make.
        return int(rng.randint(2**64, dtype=np.uint64)) >> (64 - _DRAWN_SEED_BITS)
    try:
        return int(np.random.default_rng(rng).integers(2**_DRAWN_SEED_BITS))
    except (TypeError, ValueError, OverflowError):
        raise checks.refuse("rng", allowed, rng) from None


def stream_key(seed: int) -> int:
    """The 64-bit key of a run's streams. Neighbouring seeds give unrelated keys."""
    return int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
