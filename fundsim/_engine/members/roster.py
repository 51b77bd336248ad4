"""Projected members, as _simd/careers.h and _simd/cover.h take them.

The fund is a row of places. A place's holder goes on from year to year until they have had no hours
for a year. The place is then open to an entrant: a joiner, or somebody coming back.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from fundsim import _kernels
from fundsim._base.arrays import Bools, Floats, Int32s, Ints
from fundsim._engine.members import quanta
from fundsim._engine.members.batches import Batch
from fundsim._engine.members.quanta import BankTerms, Extent, RuleTerms, by_member
from fundsim._engine.members.widths import Width, narrow_width
from fundsim._engine.members.workload import Workload
from fundsim._model.careers import OUT, Careers
from fundsim._model.eligibility import Eligibility
from fundsim._model.fund import Terms
from fundsim._model.projected import ProjectedSupply
from fundsim._model.standing import Standing

_SQUAD = _kernels.PLACES_PER_SQUAD
# Places go by grade, so a short range of them, over many paths, keeps its donors in the cache.
_SQUADS_PER_CALL, _FEWEST_PATHS = 8, 48
_SETTLED_YEARS = 30  # places are counted over these at least, so that horizons share their paths


class Roster(NamedTuple):
    """The kernel's structure, at one width; see _simd/kernels.h."""

    scale: float
    periods_per_year: int
    generations: int
    corrections: bool
    first_joiner: int
    vacant: int
    table: NDArray[Any]
    first_row: NDArray[np.uint32]
    open: NDArray[np.uint32]
    rules: RuleTerms
    short_of: Int32s
    recent: NDArray[Any]
    accounts: NDArray[Any]
    earned: NDArray[Any]


