"""Death rates from a file, whose format is told by its content and not by its name."""

from fundsim._base import checks, reading
from fundsim._base.errors import InputError
from fundsim.mortality._ages import OLDEST
from fundsim.mortality._reading import plain_csv, soa_csv, xtbml
from fundsim.mortality._reading.rates import Rates
from fundsim.mortality._reading.soa import choose_rates

# The largest of the Society of Actuaries' files has 0.65 MB.
_MOST_BYTES = 8_000_000


def read_rates(
    path: reading.PathLike, issue_age: int | None, part: int | None, column: str | None
) -> Rates:
    """The rates that `LifeTable.read` is asked for."""
    file = reading.as_path("path", path)
    if issue_age is not None:
        issue_age = checks.whole("issue_age", issue_age, 0, OLDEST)
    if part is not None:
        part = checks.whole("part", part, 1, 1000)
    if column is not None:
        checks.instance("column", column, str, "a column's heading")
    text = reading.decode(reading.read_bytes(file, _MOST_BYTES), file)
    try:
        rates = _parse(text, issue_age, part, column)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return rates._replace(name=rates.name or file.stem)


def _parse(text: str, issue_age: int | None, part: int | None, column: str | None) -> Rates:
    is_xml = text.lstrip().startswith("<")
    document = xtbml.parse(text) if is_xml else soa_csv.parse(text)
    if document is None:
        rates = plain_csv.parse(text, column)
        if issue_age is not None or part is not None:
            raise InputError("issue_age and part do not apply to a plain CSV file")
        return rates
    if column is not None:
        raise InputError("column applies only to a plain CSV file")
    return choose_rates(document, issue_age, part)
