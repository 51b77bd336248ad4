"""What the trustees do when the reserve runs low."""

from dataclasses import dataclass

from fundsim._base import checks, limits
from fundsim._base.words import counted, listed, percent, period_word
from fundsim._model.base import Model
from fundsim._model.calendar import Calendar


@dataclass(frozen=True)
class Policy(Model):
    """The trustees act at the end of each year in which the reserve is at most `below` periods of
    outgo, up to `limit` times. From the next period and for good, the contribution rate rises by
    the share `contribution`, and the premium and the cost of claims fall by the share `benefits`.
    """

    below: float
    contribution: float = 0.0
    benefits: float = 0.0
    limit: int | None = None

    def __post_init__(self) -> None:
        self._keep(
            below=checks.number("below", self.below, 0, limits.HORIZON),
            contribution=checks.number("contribution", self.contribution, 0, 1),
            benefits=checks.number("benefits", self.benefits, 0, 1),
        )
        if self.limit is not None:
            self._keep(limit=checks.whole("limit", self.limit, 0, limits.HORIZON))

    def _in_words(self, calendar: Calendar) -> str:
        steps = [f"raise the contribution rate by {percent(self.contribution)}"]
        steps = steps * bool(self.contribution)
        steps += [f"cut benefits by {percent(self.benefits)}"] * bool(self.benefits)
        cushion = counted(self.below, period_word(calendar.periods_per_year))
        times = "" if self.limit is None else f", at most {counted(self.limit, 'time')}"
        return (
            f"If a year ends with {cushion} of outgo or less in reserve, they "
            f"{listed(steps) or 'meet, but change nothing'}{times}"
        )
