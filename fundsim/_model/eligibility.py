"""A whole rule in its working form."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fundsim._base.arrays import Bools, Floats, Ints
from fundsim._base.errors import InputError
from fundsim._model.bank import Bank
from fundsim._model.schedule import TIE, Part
from fundsim._model.standing import Standing
from fundsim._model.window import Window

_CELLS_AT_ONCE = 2**21


@dataclass(frozen=True)
class Eligibility:
    """A member is covered if any window or any bank covers them."""

    windows: tuple[Window, ...] = ()
    banks: tuple[Bank, ...] = ()

    def __or__(self, other: Self) -> Self:
        return type(self)(self.windows + other.windows, self.banks + other.banks)

    @property
    def parts(self) -> tuple[Part, ...]:
        return *self.windows, *self.banks

    @property
    def reach(self) -> int:
        """How many periods before period 1 the windows reach."""
        return max((window.warm_up for window in self.windows), default=0)

    def earlier(self, periods: int) -> Self:
        """The same rule, for a calendar whose period 1 comes `periods` earlier."""
        windows = tuple(window.earlier(periods) for window in self.windows)
        return type(self)(windows, tuple(bank.earlier(periods) for bank in self.banks))

    def succeeding(self, former: Self) -> Self:
        """The rule as a change from today, which leaves what members have earned as it is."""

        def shape(rule: Self) -> list[tuple[object, ...]]:
            return [(type(p), p.span, p.every, p.decided_periods) for p in rule.parts]

        if shape(self) != shape(former):
            raise InputError(
                "earned_under must have the rule's kinds, windows, lags and benefit periods; only "
                "its amounts may differ"
            )
        windows = zip(self.windows, former.windows, strict=True)
        banks = zip(self.banks, former.banks, strict=True)
        return type(self)(
            tuple(replace(new, former_hours=old.hours) for new, old in windows),
            tuple(replace(new, former=old) for new, old in banks),
        )

    def covered(self, hours: Floats, tie: float = TIE, from_joining: bool = False) -> Bools:
        covers = [part.covered(hours, tie, from_joining) for part in self.parts]
        return np.asarray(np.any(covers, axis=0))

    def testable(self, periods: int) -> Bools:
        """The periods whose coverage a record of this length alone decides."""
        return np.asarray(np.all([each.deciding(periods) >= each.span for each in self.parts], 0))

    def earned(self, standing: Standing, horizon: int) -> Bools:
        """Who has cover that is decided by period 0, for as many periods as any is decided."""
        periods = min(max(part.decided_periods for part in self.parts), horizon)
        covers = [
            part.run_off(standing, periods) & (np.arange(periods) < part.decided_periods)
            for part in self.parts
        ]
        return np.asarray(np.any(covers, axis=0))

    def run_off(self, standing: Standing, horizon: int) -> tuple[Ints, Bools]:
        """If nobody works again: the number covered in each period, and who has any cover."""
        covered, owed = np.zeros(horizon, np.int64), np.zeros(len(standing), bool)
        periods = int(
            min(max(each.memory + each.lag + 2 * each.every for each in self.parts), horizon)
        )
        step = max(_CELLS_AT_ONCE // (self.reach + periods), 1)
        for first in range(0, len(standing), step):
            some = standing.take(slice(first, first + step))
            cover = np.any([part.run_off(some, periods) for part in self.parts], axis=0)
            covered[:periods] += cover.sum(axis=0)
            owed[first : first + step] = cover.any(axis=1)
        return covered, owed

    def check_opening(self, standing: Standing) -> None:
        """Refuse an opening that does not tell the rule enough."""
        if standing.covered is not None:
            if len(self.banks) != 1:
                raise InputError(
                    f"opening balances need one HourBank; the rule has {len(self.banks)}"
                )
            decided = self.banks[0].decided_periods
            if standing.covered.ndim == 2 and standing.covered.shape[1] != decided:
                raise InputError(
                    f"opening covered has {standing.covered.shape[1]} columns, but this bank has "
                    f"already decided {decided} period(s)"
                )
        if (known := standing.hours.shape[1]) < self.reach:
            raise InputError(
                f"opening hours hold {known} periods; the rule looks back {self.reach}"
            )
