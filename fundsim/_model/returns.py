"""What the reserve earns, when that is uncertain."""

from dataclasses import dataclass

from fundsim._base import checks
from fundsim._base.words import percent
from fundsim._model.amounts import yearly_rate
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar


@dataclass(frozen=True)
class Returns(Model):
    """Lognormal returns with a yearly `mean` and `sd`, independent from period to period.

    `correlation` is that of a period's return with the same period's shock to the economy.
    """

    mean: float
    sd: float
    correlation: float = 0.0

    def __post_init__(self) -> None:
        self._keep(
            mean=yearly_rate("mean", self.mean),
            sd=checks.number("sd", self.sd, 0, 1),
            correlation=checks.number("correlation", self.correlation, -1, 1),
        )

    def _in_words(self, calendar: Calendar) -> str:
        text = f"{percent(self.mean)} a year"
        if self.sd:
            text += f" on average, give or take {100 * self.sd:.3g} points"
        if self.sd and self.correlation:
            text += f", with a correlation of {self.correlation:g} to swings in work"
        return text
