"""Every kind of table reads from every kind of file, with the same care."""

import contextlib
import datetime
from pathlib import Path

import books
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fundsim as fs
from fundsim._files.balances import read_member_balances
from fundsim._files.claims import read_claims

HOURS = [["Member", "Month", "Hours"], ["007", "2024-01", 137.5], ["007", "2024-02", 7.25]]
EXPECTED = fs.History(hours=[[137.5, 7.25]], members=["007"], periods=["2024-01", "2024-02"])
WORKBOOKS = [books.xlsx, books.xls, books.xlsb, books.ods]
workbooks = pytest.mark.parametrize("write", WORKBOOKS)
grids = pytest.mark.parametrize("write", [*WORKBOOKS, books.page])


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.xls"

    def saved(content):
        path.write_bytes(content)
        return path

    return saved


@grids
def test_each_kind_of_table(saved, write):
    assert fs.read_hours(saved(write(HOURS))) == EXPECTED
    rows = [["Banks"], ["ID", "Balance", "Covered", "Paid"], ["007", 5.5, "yes", "$1,200.50"]]
    opening = fs.Opening(balances=[5.5], covered=[True])
    assert read_member_balances(saved(write(rows))) == (["007"], opening)
    assert read_claims(saved(write(rows)))[0].tolist() == [1200.5]
    life = fs.mortality.LifeTable.read(saved(write([["age", "qx"], [60, 0.0125], ["61+", 1]])))
    assert life == fs.mortality.LifeTable([60, 61], [0.0125, 1])


@grids
def test_a_merged_id_is_in_each_row_and_merged_hours_are_not(saved, write):
    rows = [*HOURS[:2], [None, "2024-02", 7.25], [None, "2024-02", None]]
    assert fs.read_hours(saved(write(rows, [(1, 3, 0), (2, 3, 2)]))) == EXPECTED
    with pytest.raises(fs.InputError, match="row 3 has no member"):
        fs.read_hours(saved(write(rows)))


@workbooks
def test_durations(saved, write):
    rows = [HOURS[0], *([*row[:2], datetime.timedelta(hours=row[2])] for row in HOURS[1:])]
    assert fs.read_hours(saved(write(rows))) == EXPECTED


@workbooks
def test_serial_numbers_that_count_from_1904(saved, write):
    long = [HOURS[0], ["007", 43830, 137.5], ["007", 43861, 7.25]]
    for rows in (long, [["Member", 43830, 43861], ["007", 137.5, 7.25]]):
        assert fs.read_hours(saved(write(rows, from_1904=True))) == EXPECTED


@workbooks
@pytest.mark.parametrize(
    ("cell", "message"),
    [(books.ERROR, "not a number;"), (books.UNCALCULATED, "never calculated")],
    ids=["error", "uncalculated"],
)
def test_a_cell_without_a_true_value(saved, write, cell, message):
    with pytest.raises(fs.InputError, match=f"row 4, column 3 .*{message}"):
        fs.read_hours(saved(write([*HOURS, ["012", "2024-01", cell]])))
    assert fs.read_hours(saved(write([*HOURS, ["Total", None, cell]]))) == EXPECTED


def test_formulas_outside_the_cells(saved):
    def decorate(sheet):
        sheet.add_sparkline("E2", {"range": "S!C2:C3"})
        bounds = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 200}
        sheet.conditional_format("C2:C3", {"type": "data_bar", "data_bar_2010": True} | bounds)

    assert fs.read_hours(saved(books.xlsx(HOURS, decorate=decorate))) == EXPECTED


def test_a_life_tables_sheet(saved):
    path = saved(books.xlsx([["age", "qx"], [60, 1]]))
    assert fs.mortality.LifeTable.read(path, sheet="s").qx.tolist() == [1]
    with pytest.raises(fs.InputError, match="no sheet has that name"):
        fs.mortality.LifeTable.read(path, sheet="t")


@pytest.mark.parametrize("separator", ["~", "^", ":", "-", " ", "§", "||"])
def test_a_declared_separator(saved, separator):
    lines = [separator.join(f'"{cell}"' for cell in row) for row in HOURS]
    assert fs.read_hours(saved("\r\n".join([f"sep={separator}", *lines]).encode())) == EXPECTED


def test_aligned_text(saved):
    text = b"Member ID  Month     Hours\n---------  --------  -----\n007        Jan 2024  137.5\n"
    assert fs.read_hours(saved(text + b"007        Feb 2024   7.25")) == EXPECTED
    with pytest.raises(fs.InputError, match="row 4 has 2 cells"):
        fs.read_hours(saved(text + b"           Feb 2024   7.25"))


@pytest.mark.parametrize("before", [1, 200])
def test_the_limit_on_a_line(saved, before):
    text = b"Member,Month,Hours,Note\n" + b"A,1,5,\n" * before + b"A,1,5,"
    assert fs.read_hours(saved(text + b"x" * 900_000)).hours.tolist() == [[5 * before + 5]]
    with pytest.raises(fs.InputError, match=f"row {before + 2} is too long"):
        fs.read_hours(saved(text + b"x" * 1_100_000))


def _repeated(rows, columns, text="x"):
    cell = f'table:number-columns-repeated="{columns}" office:value-type="string"'
    cell = f"<table:table-cell {cell}><text:p>{text}</text:p></table:table-cell>"
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    return books.ods(HOURS, extra=row)


@pytest.mark.parametrize(
    "content",
    [
        books.xls([*HOURS, *[[]] * 60_000, [*[None] * 60_000, 1]]),
        books.xlsb([*HOURS, *[[]] * 60_000, [*[None] * 16_000, 1]]),
        _repeated(10**6, 10**4),
        _repeated(1000, 1000, "x" * 1000),
        _repeated(1, 1, '<text:s text:c="2000000000"/>'),
        b"<table><tr><td colspan=999999999>",
        b"<table><tr><td colspan=9999 rowspan=9999>",
    ],
    ids=["xls", "xlsb", "ods cells", "ods text", "ods spaces", "page across", "page down"],
)
def test_a_small_file_that_stands_for_a_huge_table(saved, content):
    with pytest.raises(fs.InputError, match="too large"):
        fs.read_hours(saved(content))


REAL_XLS = (Path(__file__).parent / "files" / "excel-97.xls").read_bytes()


@settings(max_examples=150)
@given(st.sampled_from([REAL_XLS, books.xls(HOURS), books.page(HOURS)]), st.data())
def test_damage_gives_hours_or_a_message(saved, content, data):
    damaged = bytearray(content)
    for _ in range(3):
        at = data.draw(st.integers(4, min(len(content), 3000) - 1))
        damaged[at] = data.draw(st.sampled_from([0, 1, 2, 60, 127, 254, 255]))
    with contextlib.suppress(fs.InputError):
        assert fs.read_hours(saved(bytes(damaged))).reading.rows_read
