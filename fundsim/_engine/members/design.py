"""The terms in the economy's path on which the shortcut regresses coverage.

Coverage follows the work of the periods that decide it: their mean for a window, and for a bank,
fading means and the states of a few like members' accounts. Under layoffs it matters how low and
how high work went too, since it takes a while both to lose cover and to earn it. A term may be held
above a knot, which bends the fit there.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Int32s, Singles
from fundsim._engine.members.workload import Workload
from fundsim._model.bank import Bank
from fundsim._model.eligibility import Eligibility
from fundsim._model.window import Window

_NO_KNOT = -1e6
_LONGEST_EXTREME = 18  # periods; the cost of a running high grows with its span
_MOST_OF_A_KIND = 3
# Banks to follow: each one's span, and its charge over the real one, which stands for luck at work.
_LIKE_MEMBERS = ((0.15, 1), (0.3, 0.965), (0.3, 1.035), (0.7, 1.09), (1.2, 1))


class Summary(NamedTuple):
    """The kernel's structure. With no `kind`, it is the swing itself."""

    kind: str = ""
    span: float = 1
    bank: tuple[float, float, float, float] = (0, 0, 0, 0)


class Term(NamedTuple):
    summary: Summary
    lag: int = 0
    knot: float = _NO_KNOT  # in standard deviations of the economy


class Design(NamedTuple):
    """The fixed part of the kernel's Surrogate structure; see _simd/kernels.h."""

    rows: int
    known_rows: int
    summaries: Singles
    sources: Int32s
    knots: Singles

    @classmethod
    def of(cls, rule: Eligibility, workload: Workload, usual_hours: float) -> Self:
        rows, most = len(workload.mean), _MOST_OF_A_KIND * workload.random
        parts = [
            *((window, _of_window(window, workload)) for window in rule.windows[:most]),
            *((bank, _of_bank(bank, workload, usual_hours)) for bank in rule.banks[:most]),
        ]
        summaries, sources, knots = {Summary(): 0}, [], []
        for part, terms in parts:
            last = part.deciding(workload.horizon) + workload.warm_up - 1
            for summary, lag, knot in dict.fromkeys(terms):
                series = summaries.setdefault(summary, len(summaries))
                sources.append(series * rows + (last - lag).clip(min=0))
                knots.append(knot * workload.swings.sd if knot > _NO_KNOT else knot)
        if len(knots) % 2:  # the kernel takes terms in pairs
            sources, knots = [*sources, sources[0]], [*knots, knots[0]]
        table = [(_kernels.SUMMARIES[kind], span, *bank) for kind, span, bank in summaries if kind]
        return cls(
            rows=rows,
            known_rows=workload.warm_up * workload.opened,
            summaries=np.array(table, np.float32).reshape(-1, 6),
            sources=np.array(sources, np.int32).reshape(-1, workload.horizon).T.copy(),
            knots=np.array(knots, np.float32),
        )


def _bent(kind: str, span: int, *knots: float) -> Iterator[Term]:
    span = min(span, _LONGEST_EXTREME) if kind in ("high", "low") else span
    summary = Summary(kind, span) if span > 1 else Summary()
    return (Term(summary, 0, knot) for knot in (_NO_KNOT, *knots))


def _of_window(window: Window, workload: Workload) -> Iterator[Term]:
    length = window.periods
    yield from _bent("mean", length, -2.2, -1.5, -0.8, 0, 0.8, 1.6)
    yield from (Term(Summary(), lag) for lag in range(min(length, 3)))
    for span in (length // 2, 3 * length // 4) if length > 3 else ():
        yield from _bent("mean", span, -1, 0)
    for span in (length, length // 2) if workload.swings.headcount else ():
        yield from _bent("low", span, -1, 0)
        yield from _bent("high", span, -1, 0)


def _of_bank(bank: Bank, workload: Workload, usual_hours: float) -> Iterator[Term]:
    memory, hours = int(min(bank.memory + 1, 3 * workload.periods_per_year)), max(usual_hours, 1e-6)
    yield from _bent("", 1, 0)
    yield Term(Summary(), 1)
    yield from _bent("fading mean", 3, -1.5, -0.6, 0.6)
    yield from _bent("fading mean", memory, -1.2, -0.4, 0.6)
    yield from _bent("fading mean", 3 * memory, -0.4)
    yield from _bent("fading high", 2 * memory)
    yield from _bent("fading low", 2 * memory)
    charge, cap = min(bank.hours_a_period / hours, 10), min(bank.cap / bank.credit / hours, 1e4)
    slope, opening = 1 - workload.swings.headcount, min(cap / 2, 12) * workload.opened
    for span, dearer in _LIKE_MEMBERS:
        yield Term(Summary("shortage", span, (slope, charge * dearer, cap, opening)))
    if workload.swings.headcount:
        yield from _bent("low", 3, 0)
        for span in (memory // 3, 2 * memory // 3, memory):
            yield from _bent("high", span, 0)
        yield from _bent("low", memory)
        yield from _bent("fading high", 20 * memory)
