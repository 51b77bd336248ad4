"""An opening in its working form."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fundsim._base.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Standing:
    """Members' `hours` up to period 0, of which there may be no columns, and their banks if those
    are known. With `from_joining`, a count towards a forfeit waits for a member's first hours."""

    hours: Floats
    balances: Floats | None = None
    covered: Bools | None = None
    established: Bools | None = None
    from_joining: bool = False
    rebuilt: dict[Any, Any] = field(default_factory=dict)  # the last few banks' `Accounts`

    def __len__(self) -> int:
        return len(self.hours)

    def take(self, members: slice | Ints | Bools) -> Self:
        names = ("hours", "balances", "covered", "established")
        given = {name: vars(self)[name] for name in names if vars(self)[name] is not None}
        rebuilt = {
            bank: accounts._make(column[members] for column in accounts)
            for bank, accounts in list(self.rebuilt.items())
        }
        taken = {name: column[members] for name, column in given.items()}
        return replace(self, **taken, rebuilt=rebuilt)

    def recent(self, periods: int) -> Floats:
        """The hours of the last `periods` periods, with 0 before the first known."""
        recent = np.zeros((len(self), periods))
        if known := min(periods, self.hours.shape[1]):
            recent[:, -known:] = self.hours[:, -known:]
        return recent
