"""Members' real hours, period by period.

Member IDs may be Social Security numbers, so nothing here prints, exports or raises one.
"""

from __future__ import annotations

import contextlib
import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import canvas, checks
from fundsim._base.arrays import Bools, Floats, Ints, frozen
from fundsim._base.display import Displayed, Summary, json_ready
from fundsim._base.errors import InputError
from fundsim._model.calendar import YEARS, Calendar, parse_label, period_label
from fundsim._model.reporting import Shortfalls, shortfalls, swellings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MAX_PERIODS_PER_YEAR = 366
# Over a century of hours, and below every Social Security number, which a total would show.
MAX_HOURS = 1_000_000

_CLOCK_HOURS = {12: 31 * 24, 4: 92 * 24, 2: 184 * 24, 1: 366 * 24}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What became of a file's rows. Each `*_at` holds the first few row numbers concerned."""

    rows_read: int
    rows_merged: int
    rows_repeated: int
    rows_empty: int
    rows_title: int
    rows_total: int
    negative_corrections: int
    repeated_at: tuple[int, ...] = ()
    impossible_at: tuple[int, ...] = ()
    negative_at: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, init=False, repr=False, eq=False)
class History(Displayed):
    """The hours of each member in each of some consecutive periods.

    `hours` is shaped (members, periods). It is NaN before a member's first reported period and
    after their last; a gap between becomes 0. `periods` are labels such as "2024-03", "2024-Q1",
    "1980" or "17", and give the defaults for `periods_per_year` and for `first_season`, the
    0-based place of the first period in its year. Histories are equal if they hold the same data,
    whatever the `reading` that produced them.
    """

    hours: Floats
    members: tuple[str, ...]
    periods: tuple[str, ...]
    periods_per_year: int
    first_season: int
    reading: Reading | None

    def __init__(
        self,
        *,
        hours: ArrayLike,
        members: Sequence[str] | None = None,
        periods: Sequence[str] | None = None,
        periods_per_year: int | None = None,
        first_season: int | None = None,
        reading: Reading | None = None,
    ) -> None:
        table = _checked_hours(hours)
        labels = _labels("periods", periods, table.shape[1])
        per_year, season = _calendar(labels, periods_per_year, first_season)
        if reading is not None:
            checks.instance("reading", reading, Reading, "the reading of another History")
        vars(self).update(
            hours=table,
            members=_labels("members", members, table.shape[0]),
            periods=labels,
            periods_per_year=per_year,
            first_season=season,
            reading=reading,
        )

    @property
    def next_season(self) -> int:
        """The 0-based place in its year of the period after the last."""
        return (self.first_season + len(self.periods)) % self.periods_per_year

    @property
    def active(self) -> Bools:
        """Whether each member is active in the last period."""
        return ~np.isnan(self.hours[:, -1])

    @property
    def flags(self) -> tuple[str, ...]:
        """What deserves a look before the hours are trusted, a sentence each."""
        reading, most = self.reading, clock_hours(self.periods_per_year)
        flags = []
        for what, found, rows in (
            (
                f"Impossible totals, over {most:,}",
                self.hours > most,
                reading and reading.impossible_at,
            ),
            ("Negative totals, under 0", self.hours < 0, reading and reading.negative_at),
        ):
            if found.any():
                where = self._named(np.flatnonzero(found.any(axis=0)))
                where += f" (see {some('row', rows)})" if rows else ""
                flags.append(f"{what} hours: {found.sum():,}, in {where}. They are kept.")
        if reading and reading.rows_repeated:
            flags.append(
                f"Rows that repeat an earlier row exactly: {reading.rows_repeated:,} "
                f"(see {some('row', reading.repeated_at)}). They are summed; delete any in error."
            )
        return (*flags, *self._about_the_totals(), *filter(None, [thin_end(self)]))

    def until(self, period: str) -> History:
        """The history as it stood at `period`, a label such as "2025-10".

        Members are active up to their last hours by then, whatever came later. Asking for a period
        also confirms that it is complete, however thin it looks.
        """
        label = str(period).strip() if isinstance(period, str | int) else None
        if label not in self.periods:
            span = f"a period of the history, from {self.periods[0]!r} to {self.periods[-1]!r}"
            raise checks.refuse("until", span, period)
        count = self.periods.index(label) + 1
        return confirmed(self if count == len(self.periods) else self._cut(count))

    def to_frame(self) -> pd.DataFrame:
        """Active members, total hours and mean hours, with a row for each period."""
        import pandas as pd

        return pd.DataFrame(self._by_period(), index=pd.Index(self.periods, name="period"))

    def to_dict(self) -> dict[str, Any]:
        """Counts, totals by period, flags and the account of the reading, ready for strict JSON."""
        fields = {
            "member_count": len(self.members),
            "active_count": self.active.sum(),
            "periods": self.periods,
            "periods_per_year": self.periods_per_year,
            "first_season": self.first_season,
            **self._by_period(),
            "flags": self.flags,
            "reading": self.reading and asdict(self.reading),
        }
        return {name: json_ready(item) for name, item in fields.items()}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the mean hours of active members, in a band that holds the middle 80% of them."""
        ax = canvas.axes(ax)
        places, colour = np.arange(len(self.periods)), canvas.COLOURS[0]
        low, high = np.nanpercentile(self.hours, [10, 90], axis=0)
        ax.plot(places, self._by_period()["mean_hours"], ".-", color=colour, label="mean")
        ax.fill_between(places, low, high, color=colour, alpha=0.2, lw=0, label="middle 80%")
        step, year = math.ceil(len(places) / 6), self.periods_per_year
        ticks = places[:: step if 2 * step <= year else math.ceil(step / year) * year]
        ax.set_xticks(ticks, [self.periods[t] for t in ticks])
        ax.set(title="Hours of active members", xlabel="Period", ylabel="Hours")
        ax.set_ylim(bottom=min(0, low.min()))
        ax.legend(frameon=False)
        return ax

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, History):
            return NotImplemented
        same_hours = np.array_equal(self.hours, other.hours, equal_nan=True)
        return same_hours and self._outline() == other._outline()

    def __hash__(self) -> int:
        return hash(self._outline())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying forget that an array was read-only.
        vars(self).update(state, hours=frozen(state["hours"]))

    def _cut(self, count: int) -> History:
        hours = np.array(self.hours[:, :count])
        hours[~np.logical_or.accumulate(np.nan_to_num(hours[:, ::-1]) != 0, axis=1)[:, ::-1]] = (
            np.nan
        )
        if not (kept := ~np.isnan(hours).all(axis=1)).any():
            raise InputError(f"the history has no hours up to {self.periods[count - 1]}")
        hours = hours[kept]
        # Every period needs a member, so the nearest are idle in one in which nobody worked.
        for t in np.flatnonzero(np.isnan(hours).all(axis=0)):
            active = ~np.isnan(hours[:, t - 1]) if t else np.arange(len(hours)) == 0
            hours[active, t] = 0
        return History(
            hours=hours,
            members=[self.members[row] for row in np.flatnonzero(kept)],
            periods=self.periods[:count],
            periods_per_year=self.periods_per_year,
            first_season=self.first_season,
            reading=self.reading,
        )

    @cached_property
    def _shortfalls(self) -> Shortfalls:
        return shortfalls(self.hours, self.periods_per_year)

    @cached_property
    def _swellings(self) -> Floats:
        return swellings(self.hours, self.periods_per_year)

    def _whole_periods(self) -> int:
        """How many periods come before any thin ones at the end."""
        return int(np.flatnonzero(~self._shortfalls.thin).max(initial=0)) + 1

    def _about_the_totals(self) -> Iterator[str]:
        shares, thin, light = self._shortfalls
        if len(thin_at := np.flatnonzero(thin[: self._whole_periods()])):
            yield (
                f"Far fewer hours than the same season suggests, down to "
                f"{shares[thin_at].min():.0%}: {self._named(thin_at)}. They are kept; look for "
                "lost reports."
            )
        if len(swollen := np.flatnonzero(~np.isnan(self._swellings))):
            yield (
                f"Up to {self._swellings[swollen].max():.1f} times the season's usual hours for "
                f"each member: {self._named(swollen)}. They are kept; look for reports entered "
                "twice."
            )
        if light and not vars(self).get("_confirmed"):
            yield (
                f"The last period, {self.periods[-1]}, has only {shares[-1]:.0%} of the hours that "
                "earlier periods suggest. It is kept; look for late reports, and give the last "
                "complete period as until."
            )

    def _named(self, periods: Ints) -> str:
        return some("period", [self.periods[t] for t in periods])

    def _outline(self) -> tuple[object, ...]:
        return self.members, self.periods, self.periods_per_year, self.first_season

    def _by_period(self) -> dict[str, Any]:
        active, total = (~np.isnan(self.hours)).sum(axis=0), np.nansum(self.hours, axis=0)
        return {"active_members": active, "total_hours": total, "mean_hours": total / active}

    def _summary(self) -> Summary:
        span = f"{self.periods[0]} to {self.periods[-1]}, {self.periods_per_year} a year"
        rows = [
            ("Members", f"{len(self.members):,} ({self.active.sum():,} active at the end)"),
            ("Periods", f"{len(self.periods):,} ({span})"),
            ("Mean hours", f"{np.nanmean(self.hours):,.1f} a period, while active"),
        ]
        if (reading := self.reading) is None:
            return Summary("Hours history", rows, notes=self.flags)
        skipped = (
            f"{reading.rows_empty:,} empty, {reading.rows_title:,} title, "
            f"{reading.rows_total:,} total"
        )
        rows += [
            ("Rows read", f"{reading.rows_read:,}"),
            ("Rows merged", f"{reading.rows_merged:,}"),
            ("Rows repeated exactly", f"{reading.rows_repeated:,}"),
            ("Rows skipped", skipped),
            ("Negative corrections", f"{reading.negative_corrections:,}"),
        ]
        return Summary("Hours history", rows, notes=self.flags + reading.notes)


def clock_hours(periods_per_year: int) -> int:
    """The hours on the clock in the longest period: more than anybody can work."""
    return _CLOCK_HOURS.get(periods_per_year, 24 * math.ceil(366 / periods_per_year))


def checked_history(value: object) -> History:
    return checks.instance("history", value, History, "a History, as read_hours gives")


def calendar_of(history: History) -> Calendar:
    """The calendar whose period 1 is the history's first."""
    return Calendar.of_record(history.periods[0], history.periods_per_year)


