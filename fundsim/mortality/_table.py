"""The life table."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import canvas, checks
from fundsim._base.arrays import Floats, Ints, frozen
from fundsim._base.display import Displayed, Summary, json_ready
from fundsim._base.errors import InputError
from fundsim._base.reading import PathLike
from fundsim.mortality import _shipped
from fundsim.mortality._ages import OLDEST, ByAge, by_age
from fundsim.mortality._payments import discounted_payments
from fundsim.mortality._survival import Survival

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeTable(Displayed):
    """The chance `qx` of dying within a year, at each of the consecutive whole `ages`.

    Deaths are uniform within a year of age, and nobody outlives the last age by a whole year.
    Tables with the same ages and rates are equal, whatever their `name`.
    """

    ages: Ints
    qx: Floats
    name: str

    def __init__(self, ages: ArrayLike, qx: ArrayLike, name: str = "") -> None:
        whole_ages = _consecutive(ages)
        rates = checks.array("qx", qx, 0, 1, ndim=1)
        if len(rates) != len(whole_ages):
            raise InputError(
                f"qx must have one rate for each of the {len(whole_ages)} ages, not {len(rates)}"
            )
        object.__setattr__(self, "ages", frozen(whole_ages))
        object.__setattr__(self, "qx", frozen(rates.copy()))
        object.__setattr__(self, "name", checks.instance("name", name, str, "text"))

    @classmethod
    def read(
        cls,
        path: PathLike | pd.DataFrame,
        *,
        issue_age: int | None = None,
        part: int | None = None,
        column: str | int | None = None,
        year: int | None = None,
        sheet: str | None = None,
    ) -> LifeTable:
        """Read a table of age with qx or lx, a Society of Actuaries export, or XTbML.

        A select-and-ultimate file gives its ultimate rates or, with `issue_age`, the rates of a
        life selected at that age. `part` picks among the tables of a file that has several,
        counting from 1. `column` picks among the columns of a plain table: by heading, by the label
        over it, such as "Females", or by number. `year` picks among years, and `sheet` a sheet.
        """
        from fundsim.mortality._reading import read_rates

        return cls(*read_rates(path, issue_age, part, column, year, sheet))

    @classmethod
    def builtin(cls, name: str) -> LifeTable:
        """A shipped table: "us_life_1969_71_total" or "us_life_1979_81_white_males"."""
        return cls(*_shipped.life_table(name))

    def survival(self, age: ArrayLike, years: ArrayLike = 1) -> ByAge:
        """The chance that a life aged `age` lives `years` more. The two broadcast together."""
        start, span = self._start(age), checks.array("years", years, 0)
        try:
            np.broadcast_shapes(start.shape, span.shape)
        except ValueError:
            raise InputError(
                f"age and years must broadcast together, not shapes {start.shape} and {span.shape}"
            ) from None
        return by_age(self._survival.chance(start, span))

    def life_expectancy(self, age: ArrayLike, *, curtate: bool = False) -> ByAge:
        """The mean years left at `age`; with `curtate`, the mean of the whole years left."""
        if checks.flag("curtate", curtate):
            return self.annuity(age, interest=0, timing="immediate")
        return by_age(self._survival.expectancy(self._start(age)))

    def annuity(
        self,
        age: ArrayLike,
        interest: float,
        *,
        escalation: float = 0.0,
        timing: str = "due",
        term: float | None = None,
        per_year: int = 1,
    ) -> ByAge:
        """The present value of 1 a year, in `per_year` instalments, while a life survives.

        Instalments come at the start of each period ("due") or at its end ("immediate");
        "average" is the mean of the two. They stop after `term` years, if one is given.
        `interest` and `escalation` are yearly rates. The amount steps up on each anniversary,
        and an instalment that falls on an anniversary has the new amount.
        """
        payments = discounted_payments(len(self.ages), interest, escalation, timing, term, per_year)
        return by_age(self._survival.expected(self._start(age), payments))

    def adjust(
        self,
        *,
        b: float | None = None,
        c: float | None = None,
        multiple: float | None = None,
        floor: float = 0.0,
    ) -> LifeTable:
        """This table with each rate multiplied by b·exp(c/age), or by a flat `multiple`.

        The multiplier is never below `floor`, and a rate is never above 1.
        """
        floor = checks.number("floor", floor, 0)
        if multiple is None and b is not None and c is not None:
            b, c = checks.number("b", b, 0, exclusive=True), checks.number("c", c)
            # At age 0 the curve takes its limit, which is infinite for a positive c.
            with np.errstate(divide="ignore", over="ignore"):
                ratio = b * np.exp(c / self.ages) if c else np.full(len(self.ages), b)
            change = f"{b:.6g} exp({c:.6g}/age)"
        elif multiple is not None and b is None and c is None:
            multiple = checks.number("multiple", multiple, 0)
            ratio, change = np.full(len(self.ages), multiple), f"{multiple:g}"
        else:
            raise InputError("adjust needs either both b and c, or multiple alone")
        # A finite multiplier keeps a rate of 0 at 0.
        multiplier = np.clip(ratio, floor, np.finfo(np.float64).max)
        change = f"max({floor:g}, {change})" if floor else change
        name = f"{self.name or 'Standard rates'}, times {change}"
        return LifeTable(self.ages, np.minimum(self.qx * multiplier, 1), name)

    def to_frame(self) -> pd.DataFrame:
        """The death rate and the life expectancy, indexed by age."""
        import pandas as pd

        columns = {"qx": self.qx, "life_expectancy": self.life_expectancy(self.ages)}
        return pd.DataFrame(columns, index=pd.Index(self.ages, name="age"))

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make this table, ready for strict JSON."""
        return {"ages": json_ready(self.ages), "qx": json_ready(self.qx), "name": self.name}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the death rates on a log scale. Tables drawn on the same axes differ in colour."""
        ax = canvas.axes(ax)
        colour = canvas.COLOURS[len(ax.lines) % len(canvas.COLOURS)]
        # Matplotlib would take the text between two dollar signs for a formula.
        label = self.name.replace("$", r"\$").lstrip("_") or "Death rate"
        ax.plot(self.ages, self.qx, color=colour, label=label)
        if self.qx.any():
            ax.set_yscale("log", nonpositive="mask")
        ax.set(xlabel="Age", ylabel="Chance of dying within a year")
        ax.legend(frameon=False, fontsize="small", loc="lower left", bbox_to_anchor=(0, 1))
        return ax

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LifeTable):
            return NotImplemented
        return np.array_equal(self.ages, other.ages) and np.array_equal(self.qx, other.qx)

    def __hash__(self) -> int:
        return hash((int(self.ages[0]), *self.qx.tolist()))

    def __reduce__(self) -> tuple[type[LifeTable], tuple[Ints, Floats, str]]:
        # Going through the constructor makes the copy's arrays read-only too.
        return type(self), (self.ages, self.qx, self.name)

    @cached_property
    def _survival(self) -> Survival:
        return Survival(self.qx)

    def _start(self, age: ArrayLike) -> Floats:
        """Years since the first age, for ages that a living person can have."""
        ages = checks.array("age", age)
        first, end = self.ages[0], self.ages[-1] + 1
        outside = ages[(ages < first) | (ages >= end)]
        if outside.size:
            raise checks.refuse("age", f"in the table, from {first} to below {end}", outside[0])
        return np.asarray(ages - first)

    def _summary(self) -> Summary:
        first, last = self.ages[0], self.ages[-1]
        shown = [age for age in self.ages if age in (first, last) or age % 20 == 0]
        return Summary(
            f"{self.name or 'Life table'}: ages {first} to {last}",
            [
                (str(age), f"{self.qx[age - first]:.6f}", f"{self.life_expectancy(age):.2f}")
                for age in shown
            ],
            header=("age", "qx", "life expectancy"),
            notes=[f"The table closes here: nobody reaches {last + 1}."] if self.qx[-1] < 1 else [],
        )


def _consecutive(ages: ArrayLike) -> Ints:
    values = checks.array("ages", ages, 0, OLDEST, ndim=1)
    if not values.size:
        raise checks.refuse("ages", "one or more consecutive whole ages", ages)
    expected = int(values[0]) + np.arange(len(values), dtype=np.int64)
    wrong = np.flatnonzero(values != expected)
    if wrong.size:
        index = wrong[0]
        allowed = f"{expected[index]}, as ages are whole and rise by 1"
        raise checks.refuse(f"ages[{index}]", allowed, values[index])
    return expected
