"""The fund itself."""

from dataclasses import dataclass

from fundsim._base import checks, limits
from fundsim._base.errors import InputError
from fundsim._model.amounts import Amount, Trend, checked_amount, yearly_rate
from fundsim._model.base import Model
from fundsim._model.economy import Economy, Stress
from fundsim._model.hours import NormalHours, ResampledHours
from fundsim._model.injured import InjuredLives
from fundsim._model.opening import Opening
from fundsim._model.rules import A_RULE, Rule

AMOUNTS = ("contribution_rate", "premium", "expenses")


@dataclass(frozen=True, kw_only=True)
class Fund(Model):
    """A health and welfare fund.

    Each period its `reserve` earns the yearly `interest`, gains `contribution_rate` for each hour
    worked, and pays `premium` for each covered worker, `expenses`, and any `injured` lives. The
    three amounts are each a number, a sequence at least as long as the horizon, or a `Trend`.
    """

    workers: int
    hours: NormalHours | ResampledHours
    rule: Rule
    contribution_rate: Amount
    premium: Amount
    reserve: float
    expenses: Amount = 0.0
    interest: float = 0.0
    periods_per_year: int = 12
    economy: Economy | Stress | None = None
    injured: InjuredLives | None = None
    opening: Opening | None = None
    name: str = ""

    def __post_init__(self) -> None:
        self._keep(
            workers=checks.whole("workers", self.workers, 1, limits.WORKERS),
            reserve=checks.number("reserve", self.reserve, -limits.MONEY, limits.MONEY),
            interest=yearly_rate("interest", self.interest),
            periods_per_year=checks.whole(
                "periods_per_year", self.periods_per_year, 1, limits.PERIODS_PER_YEAR
            ),
            **{name: checked_amount(name, getattr(self, name)) for name in AMOUNTS},
        )
        for name, kinds, allowed in (
            ("hours", NormalHours | ResampledHours, "NormalHours or ResampledHours"),
            ("rule", Rule, A_RULE),
            ("economy", Economy | Stress | None, "an Economy, a Stress or None"),
            ("injured", InjuredLives | None, "InjuredLives or None"),
            ("opening", Opening | None, "an Opening or None"),
            ("name", str, "text"),
        ):
            checks.instance(name, getattr(self, name), kinds, allowed)  # type: ignore[arg-type]
        self._check_calendar()
        if self.opening:
            if self.opening.members != self.workers:
                raise InputError(
                    f"workers is {self.workers:,}, but the opening has "
                    f"{self.opening.members:,} members"
                )
            self.opening._check_serves(self.rule)

    def _check_calendar(self) -> None:
        """Yearly rates would be spread over the wrong number of a history's periods."""
        if not isinstance(self.hours, ResampledHours):
            return
        year = self.hours.history.periods_per_year
        trending = any(isinstance(getattr(self, name), Trend) for name in AMOUNTS)
        if year != self.periods_per_year and (self.interest or trending or self.injured):
            raise checks.refuse("periods_per_year", f"the history's {year}", self.periods_per_year)


def checked_run(fund: object, horizon: object) -> tuple[Fund, int]:
    """The two arguments that every question starts with."""
    return checks.instance("fund", fund, Fund), checks.whole("horizon", horizon, 1, limits.HORIZON)