def confirmed(history: History) -> History:
    """The same history, with its last periods vouched for."""
    twin = copy.copy(history)
    vars(twin)["_confirmed"] = True
    return twin


def last_whole_period(history: History) -> str:
    """The period before any thin ones at the end."""
    return history.periods[history._whole_periods() - 1]


def thin_end(history: History) -> str:
    """Why the last periods look partly reported, and what to do; empty if they do not."""
    whole = history._whole_periods()
    if whole == len(history.periods) or vars(history).get("_confirmed"):
        return ""
    thin, last = history.periods[whole:], history.periods[-1]
    share = history._shortfalls.shares[-1]
    return (
        f"The last {some('period', thin)} may be only partly reported: {last} has {share:.0%} of "
        "the hours that earlier periods suggest. To leave such periods out, give "
        f'until = "{last_whole_period(history)}"; if they are complete, until = "{last}".'
    )


def some(noun: str, items: Iterable[object], most: int = 5) -> str:
    """The first few items, for a message: "row 7", or "rows 7, 9"."""
    texts = [str(item) for item in items]
    listed = ", ".join(texts[:most]) + (", ..." if len(texts) > most else "")
    return f"{noun}s {listed}" if len(texts) > 1 else f"{noun} {listed}"


def _checked_hours(hours: object) -> Floats:
    table = None
    # The usual message would quote the value, which may have a column of IDs.
    with contextlib.suppress(InputError):
        table = np.array(checks.reals("hours", hours), order="C")
    if table is None or table.ndim != 2 or table.size == 0:
        raise InputError("hours must be a table of numbers, shaped (members, periods)")
    if (huge := (table > MAX_HOURS) | (table < -MAX_HOURS)).any():
        member, period = np.argwhere(huge)[0]
        raise InputError(f"hours[{member}, {period}] must be within ±{MAX_HOURS:,}, or NaN")
    reported = ~np.isnan(table)
    started = np.logical_or.accumulate(reported, axis=1)
    active = started & np.logical_or.accumulate(reported[:, ::-1], axis=1)[:, ::-1]
    for axis, place in ((1, "hours[{}]"), (0, "hours[:, {}]")):
        if not (used := active.any(axis=axis)).all():
            raise InputError(
                f"{place.format(used.argmin())} is all NaN; remove it or put a 0 in it"
            )
    table[active & ~reported] = 0
    return frozen(table)


