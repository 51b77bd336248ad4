"""Death rates from a file or a DataFrame. This loads pandas, so it is imported on first use."""

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim._tables import web
from fundsim._tables.cells import Table
from fundsim._tables.sources import Source
from fundsim.mortality._ages import OLDEST
from fundsim.mortality._reading import columns, plain, soa_csv, xtbml
from fundsim.mortality._reading.cells import rows_of
from fundsim.mortality._reading.rates import Rates
from fundsim.mortality._reading.soa import choose_rates

# The largest of the Society of Actuaries' files has 0.65 MB, and 270 years of tables have 3 MB.
_MOST_BYTES = 8_000_000


def read_rates(
    path: object,
    issue_age: int | None,
    part: int | None,
    column: str | int | None,
    year: int | None,
    sheet: str | None,
) -> Rates:
    """The rates that `LifeTable.read` is asked for."""
    if issue_age is not None:
        issue_age = checks.whole("issue_age", issue_age, 0, OLDEST)
    if part is not None:
        part = checks.whole("part", part, 1, 1000)
    if year is not None:
        year = checks.whole("year", year, 1000, 2999)
    if not isinstance(column, str | None):
        column = checks.whole("column, unless it is a heading,", column, 1, 100_000)

    def likeness(table: Table) -> tuple[int, bool]:
        rows = rows_of(table)
        header = columns.find_header(rows)
        usable = header is not None and columns.may_serve(rows, header, column, year)
        return 2 if soa_csv.first_grid(rows) is not None else usable, header is not None

    def read() -> Rates:
        text = source.text()
        if text and sheet is None and text.lstrip().startswith(b"<") and not web.is_page(text):
            document = xtbml.parse(text.decode())
        else:
            table = source.table(likeness, sheet, one_space=True)
            rows = rows_of(table)
            if soa_csv.first_grid(rows) is None:
                rates = plain.parse(table, rows, column, year)
                if issue_age is not None or part is not None:
                    raise InputError("issue_age and part do not apply to a plain table")
                return rates
            document = soa_csv.parse(rows, table.separator)
        if column is not None or year is not None:
            raise InputError("column and year apply only to a plain CSV file or sheet")
        return choose_rates(document, issue_age, part)

    source = Source("path", path, _MOST_BYTES)
    rates = source.read(read)
    return rates._replace(name=rates.name or source.stem)
