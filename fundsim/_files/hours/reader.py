"""The way in. pandas and the rest of the reader load on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fundsim._base.reading import PathLike
from fundsim._files.hours.options import Options
from fundsim._model.history import History

if TYPE_CHECKING:
    import pandas as pd

MAX_FILE_BYTES = 10**9


def read_hours(
    path_or_frame: PathLike | pd.DataFrame,
    *,
    member: str | None = None,
    period: str | None = None,
    year: str | None = None,
    hours: str | Sequence[str] | None = None,
    fill_members: bool = False,
    sheet: str | None = None,
    periods_per_year: int | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
) -> History:
    """Read members' hours from a text file, a workbook or a DataFrame.

    The table is long, with a row for each member and period, or wide, with a column for each
    period. Rows for the same member and period are summed. Print the result to see what became
    of every row. The keywords are needed only where an `InputError` asks for one.

    Args:
        member, period, hours: The headings of those columns, in any case. `hours` may be a
            list of columns to add up.
        fill_members: Whether a blank member is the one above.
        year: The heading of a column of years, where the periods are bare months or quarters.
        sheet: The name of a workbook's sheet.
        periods_per_year: For periods numbered 1, 2, 3 and so on (12 if not given); or 4 or 1,
            where each date or month stands for a quarter or a year.
        day_first: Whether 01/02/2024 is in February.
        decimal: The decimal mark, "." or ",".
    """
    from fundsim._files.hours import header, layout, tally
    from fundsim._tables.sources import Source

    options = Options(
        member=member,
        period=period,
        year=year,
        hours=hours,
        fill_members=fill_members,
        periods_per_year=periods_per_year,
        day_first=day_first,
        decimal=decimal,
    )
    source = Source("path_or_frame", path_or_frame, MAX_FILE_BYTES)

    def read() -> History:
        table = source.table(lambda table: header.likeness(table, options), sheet)
        return tally.history(table, layout.find_layout(table, options), options)

    return source.read(read)
