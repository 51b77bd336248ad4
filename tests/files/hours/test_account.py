"""Every row is accounted for, and no ID is shown."""

import json
import traceback

import pandas as pd
import pytest

from fundsim import InputError
from fundsim._files.hours import read_hours
from fundsim._model.history import History

MESSY = """Hours report

Member,Employer,Month,Hours
A,Acme,2024-01,100.1
A,Best,2024-01,20.2
A,Acme,2024-02,400
A,Best,2024-02,400
A,Acme,2024-02,400

B,Acme,2024-01,8
B,Acme,2024-01,(10.0)
B,Acme,2024-02,
B,,Total,-2
,Total,,1318.3
"""


def test_the_account_of_a_messy_file(read):
    history = read(MESSY)
    assert history.hours[0].tolist() == [120.3, 1200]
    account = history.to_dict()["reading"]
    notes = account.pop("notes")
    assert account == {
        "rows_read": 7,
        "rows_merged": 4,
        "rows_repeated": 1,
        "rows_empty": 3,
        "rows_title": 1,
        "rows_total": 2,
        "negative_corrections": 1,
        "repeated_at": [8],
        "impossible_at": [6, 7, 8],
        "negative_at": [10, 11],
    }
    assert "no hours, skipped as empty: 1 (see row 12)" in notes[1]
    summary = " ".join(repr(history).split())
    for fact in (
        "Rows read 7 Rows merged 4 Rows repeated exactly 1",
        "over 744 hours: 1, in period 2024-02 (see rows 6, 7, 8)",
        "under 0 hours: 1, in period 2024-01 (see rows 10, 11)",
    ):
        assert fact in summary


def test_the_account_of_a_wide_file(read):
    history = read("ID,2022,2023,2024,Total\nA,1,2,,3\nA,1,2,,3\nA,1,5,,6\nB,,,,\n,3,9,,12\n")
    assert (history.members, history.hours.tolist()) == (("A",), [[3, 9]])
    reading = history.reading
    assert (reading.rows_read, reading.rows_merged, reading.repeated_at) == (3, 2, (3,))
    assert (reading.rows_empty, reading.rows_total) == (1, 1)
    assert "Not used: column 5" in repr(history)
    assert "Nobody has hours in column 4 ('2024')" in repr(history)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("A,1,5", "plain numbers, taken as 12 a year"),
        ("007,1,5\n7,1,5", "differ from another only in leading zeros"),
        ("A,2024-01-07,5\nA,2024-01-14,5", "summed by month"),
    ],
)
def test_assumptions_are_stated(read, rows, note):
    assert note in repr(read(f"Member,Period,Hours\n{rows}"))
    assert note not in repr(read("Member,Period,Hours\nA,2024-01-07,5"))


def shown_by(call):
    try:
        history = call()
    except InputError as error:
        assert error.__context__ is None  # noqa: PT017
        return "".join(traceback.format_exception_only(error))
    return f"{history!r}{history._repr_html_()}{json.dumps(history.to_dict())}{history.to_frame()}"


@pytest.mark.parametrize("ssn", ["987-65-4321", "987654321", "Xq987654321 hours"])
@pytest.mark.parametrize(
    "rows",
    [
        [["SSN", "Month", "Hours"], ["?", "2024-01", "900"], ["?", "2024-01", "900"]],
        [["SSN", "Year", "Period", "Hours"], ["?", "2024", "1", "-5"], ["B", "2024", "2", "5"]],
        [["SSN", "Period", "Hours"], ["?", "1", "5"], ["B", "2", "5"]],
        [["SSN", "Jan-24", "Feb-24", "Note"], ["?", "5", "6", "x"]],
        [["?", "2024-01", "5"], ["?", "2024-02", "5"]],
        [["?", "x"], ["SSN", "Month", "Hours", "x"], ["?", "2024-01", "5", "x"]],
    ],
)
def test_an_id_in_any_cell_is_never_shown(read, workbook, ssn, rows):
    for row, column in ((r, c) for r, cells in enumerate(rows) for c in range(len(cells))):
        table = [[ssn if cell == "?" else cell for cell in cells] for cells in rows]
        table[row][column] = ssn
        text, book = "\n".join(map(",".join, table)), workbook(**{ssn: table})
        frame = pd.DataFrame(table[1:]).set_axis((table[0] + ["", ""])[: len(table[1])], axis=1)
        for call, source in ((read, text), (read, book), (read_hours, frame)):
            shown = shown_by(lambda: call(source))  # noqa: B023
            assert "98765" not in shown.replace("-", "").replace(",", "")


@pytest.mark.parametrize(
    "call",
    [
        lambda read: read_hours([["987654321", "2024-01", 5]]),
        lambda read: read_hours("SSN,Month,Hours\n987654321,2024-01,5"),
        lambda read: read_hours(
            "SSN,Month,Hours\n987654321,2024-01,5".encode("utf-16").decode("l1")
        ),
        lambda read: read(b"SSN,Month,Hours\n987654321,\x81,5"),
        lambda read: read("987654321,2024-01,5", member="987654321"),
        lambda read: History(hours=[["987654321", 5]]),
        lambda read: History(hours=[[987654321, 5]]),
        lambda read: History(hours=[[5]], members=[987654321]),
        lambda read: History(hours=[[5]], periods=["987654321"]),
    ],
)
def test_an_id_in_a_wrong_argument_is_never_shown(read, call):
    with pytest.raises(InputError) as caught:
        call(read)
    assert "98765" not in str(caught.value).replace("\\x00", "")
    assert caught.value.__context__ is None
