"""What the subpackage takes as an age, and how it answers for one age or for many."""

from fundsim._base.arrays import Floats

OLDEST = 200

# A plain float answers a single age, and an array answers an array of ages.
ByAge = float | Floats


def by_age(values: Floats) -> ByAge:
    """`values`, as a plain float if it has no dimensions."""
    return values if values.ndim else float(values)
