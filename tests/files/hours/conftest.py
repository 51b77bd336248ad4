import datetime
import io

import pytest
import xlsxwriter

from fundsim import InputError
from fundsim._files.hours import read_hours


def _workbook(**sheets):
    stream = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "mmm-yy"}
    with xlsxwriter.Workbook(stream, options) as book:
        book.set_properties({"created": datetime.datetime(2024, 4, 1)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, tuple):
                        sheet.write_formula(number, column, value[0], None, value[1])
                    else:
                        sheet.write(number, column, value)
    return stream.getvalue()


@pytest.fixture(scope="session")
def workbook():
    """The bytes of an xlsx file, from each sheet's rows. A tuple is a formula and its result."""
    return _workbook


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """`read_hours` of a file with this text or these bytes in it."""
    path = tmp_path_factory.mktemp("files") / "hours"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_hours(path, **options)

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which a file is refused, after the file's name."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        assert caught.value.__context__ is None
        return str(caught.value).partition("hours: ")[2]

    return refusal
