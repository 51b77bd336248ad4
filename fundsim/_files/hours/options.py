"""What a caller may say to settle an ambiguous file."""

from collections.abc import Sequence
from dataclasses import dataclass

from fundsim._base import checks
from fundsim._model.history import MAX_PERIODS_PER_YEAR


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `read_hours`, checked. None leaves a matter to the file."""

    member: str | None
    period: str | None
    year: str | None
    hours: Sequence[str] | None
    fill_members: bool
    periods_per_year: int | None
    day_first: bool | None
    decimal: str | None

    def __post_init__(self) -> None:
        for name in ("member", "period", "year"):
            if getattr(self, name) is not None:
                checks.instance(name, getattr(self, name), str, "a name, as a string")
        if self.hours is not None:
            names = tuple(self.hours) if isinstance(self.hours, list | tuple) else (self.hours,)
            for each in names or [self.hours]:
                checks.instance("hours", each, str, "a name, as a string, or a list of names")
            object.__setattr__(self, "hours", names)
        checks.flag("fill_members", self.fill_members)
        if self.periods_per_year is not None:
            count = checks.whole("periods_per_year", self.periods_per_year, 1, MAX_PERIODS_PER_YEAR)
            object.__setattr__(self, "periods_per_year", count)
        if self.day_first is not None:
            checks.flag("day_first", self.day_first)
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, (".", ","))

    def headings(self) -> dict[str, Sequence[str]]:
        """The headings that were given, by role."""
        given = {"member": self.member, "period": self.period, "year": self.year}
        names: dict[str, Sequence[str]] = {r: [n] for r, n in given.items() if n is not None}
        return names if self.hours is None else names | {"hours": self.hours}
