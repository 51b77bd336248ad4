"""A stand-in for a plan. It is here because a class in a test file cannot be pickled."""

import numpy as np


class Numbers:
    def __init__(self, start, stop):
        self.values = np.arange(start, stop, dtype=np.int64)

    def pick(self, index, checkpoint, *, times=1):
        checkpoint()
        return int(self.values[index]) * times
