"""From a file's values by age to checked death rates."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from fundsim._base.errors import InputError


class Rates(NamedTuple):
    """The arguments of a `LifeTable`."""

    ages: list[int]
    qx: list[float]
    name: str = ""


def consecutive(ages: Iterable[int]) -> list[int]:
    """The ages in order, if none is missing."""
    ordered = sorted(ages)
    if not ordered:
        raise InputError("the table has no values")
    for age, following in pairwise(ordered):
        if following != age + 1:
            raise InputError(
                f"the ages jump from {age} to {following}; a life table needs a value for every "
                "age, so an abridged table cannot be used"
            )
    return ordered


def from_qx(qx: Mapping[int, float]) -> Rates:
    """Rates from the chances of dying within a year."""
    ages = consecutive(qx)
    for age in ages:
        if not 0 <= qx[age] <= 1:
            raise InputError(
                f"the rate at age {age} must be from 0 to 1, not {qx[age]:g}; if the rates are "
                "per thousand or in percent, the file must say so, with a heading such as "
                "'qx per 1000' or 'qx (%)', or with a scaling factor of 3 or 2"
            )
    # Some publishers fill the ages past the end with zeros, which would mean that nobody dies.
    last = max((age for age in ages if qx[age]), default=ages[-1])
    if qx[last] > 0.5:
        ages = [age for age in ages if age <= last]
    return Rates(ages, [qx[age] for age in ages])


def from_lx(lx: Mapping[int, float]) -> Rates:
    """Rates from the numbers living. The last age with anyone alive gets a rate of 1."""
    ages = consecutive(lx)
    previous = math.inf
    for age in ages:
        if not 0 <= lx[age] < math.inf:
            raise InputError(f"the number living at age {age} must be 0 or more, not {lx[age]:g}")
        if lx[age] > previous:
            raise InputError(
                f"the number living rises from {previous:g} to {lx[age]:g} at age {age}"
            )
        previous = lx[age]
    living = [age for age in ages if lx[age]]
    if not living:
        raise InputError("the number living is 0 at every age")
    return Rates(living, [(lx[age] - lx.get(age + 1, 0)) / lx[age] for age in living])
