"""Members' real standing on the day that a simulation starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import checks, limits
from fundsim._base.arrays import Bools, Floats, frozen
from fundsim._base.errors import InputError
from fundsim._model.bank import Accounts, HourBank
from fundsim._model.base import Model
from fundsim._model.history import History
from fundsim._model.rules import TIE, Lookback, Rule, checked_hours


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Opening(Model):
    """Real recent `hours`, or real bank `balances`, in place of a simulated warm-up.

    `hours` is a (members, periods) array that ends with period 0, or a `History`, of which the
    members active at its end are taken. A bank with no `balances` is rebuilt from these hours,
    starting empty.

    `balances` are as at the end of period 0, after any charge. They need `covered`, which says who
    has already bought the coming periods' cover: one flag a member, or one for each such period.
    `established` defaults to those covered in the last of them.
    """

    hours: Floats | None
    balances: Floats | None
    covered: Bools | None
    established: Bools | None

    def __init__(
        self,
        hours: History | ArrayLike | None = None,
        *,
        balances: ArrayLike | None = None,
        covered: ArrayLike | None = None,
        established: ArrayLike | None = None,
    ) -> None:
        if hours is None and balances is None:
            raise InputError("an Opening needs hours or balances")
        if balances is not None and covered is None:
            raise InputError(
                "balances need covered too: a balance does not show who has already bought "
                "the coming periods' cover"
            )
        if balances is None and not (covered is None and established is None):
            raise InputError("covered and established go with balances, which are missing")
        if isinstance(hours, History):
            hours = hours.hours[hours.active]
        fields: dict[str, Any] = dict.fromkeys(self._names())
        if hours is not None:
            fields["hours"] = np.atleast_2d(checked_hours("hours", hours))
        if balances is not None:
            fields["balances"] = checks.array("balances", balances, 0, limits.HOURS, ndim=1).copy()
            fields["covered"] = _flags("covered", covered, 2)
        if established is not None:
            fields["established"] = _flags("established", established, 1)
        sizes = {name: len(frozen(item)) for name, item in fields.items() if item is not None}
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
            np.array_equal(getattr(self, name), getattr(other, name)) for name in self._names()
        )

    def __hash__(self) -> int:
        return hash(self.members)

    def _check_serves(self, rule: Rule) -> None:
        banks = [part for part in rule._parts() if isinstance(part, HourBank)]
        if self.covered is not None:
            if len(banks) != 1:
                raise InputError(f"opening balances need one HourBank; the rule has {len(banks)}")
            decided = banks[0]._decided_periods()
            if self.covered.ndim == 2 and self.covered.shape[1] != decided:
                raise InputError(
                    f"opening covered has {self.covered.shape[1]} columns, but this bank has "
                    f"already decided {decided} period(s)"
                )
        known, needed = 0 if self.hours is None else self.hours.shape[1], lookback_reach(rule)
        if known < needed:
            raise InputError(f"opening hours hold {known} periods; the rule looks back {needed}")

    def _recent(self, periods: int) -> Floats:
        """The hours of the last `periods` periods, with 0 before the first known."""
        recent = np.zeros((self.members, periods))
        if self.hours is not None and (known := min(periods, self.hours.shape[1])):
            recent[:, -known:] = self.hours[:, -known:]
        return recent

    def _accounts(self, bank: HourBank) -> Accounts:
        if self.balances is None or self.covered is None:
            assert self.hours is not None
            then = bank._counted_from_earlier(self.hours.shape[1])
            return then._run(self.hours, then._empty(self.members), TIE)[1]
        empty = bank._empty(self.members)
        bought = empty.bought | self.covered.reshape(self.members, -1)
        established = bought[:, -1] if self.established is None else self.established
        return Accounts(self.balances, established, empty.misses, bought)


def lookback_reach(rule: Rule) -> int:
    """How many periods before period 1 the rule's windows reach."""
    return max((part._warm_up() for part in rule._parts() if isinstance(part, Lookback)), default=0)


def _flags(name: str, value: Any, most_dimensions: int) -> Bools:
    try:
        flags = np.asarray(value)
    except (ValueError, TypeError, OverflowError):
        flags = np.empty(())
    if not (flags.dtype.kind in "biuf" and 1 <= flags.ndim <= most_dimensions):
        raise InputError(f"{name} must be True or False for each member")
    return np.asarray(checks.array(name, flags.astype(float), 0, 1) > 0.5)
