"""Hours files, as fund offices save them.

`header` and `layout` find the columns, `rows` and `summaries` pick out the entries, `timeline` and
`amounts` read their periods and hours, and `tally` adds them up.

Any cell may hold a Social Security number, so a message gives a cell's place, never its content.
"""

from fundsim._files.hours.reader import read_hours

__all__ = ["read_hours"]
