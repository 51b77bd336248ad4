"""A file that is wrong or ambiguous gets a message with the place and the remedy."""

import io
import re
import zipfile

import pandas as pd
import pytest

from fundsim import InputError
from fundsim._files.hours import read_hours, reader, tally
from fundsim._tables import delimited

HEADER = "Member,Month,Hours\n"
GOOD = HEADER + "A,2024-01,5\n"
ROWS = [["Member", "Month", "Hours"], ["A", "2024-01", 5]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no hours under the header"),
        ("A,2024-01,5\n", "no header was found"),
        ("Who,Month,Hours\nA,1,5", "no member column.*member="),
        ("Member,When,Hours\nA,1,5", "no period column.*period="),
        ("Member,Month,Pay\nA,1,5", "no hours column.*hours="),
        ("Member,Month,Hours,OT Hours\n", r"3 \('Hours'\) and 4 \('OT Hours'\).*hours="),
        ("Member,Month,Hours,hours\n", "rename"),
        ("Member,Month,YTD Hours\nA,1,5", "may not be the hours worked.*hours="),
        ("Member ID,Employee No,Month,Hours\n", "could each be the member.*member="),
        ("B,2024-01,5\n" + GOOD, "row 1 has hours but is above the header"),
        (GOOD + "B,2024-01,sick", r"row 3, column 3 \('Hours'\) is not a number"),
        (GOOD + "B,2024-01,NaN", "row 3.* is not a number"),
        (GOOD + "B,2024-01,inf", "row 3.* is not a number"),
        (GOOD + "B,2024-01,1_0", "row 3.* is not a number"),
        (GOOD + "B,2024-01,(-8)", "row 3.* is not a number"),
        (GOOD + "B,2024-01,100000", "row 3.* over 99,999"),
        (GOOD + "B,2024-01,99999\n" * 11, "total of over 1,000,000"),
        (GOOD + "B,2024-01,1,234", "row 3 has more cells"),
        (HEADER + "B,2024-01,120,5", "row 2 has more cells"),
        ("Member,Month,Hours,Note\nA,1,5,\nB,1,1,234,\nC,1,5,", "row 3 has more cells"),
        ('Member,Month,Hours,Note\nA,1,5,"x\nB,1,5,y"\n', "row 2 has a quoted cell"),
        (GOOD + '"B,2024-01,5\nC,2024-01,5', "row 3 has a quoted cell"),
        (GOOD + ",2024-01,5", "row 3 has no member"),
        (GOOD + ",,6", "row 3 has no member"),
        (GOOD + "B,,6", "row 3 has no period"),
        (GOOD + "B;2024-01;6\nC,2024-01,5", "row 3 has no period"),
        (GOOD + "1.23457E+11,2024-01,5", "row 3 has an error or a rounded number"),
        (GOOD + "B,2024-13,5", r"row 3, column 2 \('Month'\) is not a period"),
        (GOOD + "B,2024-02-30,5", "row 3.* is not a period"),
        (GOOD + "B,March,5", "row 3.* has no year"),
        (GOOD + "B,2024-Q1,5", "row 3.* is a quarter among months"),
        (GOOD + "B,2024-03,5", "nobody has hours for period 2024-02;.*row 3"),
        (GOOD + "B,2024-01,5\nB,2014-01,5", "period 2023-12, among others.*row 4"),
        (GOOD + "B,2024-04,5\nB,2024-07,5", "periods_per_year=4"),
        (HEADER + "A,01/02/2024,5\nA,01/03/2024,5", "row 2.* day-first or month-first.*day_first="),
        (HEADER + "A,1/31/2024,5\nA,29/2/2024,5", "row 3.* different order"),
        ("Member,Year,Month,Hours\nA,2024,1,5\nA,x,2,5", "row 3, column 2 .* not a year"),
        ("Member,Year,Month,Hours\nA,2024,12,5\nA,2024,13,5", "row 3.* not a period"),
        ("Member,Fiscal Year,Month,Hours\nA,2024,7,5", "may not hold calendar years.*year="),
        ("Member,Year,Dec,Jan\nA,2024,5,5", "may not hold calendar years.*year="),
        ("Member,Year,Benefit Month,Hours\nA,2024,7,5", "could each be the period.*period="),
        ("Member,Year,Period,Hours\nA,2023,13,5\nA,2024,12,5", "row 2.* not a period"),
        ("Member;Year;Hours\nA;2024;2,080", "row 2.* decimals or thousands.*decimal="),
        ("Member;Month;Hours\nA;1;2,5\nB;1;2,5\nC;1;2.5", "row 4.* different decimal mark"),
        ("Member,Jan-24,Feb-24\nA,5,x", r"row 2, column 3 \('Feb-24'\) is not a number"),
        ("Member,Jan-24,Feb-24,Mar-24\nA,5,,5", "nobody has hours for period 2024-02"),
        ("Member,Jan-24,2024-01\nA,5,5", "same period"),
        ("Member,Jan,Feb\nA,5,5", "heading of column 2 .* has no year"),
        ("Member,Jan-24,Feb-24,2024\nA,5,5,90", "column 4 .* a year among months"),
        ("Member,2021,2022\nA,5,5\nMember,2023,2024\nA,5,5", "row 3 starts a table"),
        (GOOD + "B\0,2024-01,5", "line 3 has a NUL"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "xls workbook"),
        (b"PK\x03\x04" + bytes(600), "damaged"),
    ],
)
def test_bad_files(refusal, content, message):
    assert re.search(message, refusal(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": "Time"}, "no column has the heading given as hours="),
        ({"year": "Time"}, "no column has the heading given as year="),
        ({"member": "Hours", "hours": "Hours"}, "different columns"),
        ({"member": 1}, "member must be a name"),
        ({"sheet": "Hours"}, "sheet= is for xlsx"),
        ({"periods_per_year": 52}, "12, 4 or 1"),
        ({"periods_per_year": 4}, "closer together"),
        ({"periods_per_year": 1.5}, "whole number"),
        ({"day_first": "yes"}, "True or False"),
        ({"decimal": ";"}, "decimal must be"),
    ],
)
def test_bad_arguments(read, options, message):
    with pytest.raises(InputError, match=message):
        read(GOOD + "A,2024-02,5", **options)


