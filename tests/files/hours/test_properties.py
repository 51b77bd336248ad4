"""Any table of hours survives the trip, and any other input is read or refused."""

import datetime
import io
import json
import zipfile
from collections import defaultdict
from decimal import Decimal

import pandas as pd
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy import nan

from fundsim import InputError
from fundsim._files.hours import read_hours
from fundsim._model.history import History

MONTHS = ["2023-11", "2023-12", "2024-01", "2024-02"]
GOOD = [
    b'Title\nMember,Employer,Date,Hours\n007,"A, B",1/31/2024,1.5\nNA,C,2/29/2024,(8)\nTotal,,,1\n',
    b"SSN;Year;Jan;Feb\r\n1;2024;1,5;\r\n2;2024;1.000,5;3\r\n",
    b"ID\tYear\tQuarter\tHrs\n1\t2023\t4\t5\n1\t2024\t1\t6\n",
]
PIECES = [b",", b";", b"\t", b'"', b"\n", b"\n" * 99, b"\r", b" ", b"\0", b"\xff", b"-", b"9", b"e"]
KEYWORDS = sorted(read_hours.__kwdefaults__)
edits = st.lists(
    st.tuples(
        st.integers(0, 999), st.integers(0, 4), st.sampled_from(PIECES) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=4,
)
anything = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.decimals(),
    st.text(max_size=8),
    st.binary(max_size=3),
    st.dates(),
    st.lists(st.integers(), max_size=2),
    st.sampled_from(
        ["Year", "Hours", "Member", ",", "2024-01", "Total", "", "\ud800", 1, 4, 10**5000]
    ),
)


def mutated(content, changes):
    for place, length, piece in changes:
        place %= len(content) + 1
        content = content[:place] + piece + content[place + length :]
    return content


def assert_read_or_refused(reader, source, **options):
    try:
        history = reader(source, **options)
    except InputError as error:
        assert error.__context__ is None  # noqa: PT017
    else:
        assert history.hours.shape == (len(history.members), len(history.periods))
        assert json.loads(json.dumps(history.to_dict(), allow_nan=False))["reading"]["rows_read"]
        assert "Rows read" in repr(history)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["007", "7", "NA", "null", "é"]),
            st.sampled_from(MONTHS),
            st.decimals(-50, 400, places=3),
        ),
        max_size=30,
    ),
    st.randoms(),
)
def test_any_layout_and_order_gives_the_decimal_sums(read, workbook, entries, random):
    entries = entries + [("A", month, Decimal(1)) for month in MONTHS]
    random.shuffle(entries)
    sums = defaultdict(Decimal)
    for member, month, hours in entries:
        sums[member, month] += hours
    members = sorted({member for member, _ in sums})
    table = [[float(sums.get((member, month), nan)) for month in MONTHS] for member in members]
    expected = History(hours=table, members=members, periods=MONTHS)

    long = [["Member", "Month", "Hours"]] + [[m, t, float(h)] for m, t, h in entries]
    wide = [["Member", *MONTHS]]
    wide += [[m] + [float(h) if t == month else "" for month in MONTHS] for m, t, h in entries]
    for rows in (long, wide):
        try:
            text = read("\n".join(",".join(map(str, row)) for row in rows))
        except InputError as error:
            assume("may be a total" not in str(error))  # a few rows can add up by chance
            raise
        frame = pd.DataFrame(rows[1:], columns=rows[0])
        for history in (text, read(workbook(Hours=rows)), read_hours(frame)):
            assert history == expected
            assert history.reading.rows_read == len(entries)
            assert history.reading.rows_merged == len(entries) - len(sums)
            assert history.reading.rows_repeated == len(entries) - len(set(entries))


@given(st.sampled_from([b"", b"ID,Month,Hours\n", b"PK\x03\x04", b"\xff\xfe"]), st.binary())
def test_arbitrary_bytes(read, start, rest):
    assert_read_or_refused(read, start + rest)


@settings(max_examples=150)
@given(st.sampled_from(GOOD), edits)
def test_mutated_text(read, content, changes):
    assert_read_or_refused(read, mutated(content, changes))


@given(st.integers(0, 20), edits)
def test_mutated_workbooks(read, workbook, target, changes):
    book = workbook(Hours=[["ID", "Date", "Hours"], ["A", datetime.date(2024, 1, 31), 5]])
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream, "w") as archive:
        for number, name in enumerate(source.namelist()):
            chosen = number == target or (target > 10 and name.endswith("sheet1.xml"))
            archive.writestr(name, mutated(source.read(name), changes if chosen else []))
    assert_read_or_refused(read, stream.getvalue())
    assert_read_or_refused(read, mutated(book, changes))


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), anything), max_size=3), st.booleans()
)
def test_arbitrary_cells_in_a_frame(changes, wide):
    rows = [
        ["Member", "2", "1"] if wide else ["Member", "Period", "Hours"],
        ["A", 1, 5],
        ["B", 2, 6],
    ]
    for row, column, value in changes:
        rows[row][column] = value
    labels = pd.Index(rows[0], dtype=object)
    assert_read_or_refused(read_hours, pd.DataFrame(rows[1:], columns=labels, dtype=object))


@given(st.sampled_from(GOOD), st.dictionaries(st.sampled_from(KEYWORDS), anything, max_size=2))
def test_arbitrary_arguments(read, content, options):
    assert_read_or_refused(read, content, **options)
