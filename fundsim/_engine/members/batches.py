"""Which paths and members one draw is for, and how it is cut into short calls of a kernel."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from fundsim import _kernels

Checkpoint = Callable[[], None]  # called between steps; it raises once the run is over
_SQUAD = _kernels.PLACES_PER_SQUAD


class Batch(NamedTuple):
    """Of the members, only the `part`-th of `parts` is drawn. The first part has a boom's hires."""

    key: int
    first: int
    paths: int
    checkpoint: Checkpoint
    part: int = 0
    parts: int = 1

    def members(self, size: int) -> range:
        squads = most_parts(size)
        start, stop = (squads * i // self.parts * _SQUAD for i in (self.part, self.part + 1))
        return range(start, min(stop, size))

    def ranges(self, size: int, hires: int, step: int) -> Iterator[tuple[int, int, bool]]:
        """The start and stop of each call's members, and whether they are hires."""
        for members, hired in ((self.members(size), False), (range(hires * (not self.part)), True)):
            for start in members[::step]:
                self.checkpoint()
                yield start, min(start + step, members.stop), hired


def most_parts(size: int) -> int:
    return -(-size // _SQUAD)
