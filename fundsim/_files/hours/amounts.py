"""Reading the hours themselves."""

from collections.abc import Callable

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._model.history import clock_hours
from fundsim._tables import numbers
from fundsim._tables.cells import Column

STYLE = numbers.Style(durations=True)
# A larger number may be an ID in the wrong column, which the totals would then show.
MAX_ENTRY = 99_999


def read_amounts(
    column: Column, decimal: str | None, separator: str, per_year: int, place: Callable[[int], str]
) -> Floats:
    """The hours in each row of a column that has no blanks."""
    values, *others = numbers.readings(column, STYLE, separator, decimal)
    numbers.check_read(column, values, STYLE, place)
    for with_comma in others:
        # 2,080 is more likely a year's hours than two hours to three places; 120,500 is not.
        differ = values != with_comma
        usual, unusual = (with_comma, values) if separator == ";" else (values, with_comma)
        most, otherwise = np.abs(usual[differ]).max(), np.abs(unusual[differ]).max()
        if otherwise < most <= clock_hours(per_year) or most <= clock_hours(1) < otherwise:
            values = usual
        elif otherwise <= clock_hours(per_year) and most > clock_hours(1):
            values = unusual
        else:
            raise InputError(
                f"{place(column.first(differ))} has a mark that could set off decimals or "
                "thousands; give decimal='.' or decimal=','"
            )
    if (huge := np.abs(values) > MAX_ENTRY).any():
        raise InputError(
            f"{place(column.first(huge))} is over {MAX_ENTRY:,}, so it is not a number of hours; "
            "correct it, and check that the row's cells are in the right columns"
        )
    if not values.any():
        raise InputError(
            "there are no hours at all, only zeros; if they come from formulas, recalculate the "
            "workbook and save it, and otherwise check that hours= names the right column"
        )
    return (values + 0.0).take(column.codes)  # turns -0.0 into 0.0


def rough_amounts(columns: list[Column], decimal: str | None, separator: str) -> Floats:
    """Some columns' hours side by side, with NaN for what is no number; enough to find totals by.

    Where a mark could be either, three digits follow it, and it is taken for a thousands separator.
    """
    joined = Column.joined(columns)
    either = numbers.readings(joined, STYLE, separator, decimal)
    values = max(either, key=lambda reading: np.nansum(np.abs(reading).clip(0, MAX_ENTRY)))
    return values.clip(-1e15, 1e15).take(joined.codes).reshape(len(columns), -1).T
