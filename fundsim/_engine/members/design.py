"""The terms in the economy's path on which the shortcut regresses coverage.

Coverage follows the work of the periods that decide it: their mean for a window, and fading means
for a bank. Under layoffs it matters how low and how high work went too, since it takes a while both
to lose cover and to earn it. Each term may be held above a knot, which bends the fit there.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Int32s, Singles
from fundsim._engine.members.workload import Workload
from fundsim._model.eligibility import Eligibility

_NO_KNOT = -1e6
_LONGEST_EXTREME = 18  # periods; the cost of a running high grows with its span
_MOST_PARTS = 3


class Term(NamedTuple):
    summary: str  # empty for the swing itself
    span: int
    lag: int = 0
    knot: float = _NO_KNOT  # in standard deviations of the economy


class Design(NamedTuple):
    """The fixed part of the kernel's Surrogate structure; see _simd/kernels.h."""

    rows: int
    known_rows: int
    summaries: Int32s
    sources: Int32s
    knots: Singles

    @classmethod
    def of(cls, rule: Eligibility, workload: Workload) -> Self:
        rows, layoffs = len(workload.mean), bool(workload.swings.headcount)
        summaries, sources, knots = {("", 1): 0}, [], []
        for part in rule.parts[: _MOST_PARTS * workload.random]:
            last = part.deciding(workload.horizon) + workload.warm_up - 1
            memory = int(min(part.memory + 1, 3 * workload.periods_per_year))
            terms = (
                _of_window(part.span, layoffs)
                if part in rule.windows
                else _of_bank(memory, layoffs)
            )
            for term in dict.fromkeys(
                each._replace(summary="") if each.span == 1 else each for each in terms
            ):
                series = summaries.setdefault((term.summary, term.span), len(summaries))
                sources.append(series * rows + (last - term.lag).clip(min=0))
                knots.append(term.knot * workload.swings.sd if term.knot > _NO_KNOT else _NO_KNOT)
        if len(knots) % 2:  # the kernel takes terms in pairs
            sources, knots = [*sources, sources[0]], [*knots, knots[0]]
        kinds = [(_kernels.SUMMARIES[name], span) for name, span in summaries if name]
        return cls(
            rows=rows,
            known_rows=workload.warm_up * workload.opened,
            summaries=np.array(kinds, np.int32).reshape(-1, 2),
            sources=np.array(sources, np.int32).reshape(-1, workload.horizon).T.copy(),
            knots=np.array(knots, np.float32),
        )


def _bent(summary: str, span: int, *knots: float) -> Iterator[Term]:
    return (Term(summary, max(span, 1), 0, knot) for knot in (_NO_KNOT, *knots))


def _of_window(length: int, layoffs: bool) -> Iterator[Term]:
    yield from _bent("mean", length, -2.2, -1.5, -0.8, 0, 0.8, 1.6)
    yield from (Term("", 1, lag) for lag in range(min(length, 3)))
    for span in (length // 2, 3 * length // 4) if length > 3 else ():
        yield from _bent("mean", span, -1, 0)
    for span in {
        min(each, _LONGEST_EXTREME) for each in (length, length // 2) if each > 1 and layoffs
    }:
        yield from _bent("low", span, -1, 0)
        yield from _bent("high", span, -1, 0)


def _of_bank(memory: int, layoffs: bool) -> Iterator[Term]:
    yield from _bent("", 1, 0)
    yield Term("", 1, 1)
    yield from _bent("fading mean", 3, -1.5, -0.6, 0.6)
    yield from _bent("fading mean", memory, -1.5, -0.6, 0, 0.8)
    yield from _bent("fading mean", 3 * memory, -0.8, 0.4)
    yield from _bent("fading high", 2 * memory, 0)
    yield from _bent("fading low", 2 * memory, -0.5)
    if layoffs:
        yield from _bent("low", 3, 0)
        for span in (memory // 3, 2 * memory // 3, memory):
            yield from _bent("high", min(span, _LONGEST_EXTREME), 0)
        yield from _bent("low", min(memory, _LONGEST_EXTREME))
        yield from _bent("fading high", 20 * memory)