def test_paths_that_are_not_files(tmp_path):
    for path, message in ((tmp_path, "not a regular file"), (tmp_path / "none", "cannot read")):
        with pytest.raises(InputError, match=message):
            read_hours(path)


def test_a_frames_rows_are_numbered_as_by_iloc():
    frame = pd.DataFrame({"member": "A", "period": 1, "hours": [1, True]}, index=[7, 8])
    with pytest.raises(InputError, match="row 1, column 3"):
        read_hours(frame)


def test_a_long_row_is_noticed_at_the_start_of_a_block(refusal, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 20)
    assert "row 4 has more cells" in refusal(GOOD + "A,2024-01,5\nB,2024-01,1,234\n")


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (reader, "MAX_FILE_BYTES"),
        (delimited, "MAX_ROWS"),
        (delimited, "MAX_CELLS"),
        (tally, "MAX_MEMBER_PERIODS"),
    ],
)
def test_size_limits(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match="limit"):
        read(GOOD + "B,2024-01,5")


def test_an_endless_line(refusal):
    assert "row 3 is too long" in refusal(GOOD + "," * 3_000_000)


def test_a_small_file_that_stands_for_a_huge_table(refusal):
    assert "far shorter" in refusal("Member,Month,Hours" + "," * 9000 + "\n" * 9000)


def test_sheets(refusal, workbook):
    book = workbook(One=ROWS, Notes=[["x"]], Two=ROWS)
    assert re.search("sheets 1, 3 .*sheet=", refusal(book))
    assert "no sheet has that name" in refusal(book, sheet="Three")


@pytest.mark.parametrize("formula", [("=1/0", "#DIV/0!"), ("=1+1", "")])
def test_an_error_or_a_missing_result_is_not_a_blank(refusal, workbook, formula):
    book = workbook(Hours=[*ROWS, ["B", "2024-01", formula]])
    assert "row 3, column 3 ('Hours') is not a number" in refusal(book)


def edited(book, part, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source:
        assert old.encode() in source.read(part)
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                text = source.read(name).decode()
                target.writestr(name, text.replace(old, new) if name == part else text)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        (SHEET, 'r="C2"', 'r="XFD1048576"'),
        (SHEET, 'r="C2"', "r = 'xfd1048576'"),
        (
            SHEET,
            "</sheetData>",
            f'<row r="999999">{"<c/>" * 9999}<c><v>1</v></c></row></sheetData>',
        ),
        (SHEET, "<sheetData>", "<sheetData>" + " " * 20_000_000),
        ("xl/sharedStrings.xml", 'uniqueCount="5"', 'uniqueCount="99999999999"'),
    ],
    ids=["far cell", "far cell disguised", "far cell unnamed", "expands", "claims strings"],
)
def test_huge_workbooks(refusal, workbook, part, old, new):
    assert "too large" in refusal(edited(workbook(Hours=ROWS), part, old, new))


def test_a_long_text_in_many_cells(refusal, workbook):
    assert "too large" in refusal(workbook(Hours=ROWS + [["x" * 30_000]] * 400))


def test_a_stated_extent_is_not_believed(read, workbook):
    book = edited(workbook(Hours=ROWS), SHEET, 'ref="A1:C2"', 'ref="A1:XFD1048576"')
    assert read(book) == read(GOOD)
