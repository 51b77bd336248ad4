"""Members' real standing on the day that a simulation starts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks, limits
from fundsim._base.arrays import Bools, Floats, Ints, frozen
from fundsim._base.cautions import Caution
from fundsim._base.errors import InputError
from fundsim._base.words import counted
from fundsim._model.base import Model, field_names
from fundsim._model.calendar import Calendar
from fundsim._model.careers import spread_over
from fundsim._model.history import History
from fundsim._model.provenance import Provenance
from fundsim._model.rules import checked_hours
from fundsim._model.standing import Standing

_MOST_CELLS = 2 * 10**8


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Opening(Model):
    """Real recent `hours`, or real bank `balances`, in place of a simulated warm-up.

    `hours` is a (members, periods) array that ends with period 0, or a `History`, of which the
    members active at its end are taken. A bank with no `balances` is rebuilt from these hours,
    starting empty.

    `balances` are as at the end of period 0, after any charge. They need `covered`, which says who
    has already bought the coming periods' cover: one flag a member, or one for each such period.
    `established` defaults to those covered in the last of them. A projected fund matches them to
    its history by `ids`, which default to the index of a pandas Series; with none, they must be in
    the order of the history's members.
    """

    hours: Floats | None
    balances: Floats | None
    covered: Bools | None
    established: Bools | None
    ids: tuple[str, ...] | None

    def __init__(
        self,
        hours: History | ArrayLike | None = None,
        *,
        balances: ArrayLike | None = None,
        covered: ArrayLike | None = None,
        established: ArrayLike | None = None,
        ids: Sequence[str] | None = None,
    ) -> None:
        if hours is None and balances is None:
            raise InputError("an Opening needs hours or balances")
        if balances is not None and covered is None:
            raise InputError(
                "balances need covered too: a balance does not show who has already bought "
                "the coming periods' cover"
            )
        if balances is None and not (covered is None and established is None and ids is None):
            raise InputError("ids, covered and established go with balances, which are missing")
        if isinstance(hours, History):
            self._keep(_source=Provenance.of(hours))
            hours = hours.hours[hours.active]
        fields: dict[str, Any] = dict.fromkeys(field_names(Opening))
        if hours is not None:
            fields["hours"] = np.atleast_2d(checked_hours("hours", hours))
        if balances is not None:
            fields["balances"] = checks.array("balances", balances, 0, limits.HOURS, ndim=1).copy()
            fields["covered"] = _flags("covered", covered, 2)
        if established is not None:
            fields["established"] = _flags("established", established, 1)
        sizes = {name: len(frozen(item)) for name, item in fields.items() if item is not None}
        self._keep(_index=(index := _index(balances, covered, established)))
        if ids := _ids(ids, index):
            fields["ids"], sizes["ids"] = ids, len(ids)
        if len(set(sizes.values())) > 1 or 0 in sizes.values():
            raise InputError(f"an Opening needs one row for each member, but the rows are {sizes}")
        self._keep(**fields)

    @property
    def members(self) -> int:
        """How many members the opening describes."""
        return len(next(item for item in (self.hours, self.balances) if item is not None))

    def to_dict(self) -> dict[str, Any]:
        """Sizes and totals only: one member's record never enters a result."""
        return {
            "type": "Opening",
            "members": self.members,
            "periods": 0 if self.hours is None else self.hours.shape[1],
            "total_balance": None if self.balances is None else float(self.balances.sum()),
        }

    def __repr__(self) -> str:
        given = [name for name in ("hours", "balances") if getattr(self, name) is not None]
        return f"Opening({' and '.join(given)} of {self.members:,} members)"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Opening) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in field_names(Opening)
        )

    def __hash__(self) -> int:
        return hash(self.members)

    @classmethod
    def _of(cls, standing: Standing) -> Self:
        hours = standing.hours if standing.hours.size else None
        banks = {name: vars(standing)[name] for name in ("balances", "covered", "established")}
        return cls(hours, **banks)

    @cached_property
    def _standing(self) -> Standing:
        hours = np.empty((self.members, 0)) if self.hours is None else self.hours
        return Standing(hours, self.balances, self.covered, self.established)

    def _provenance(self) -> Provenance | None:
        return vars(self).get("_source")

    def _resized(self, members: int) -> Self:
        standing = self._standing
        if members * max(standing.hours.shape[1], 1) > _MOST_CELLS:
            raise InputError(f"an opening of {members:,} members like these is too large to make")
        return self._of(standing.take(spread_over(len(standing), members)))

    def _places(self, history: History) -> Ints:
        """Each row's place among the history's members, or after them if it is not one."""
        known = len(history.members)
        if self.ids is None:
            _check_order(vars(self).get("_index"), history)
            if self.members != known:
                raise InputError(
                    f"the {self.members:,} opening balances need member IDs, to be matched to the "
                    f"history's {known:,} members"
                )
            return np.arange(known)
        index = {member: place for place, member in enumerate(history.members)}
        places = np.array([index.get(member, -1) for member in self.ids])
        if 2 * (strangers := (places < 0).sum()) > len(places):
            raise InputError(
                f"{strangers:,} of the {len(places):,} members with a balance are not in the "
                "history; check that both write the IDs alike, leading zeros included"
            )
        places[places < 0] = known + np.arange(strangers)
        return places

    def _matched(self, history: History, record: Floats) -> Standing:
        """The balances in the order of the history's members, with any strangers after them."""
        if vars(self).get("_match", [None])[0] is not history:
            places = self._places(history)
            size = max(len(record), places.max() + 1)

            def placed(column: Any) -> Any:
                if column is None:
                    return None
                whole = np.zeros((size, *column.shape[1:]), column.dtype)
                whole[places] = column
                return whole

            hours = np.pad(record, ((0, size - len(record)), (0, 0)))
            banks = map(placed, (self.balances, self.covered, self.established))
            self._keep(_match=(history, Standing(hours, *banks)))
        standing: Standing = vars(self)["_match"][1]
        return standing

    def _unmatched(self, history: History) -> Iterator[Caution]:
        if self.ids is None:
            return
        places, known = self._places(history), len(history.members)
        if strangers := int((places >= known).sum()):
            yield Caution(
                "strangers",
                f"Balances with no hours in the history: {strangers:,}. Those members use up their "
                "banks, and do not work.",
            )
        quarter = max(history.periods_per_year // 4, 1)
        working = np.flatnonzero((history.hours[:, -quarter:] > 0).any(axis=1))
        if missing := len(np.setdiff1d(working, places)):
            yield Caution(
                "no balance",
                f"The balances lack {counted(missing, 'member')} who worked in the last quarter. "
                "Their banks start empty, and they must qualify afresh.",
            )

    def _in_words(self, calendar: Calendar) -> str:
        return f"The members' real {'recent hours' if self.balances is None else 'bank balances'}"


def _index(*columns: Any) -> tuple[str, ...] | None:
    """The labels of the rows, if any column is a pandas one."""
    indexes = {tuple(map(str, each.index)) for each in columns if hasattr(each, "iloc")}
    named = {index for index in indexes if not _merely_counts(index)}
    if len(named) > 1:
        raise InputError("balances, covered and established must have the same index")
    return next(iter(named or indexes), None)


def _merely_counts(index: tuple[str, ...]) -> bool:
    return index == tuple(map(str, range(len(index))))


def _ids(given: Any, index: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """The IDs as given, or else the index, if it can be IDs."""
    if given is None:
        usable = index and not _merely_counts(index) and len(set(index)) == len(index)
        return index if usable else None
    if not (isinstance(given, list | tuple) or getattr(given, "ndim", None) == 1):
        raise InputError("ids must be a sequence of member IDs")
    ids = tuple(map(str, given))
    if len(set(ids)) < len(ids):
        raise InputError("ids must all differ")
    if index and not _merely_counts(index) and index != ids and set(index) == set(ids):
        raise InputError("ids and the balances' index have the members in different orders")
    return ids


def _check_order(index: tuple[str, ...] | None, history: History) -> None:
    """Before rows with no IDs are taken to be in the order of the history's members."""
    if index and len(set(index)) < len(index):
        raise InputError("the balances' index repeats a member, so it cannot match the history")
    if index and index != history.members and set(index) == set(history.members):
        raise InputError(
            "the balances' index may hold the member IDs, or merely count the rows; give ids"
        )


def _flags(name: str, value: Any, most_dimensions: int) -> Bools:
    try:
        flags = np.asarray(value)
    except (ValueError, TypeError, OverflowError):
        flags = np.empty(())
    if not (flags.dtype.kind in "biuf" and 1 <= flags.ndim <= most_dimensions):
        raise InputError(f"{name} must be True or False for each member")
    return np.asarray(checks.array(name, flags.astype(float), 0, 1) > 0.5)
