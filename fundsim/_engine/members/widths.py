"""Whether projected members fit 16-bit lanes, which hold twice as many of them at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._engine.members.quanta import ROUNDING
from fundsim._engine.members.workload import Workload
from fundsim._model.eligibility import Eligibility
from fundsim._model.standing import Standing

_SCALES = (100, 50, 40, 25, 20, 10, 8, 5, 4)
_LARGEST = 2**15 - 2
_FASTEST = 1.999  # the kernel's multiplier is below 2
_USUAL_BOOM = 1.7  # a path with a greater one is rare, and takes 32-bit lanes
_HARMLESS = 1e-4  # of a charge, lost to rounding at every closing


class Width(NamedTuple):
    scale: float  # quanta in an hour
    fastest: float  # the largest multiplier of hours that fits


def narrow_width(
    donors: Floats, rule: Eligibility, standing: Standing, workload: Workload
) -> Width | None:
    """The finest quantum that fits and loses nothing. Where the economy scales everyone's hours at
    random, no total is a tie, and one that only rounds will do."""
    recent = standing.recent(rule.reach)
    balances = [bank.accounts(standing).balance / bank.credit for bank in rule.banks]
    charges = np.array([bank.charge / bank.credit for bank in rule.banks])
    others = np.array([[bank.initial / bank.credit, bank.cap / bank.credit] for bank in rule.banks])
    most, least = (pick(donors.max(), donors.min(), 0) for pick in (max, min))
    most, least = (
        max(most, -least, np.abs(recent).max(initial=0)),
        min(least, recent.min(initial=0)),
    )
    # A full bank stops counting, and a later correction would be taken from too little.
    if any(bank.patience > _LARGEST or (least < 0 and bank.every > 1) for bank in rule.banks):
        return None
    held = [*(each.max() for each in balances), *others.ravel()]
    held += [(bank.cap + bank.charge) / bank.credit for bank in rule.banks]

    def speeds(room: float) -> Iterator[float]:
        yield _FASTEST if 2 * most <= room else 0
        for window in rule.windows:
            yield (room + window.hours) / (window.periods * most)
            yield (room - window.hours) / max(window.periods * -least, 1e-9)

    boom = max(workload.largest_multiplier() ** (1 - workload.swings.headcount), 1)
    widths = [
        Width(scale, min(speeds(_LARGEST / scale)))
        for scale in _SCALES
        if max(held, default=0) * scale <= _LARGEST
    ]
    widths = [width for width in widths if width.fastest >= min(boom, _USUAL_BOOM)]
    figures = (others, charges, *balances, recent, donors[:64], donors)
    for width in widths:
        if all(_whole(each * width.scale) for each in figures):
            return width
    if workload.random and workload.swings.headcount < 1:
        for width in widths:
            if ((charges * width.scale + ROUNDING) % 1 <= _HARMLESS * charges * width.scale).all():
                return width
    return None


def _whole(quanta: Floats) -> bool:
    return bool((np.abs(quanta - np.rint(quanta)) < 1e-6).all())