@dataclass(frozen=True)
class Places:
    """`standing` is that of the first holders. Those who are out of work but still have cover are
    counted once, in `owed`, and their places open empty."""

    draws_per_call, fewest_paths = 2**25, _FEWEST_PATHS

    size: int
    workload: Workload
    careers: Careers
    rule: Eligibility
    standing: Standing
    emptied: Bools
    owed: Ints
    open: NDArray[np.uint32]

    @classmethod
    def of(cls, terms: Terms, workers: int, workload: Workload) -> Self:
        """The last one made is kept, since making it takes as long as fifty paths."""
        supply = cast(ProjectedSupply, terms.supply)
        identity = terms.eligibility, terms.swings, terms.standing, workload.horizon
        if (last := supply.prepared[0])[0] != identity:
            last = supply.prepared[0] = identity, cls._made(supply, terms, workload)
        return cast(Self, last[1])

    @classmethod
    def _made(cls, supply: ProjectedSupply, terms: Terms, workload: Workload) -> Self:
        rule = terms.eligibility
        careers, horizon, everyone = supply.careers, workload.horizon, terms.standing
        assert everyone is not None
        outlook = supply.outlook(horizon)
        settled = supply.outlook(_SETTLED_YEARS * workload.periods_per_year, min(supply.growth, 0))
        needed = max((each.staying + each.entrants).max() for each in (outlook, settled))
        size = max(len(careers.members), math.ceil(needed))

        for bank in rule.banks:
            bank.accounts(everyone)  # rebuilt once, for all the parts taken below
        out, emptied = np.ones(len(everyone), bool), np.zeros(len(everyone), bool)
        out[careers.members[careers.first_class != OUT]] = False
        owed, emptied[out] = rule.run_off(everyone.take(out), horizon)
        chance = outlook.entrants / np.maximum(size - outlook.staying, 1e-9)
        standing, emptied = everyone.take(careers.members), emptied[careers.members]
        pools = _open_pools(careers, chance)
        return cls(size, workload, careers, rule, standing, emptied, owed, pools)

    def totals(self, multiplier: Floats | None, batch: Batch) -> tuple[Floats, Floats]:
        """Total hours and members covered, each (paths, horizon)."""
        workload, first, paths = self.workload, batch.first, batch.paths
        ahead = None if multiplier is None else multiplier[:, workload.warm_up :]
        pace, climate = workload.with_layoffs(ahead, batch.key, first, paths, self.size)
        fastest = np.ones(paths)
        if pace is not None:
            climate = climate._replace(pace=np.ascontiguousarray(pace, np.float32))
            fastest *= pace.max(axis=1)

        hours, covered = np.zeros((2, paths, workload.horizon))
        squads = self.draws_per_call // (paths * workload.horizon * self._generations) // _SQUAD
        step = min(max(squads, 1), _SQUADS_PER_CALL) * _SQUAD
        fits = fastest <= (self._narrow_width.fastest if self._narrow_width else -1)
        for narrow in set(fits.tolist()):
            roster, chosen = self._narrow if narrow else self._wide, np.flatnonzero(fits == narrow)
            for start, stop, hired in batch.ranges(self.size, climate.most_hires, step):
                _kernels.add_places(
                    roster, climate, chosen, batch.key, first, start, stop, hired, hours, covered
                )
            hours[chosen] /= roster.scale
        covered += self.owed * (not batch.part)
        return hours, covered

    @cached_property
    def _generations(self) -> int:
        """A place's holders are a year apart at least, and those k apart 2 k - 1 years."""
        parts = self.rule.parts
        overlap = max(part.lag + part.every for part in parts) * (len(parts) > 1)
        years = (max(part.memory for part in parts) + overlap) / self.workload.periods_per_year
        return math.ceil(min(years + 1, len(self.open) + 3) / 2)

    @cached_property
    def _narrow_width(self) -> Width | None:
        return narrow_width(self.careers.hours, self.rule, self.standing, self.workload)

    @cached_property
    def _narrow(self) -> Roster:
        assert self._narrow_width
        return self._roster(self._narrow_width.scale, np.int16)

    @cached_property
    def _wide(self) -> Roster:
        rule, workload = self.rule, self.workload
        drawn = float(np.abs(self.careers.hours).max()) * max(workload.largest_multiplier(), 1)
        real = float(np.abs(self.standing.recent(rule.reach)).max(initial=0))
        balances = [float(bank.accounts(self.standing).balance.max()) for bank in rule.banks]
        # The kernel takes a threshold from a window's total, and the difference must fit too.
        real += max((window.hours_a_period for window in rule.windows), default=0) + drawn
        real = max([real, *(max(bank.charge, bank.initial) / bank.credit for bank in rule.banks)])
        scale = quanta.finest_scale(rule, Extent(drawn, real, drawn, workload.horizon, balances))
        return self._roster(scale, np.int32)

    def _roster(self, scale: float, kind: type[np.signedinteger[Any]]) -> Roster:
        careers, rule, standing = self.careers, self.rule, self.standing
        horizon, year = self.workload.horizon, self.workload.periods_per_year
        padded = self.size + -self.size % _SQUAD

        def by_place(values: Any) -> NDArray[Any]:
            return by_member(np.asarray(values) * ~self.emptied, padded, kind)

        table, vacant = _table(careers, scale, kind), len(careers.hours)
        accounts = [
            (
                each.balance * scale / bank.credit,
                -1 * each.established,
                each.misses,
                -1 * each.started,
            )
            for bank in rule.banks
            for each in [bank.accounts(standing)]
        ]
        banks = [BankTerms.of(bank, scale, 0, 1) for bank in rule.banks]
        needs = np.array([window.hours for window in rule.windows])
        vacancies = np.full(self.size - len(standing), OUT, np.uint8)
        return Roster(
            scale=scale,
            periods_per_year=year,
            generations=self._generations,
            corrections=bool(table[:, :year].min() < 0),
            first_joiner=careers.first_joiner,
            vacant=vacant,
            table=table,
            first_row=np.append(careers.first_class, vacancies) + np.uint32(vacant + 1),
            open=self.open,
            rules=RuleTerms.of(rule, horizon, rule.reach, banks).for_newcomers(),
            short_of=quanta.whole(quanta.short_of(needs, scale).clip(min=0)),
            recent=by_place(standing.recent(rule.reach).T * scale),
            accounts=by_place(np.reshape(accounts, (-1, len(standing)))),
            earned=by_place(-1 * rule.earned(standing, horizon).T),
        )


def _open_pools(careers: Careers, chance: Floats) -> NDArray[np.uint32]:
    """Each year's pool for an open place. It is stretched past the last donor, where nobody comes,
    so that an entrant comes with the year's `chance`."""
    start, size = careers.pools[OUT]
    sizes = size * 2**_kernels.POOL_SIZE_BITS / chance.clip(1e-30, 1)
    pools = np.column_stack([np.full(len(chance), start), sizes])
    pools[sizes >= 2**32 - 1] = len(careers.hours), 0
    return np.asarray(np.rint(pools), np.uint32)


def _table(careers: Careers, scale: float, kind: type[np.signedinteger[Any]]) -> NDArray[Any]:
    """A row for each donor, one for a vacant place, and an empty one that leads to each class."""
    (donors, year), size = careers.hours.shape, np.dtype(kind).itemsize
    following = np.concatenate([careers.next_class, [OUT], np.arange(OUT + 1)])
    table = _aligned((len(following), (year * size + 8 + 15) // 16 * 16 // size), kind)
    table[:donors, :year] = np.rint(careers.hours * scale) * (2 if kind is np.int16 else 1)
    pools = careers.pools * [1, 2**_kernels.POOL_SIZE_BITS]
    pools[OUT] = 0
    table.view(np.uint32)[:, -2:] = pools[following]
    return table


def _aligned(shape: tuple[int, int], kind: type[np.signedinteger[Any]]) -> NDArray[Any]:
    """Zeros that begin a cache line, so that no row of a year's months straddles two."""
    size = shape[0] * shape[1] * np.dtype(kind).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(kind).reshape(shape)
