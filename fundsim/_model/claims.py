"""Claims that a fund pays itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fundsim._base import checks, limits
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.words import counted, percent, period_word
from fundsim._model.amounts import Amount, amount_in_words, checked_amount, series
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar

_LARGEST_CV = 20


@dataclass(frozen=True)
class Claims(Model):
    """`cost` is the expected claims of one covered member in one period, before any stop-loss.

    A member's yearly total is lognormal with the coefficient of variation `cv`, or is shaped like
    `sample`: members' real yearly totals, zeros included, with any `weights`. The fund pays at most
    `stop_loss` of it. `error` is the relative standard deviation of `cost` as an estimate.
    """

    _fixed = ("sample", "weights")

    cost: Amount
    cv: float | None = None
    sample: Sequence[float] | Floats | None = field(default=None, repr=False)
    weights: Sequence[float] | Floats | None = field(default=None, repr=False)
    stop_loss: Amount | None = None
    error: float = 0.0

    def __post_init__(self) -> None:
        self._keep(
            cost=checked_amount("cost", self.cost, medical=True),
            error=checks.number("error", self.error, 0, 1),
        )
        if self.stop_loss is not None:
            self._keep(stop_loss=checked_amount("stop_loss", self.stop_loss))
        if (self.cv is None) == (self.sample is None):
            raise InputError(
                "Claims take one of cv and sample" + ", not both" * (self.cv is not None)
            )
        if self.sample is not None:
            self._check_sample()
        elif self.weights is not None:
            raise InputError("weights go with a sample, not with a cv")
        else:
            self._keep(cv=checks.number("cv", self.cv, 0, _LARGEST_CV))

    def to_dict(self) -> dict[str, Any]:
        """A sample is summed up: one member's claims never enter a result."""
        fields = super().to_dict()
        if self.sample is None:
            return fields
        mean = float(np.average(self.sample, weights=self.weights))
        summary = {"members": len(self.sample), "mean": mean}
        return fields | {"sample": summary, "weights": self.weights is not None}

    def _check_sample(self) -> None:
        sample = series("sample", self.sample, 0, limits.MONEY)
        weights = None if self.weights is None else series("weights", self.weights, 0, 1e100)
        if weights and len(weights) != len(sample):
            raise InputError(f"weights has {len(weights):,} values, for {len(sample):,} claims")
        if not np.dot(sample, weights or np.ones(len(sample))) > 1e-100:
            raise InputError("sample has no claim above 0" + " with any weight" * bool(weights))
        self._keep(sample=sample, weights=weights)

    def _in_words(self, calendar: Calendar) -> str:
        unit = f"a covered member a {period_word(calendar.periods_per_year)}"
        text = amount_in_words(self.cost, unit, calendar)
        if self.error:
            text += f"; that level may be off by about {percent(self.error)}"
        if self.sample is None:
            text += f". One member's yearly claims vary by {self.cv:g} times their average"
        else:
            text += f". Claims vary like the real ones of {counted(len(self.sample), 'member')}"
        if self.stop_loss is None:
            return f"{text}. There is no stop-loss"
        limit = amount_in_words(self.stop_loss, "a member a year", calendar)
        return f"{text}. Stop-loss pays what is over {limit}"
