"""Who is at work, from the ranks that the kernels give to members."""

import numpy as np

from oracles import streams

GOLDEN = 0x9E3779B9


def of(key, path, multiplier, headcount, members):
    """The multiplier of hours, the path's turn of the ranks, and who is at work by (member, period)
    and by (hire, period)."""
    jobs = multiplier**headcount
    first, rounding = streams.uniforms(key, streams.RANKS, path, 2)
    turn = int(first * 2**32)
    ranks = (np.arange(members) * GOLDEN + turn) % 2**32 >> 17
    kept = ranks[:, None] < np.floor(np.minimum(jobs, 1) * 2**15 + rounding)
    hires = np.floor(np.maximum(jobs - 1, 0) * members + rounding)
    return multiplier ** (1 - headcount), turn, kept, np.arange(hires.max())[:, None] < hires