def _labels(name: str, value: Any, count: int) -> tuple[str, ...]:
    if value is None:
        return tuple(str(number) for number in range(1, count + 1))
    listed = isinstance(value, list | tuple) or getattr(value, "ndim", None) == 1
    if not (listed and len(value) == count and all(isinstance(item, str) for item in value)):
        raise InputError(f"{name} must be a sequence of {count:,} strings, to match hours")
    if len(set(value)) < count:
        raise InputError(f"{name} must all differ")
    return tuple(map(str, value))


def _calendar(
    periods: tuple[str, ...], per_year: int | None, season: int | None
) -> tuple[int, int]:
    """The periods in a year and the first season, which dated labels settle by themselves."""
    if not (parsed := parse_label(periods[0])):
        raise InputError("periods must be labels such as '2024-03', '2024-Q1', '1980' or '17'")
    first, dated_per_year = parsed
    for step, label in enumerate(periods):
        if label != period_label(first + step, dated_per_year):
            raise InputError(f"periods must be consecutive and of one form, but [{step}] is not")
    if per_year is None:
        per_year = dated_per_year or (1 if first in YEARS else 12)
    per_year = checks.whole("periods_per_year", per_year, 1, MAX_PERIODS_PER_YEAR)
    if dated_per_year and per_year != dated_per_year:
        raise checks.refuse("periods_per_year", f"{dated_per_year} for these periods", per_year)
    # Numbered periods open their year at 1, or at 0 if they count from there.
    implied = (first if dated_per_year else max(first - 1, 0)) % per_year
    season = implied if season is None else checks.whole("first_season", season, 0, per_year - 1)
    if dated_per_year and season != implied:
        raise checks.refuse("first_season", f"{implied} for these periods", season)
    return per_year, season
