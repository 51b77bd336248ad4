"""What a caller may say to settle an ambiguous file."""

from dataclasses import dataclass

from fundsim._base import checks
from fundsim._model.history import MAX_PERIODS_PER_YEAR


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `read_hours`, checked. None leaves a matter to the file."""

    member: str | None
    period: str | None
    year: str | None
    hours: str | None
    sheet: str | None
    periods_per_year: int | None
    day_first: bool | None
    decimal: str | None

    def __post_init__(self) -> None:
        for name in ("member", "period", "year", "hours", "sheet"):
            if getattr(self, name) is not None:
                checks.instance(name, getattr(self, name), str, "a name, as a string")
        if self.periods_per_year is not None:
            count = checks.whole("periods_per_year", self.periods_per_year, 1, MAX_PERIODS_PER_YEAR)
            object.__setattr__(self, "periods_per_year", count)
        if self.day_first is not None:
            checks.flag("day_first", self.day_first)
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, (".", ","))
