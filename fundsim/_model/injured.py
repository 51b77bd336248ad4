"""Lifetime benefits owed to permanently injured members."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.words import dollars, percent, period_word
from fundsim._model.amounts import number_or_series, series, yearly_rate
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar
from fundsim.mortality import LifeTable


@dataclass(frozen=True)
class InjuredLives(Model):
    """A closed group, outside the workers, whose deaths follow `table`.

    Each life is paid `benefit`, one number or one for each life, at the end of every period
    survived. Benefits step up by `escalation` after each full year of payments.
    """

    _fixed = ("ages", "table")

    ages: Sequence[float] | Floats
    benefit: float | Sequence[float] | Floats
    table: LifeTable
    escalation: float = 0.0

    def __post_init__(self) -> None:
        table = checks.instance("table", self.table, LifeTable)
        given = np.atleast_1d(checks.reals("ages", self.ages))
        ages = series("ages", given, table.ages[0], table.ages[-1])
        benefit = number_or_series("benefit", self.benefit, limits.MONEY)
        if isinstance(benefit, tuple) and len(benefit) != len(ages):
            raise InputError(f"benefit has {len(benefit):,} values, for {len(ages):,} ages")
        self._keep(
            ages=ages,
            benefit=benefit,
            escalation=yearly_rate("escalation", self.escalation),
        )

    def to_dict(self) -> dict[str, Any]:
        table = {"ages": self.table.ages.tolist(), "qx": self.table.qx.tolist()}
        return super().to_dict() | {"table": table}

    def _in_words(self, calendar: Calendar) -> str:
        total = np.full(len(self.ages), self.benefit).sum()
        return (
            f"{len(self.ages):,}, aged {min(self.ages):g} to {max(self.ages):g}, paid "
            f"{dollars(total)} a {period_word(calendar.periods_per_year)} in all, changing by "
            f"{percent(self.escalation)} a year; mortality by {self.table.name or 'a given table'}"
        )
