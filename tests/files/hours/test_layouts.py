"""Reports and pivot tables give the hours that a clean file gives, or a message."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest

from fundsim import History, read_hours

MONTHS = ["2024-01", "2024-02", "2024-03"]
IDS, NAMES = ["007", "012", "031", "044"], ["Al Day", "Bo Ek", "Cy Fox", "Di Gee"]
HOURS = np.array([[137.5, 120, 160], [80, 95.25, 0], [152, 148, 171.75], [40, 0, 66]])
EXPECTED = History(hours=HOURS, members=IDS, periods=MONTHS)
LONG = [
    [member, *cell] for i, member in enumerate(IDS) for cell in zip(MONTHS, HOURS[i], strict=True)
]
HEADER = ["Member", "Month", "Hours"]


def csv(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def wide(rows):
    return csv(["Member", *MONTHS], *([label, *hours] for label, hours in rows))


def by_member(rows):
    return csv(HEADER, *([who, *cell] for who, h in rows for cell in zip(MONTHS, h, strict=True)))


def by_month(rows):
    return csv(HEADER, *([who, month, h[t]] for t, month in enumerate(MONTHS) for who, h in rows))


layouts = pytest.mark.parametrize("layout", [wide, by_member, by_month])


@layouts
@pytest.mark.parametrize("members", [IDS, NAMES], ids=["ids", "names"])
@pytest.mark.parametrize("label", ["All", "Total time", "Whole fund", "Local 47", ""])
@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_grand_total_under_any_label(read, layout, members, label, place):
    rows = list(zip(members, HOURS, strict=True))
    rows.insert(place, (label, HOURS.sum(axis=0)))
    history = read(layout(rows))
    assert history == History(hours=HOURS, members=members, periods=MONTHS)
    assert history.reading.rows_total == (1 if layout is wide else 3)


@layouts
@pytest.mark.parametrize("members", [IDS, NAMES], ids=["ids", "names"])
@pytest.mark.parametrize(
    "labels", ["Alder|Birch|", "Total Alder|Total Birch|All", "||", "A|B|Fund"]
)
@pytest.mark.parametrize("way", [1, -1], ids=["below", "above"])
def test_subtotals_under_any_label(read, layout, members, labels, way):
    one, two, grand = labels.split("|")
    rows = list(zip(members, HOURS, strict=True))
    rows = [*rows[:2], (one, HOURS[:2].sum(axis=0)), *rows[2:], (two, HOURS[2:].sum(axis=0))]
    expected = History(hours=HOURS, members=members, periods=MONTHS)
    assert read(layout(rows[::way])) == expected
    assert read(layout([*rows[::way], (grand, HOURS.sum(axis=0))])) == expected


@pytest.mark.parametrize("period", ["", "All", "2024", "Q1 2024", "Summe"])
@pytest.mark.parametrize("named", [True, False])
def test_each_members_total_in_a_long_table(read, period, named):
    totals = [[member * named, period, HOURS[i].sum()] for i, member in enumerate(IDS)]
    rows = [row for i in range(4) for row in (*LONG[3 * i : 3 * i + 3], totals[i])]
    assert read(csv(HEADER, *rows, ["", "", HOURS.sum()])) == EXPECTED


def test_a_pivot_table_with_margins_as_it_is_and_melted(read):
    frame = pd.DataFrame(LONG, columns=HEADER)
    pivot = frame.pivot_table("Hours", "Member", "Month", aggfunc="sum", margins=True)
    assert read_hours(pivot) == read(pivot.to_csv()) == EXPECTED
    assert read_hours(pivot.melt(value_name="Hours", ignore_index=False)) == EXPECTED


def test_totals_that_are_labelled_in_another_column(read):
    kinds = (("Reg", 0.75), ("OT", 0.25), ("Total", 1))
    rows = [[*row[:2], row[2] * share, kind] for row in LONG for kind, share in kinds]
    assert read(csv([*HEADER, "Kind"], *rows)) == EXPECTED
    employed = [[*row, "Total Comfort" if row[0] == "012" else "Acme"] for row in LONG]
    assert read(csv([*HEADER, "Employer"], *employed)) == EXPECTED


@pytest.mark.parametrize("heading", ["Q1 2024", "Q1", "2024", "Total 2024", "All", "", "2024-04"])
def test_a_column_of_totals(read, heading):
    rows = [[member, *HOURS[i], HOURS[i].sum()] for i, member in enumerate(IDS)]
    assert read(csv(["Member", *MONTHS, heading], *rows)) == EXPECTED


@layouts
@pytest.mark.parametrize("members", [IDS, NAMES], ids=["ids", "names"])
@pytest.mark.parametrize(
    "hours",
    [
        [HOURS[1], HOURS[3], HOURS[1] + HOURS[3]],
        [HOURS[1], HOURS[3], HOURS[1] + HOURS[3], HOURS[0]],
        [HOURS[0], HOURS[0], HOURS[2], HOURS[2]],
        [[40] * 3, [40] * 3, [80] * 3, [160] * 3],
        [HOURS[0], HOURS[1], HOURS[3], [257.5, 100, 100]],
    ],
)
def test_a_member_whose_hours_happen_to_add_up_is_kept(read, layout, members, hours):
    history = read(layout(list(zip(members, hours, strict=False))))
    assert history.hours.tolist() == np.array(hours).tolist()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("999", HOURS.sum(axis=0)), "row 6 adds up other rows"),
        (("All", HOURS.mean(axis=0)), "row 6 is labelled like a total"),
        (("Total Alder", HOURS.sum(axis=0) + 50), "row 6 is labelled like a total"),
        (("Max", HOURS.max(axis=0)), "row 6 is labelled like a total"),
    ],
)
def test_a_doubtful_total(refusal, row, message):
    assert message in refusal(wide([*zip(IDS, HOURS, strict=True), row]))


@layouts
def test_a_subtotal_for_only_some_groups(refusal, layout):
    rows = list(zip(IDS, HOURS, strict=True))
    assert "adds up other rows" in refusal(
        layout([*rows[:2], ("Alder", sum(HOURS[:2])), *rows[2:]])
    )


def split(*shares):
    return [[who, *np.outer(HOURS[i], shares).ravel()] for i, who in enumerate(IDS)]


def over(words, member="Member", first=""):
    upper = [cell for month in MONTHS for cell in (month, *[""] * (len(words) - 1))]
    return [member, *upper], [first, *words * 3]


@pytest.mark.parametrize(
    ("header", "shares"),
    [
        (over(["Reg", "OT"]), (0.75, 0.25)),
        (over(["Regular Hours", "Overtime Hours"], "", "Member"), (0.75, 0.25)),
        (over(["ST", "OT 1.5", "DT", "Total"]), (0.5, 0.25, 0.25, 1)),
        (over(["Hours", "Wages"]), (1, 30)),
        (over(["Reg", "OT", "Rate"], "Member", "ID"), (0.75, 0.25, 9)),
        ([["Member", *(f"{m} {w}" for m in MONTHS for w in ("Reg", "OT"))]], (0.75, 0.25)),
        ([["Member", 2024, "", ""], ["", "Jan", "Feb", "Mar"]], (1,)),
        ([["Member", 45292, "", 45323, "", 45352], ["", *["Reg", "OT"] * 3]], (0.75, 0.25)),
        ([["", 2024], ["Member", "Jan", "Feb", "Mar"]], (1,)),
        ([["Hours report", 2024], ["Member", *MONTHS]], (1,)),
    ],
)
def test_headers_of_two_rows(read, header, shares):
    assert read(csv(*header, *split(*shares))) == EXPECTED


def test_kinds_of_hours_over_months(read):
    frame = pd.DataFrame(LONG, columns=HEADER).eval("Reg = Hours * 0.75\nOT = Hours * 0.25")
    pivot = frame.pivot(index="Member", columns="Month", values=["Reg", "OT"])
    assert read_hours(pivot) == read(pivot.to_csv()) == EXPECTED


def test_parts_that_may_not_be_the_whole_are_named(read, refusal):
    for words in (["Reg", "Shift"], ["Hours", "OT"]):
        text = csv(*over(words), *split(0.75, 0.25))
        assert "may not add up to the period's hours; give hours=" in refusal(text)
        assert read(text, hours=words) == EXPECTED
    assert "given as hours=" in refusal(text, hours=["OT", "DT"])


def test_regular_and_overtime_columns(read, refusal):
    rows = [[*row[:2], row[2] * 0.75, row[2] * 0.25 or "", row[2]] for row in LONG]
    text = csv(["Member", "Month", "Reg Hours", "OT Hours", "Total"], *rows)
    history = read(text, hours=["Reg Hours", "ot hours"])
    assert (history, history.reading.rows_merged) == (EXPECTED, 0)
    assert read(text, hours=("Reg Hours", "OT Hours", "Total")) == EXPECTED
    assert read(csv([*HEADER, "", ""], ["", "", "Reg", "OT", "Total"], *rows)) == EXPECTED
    assert "or a list of those to add up" in refusal(text)
    assert "or a list" in refusal(csv([*HEADER, "Overtime", "Other"], *rows))
    assert "different columns" in refusal(text, hours=["Total", "Total"])


def test_a_year_over_july_to_june_is_not_believed(refusal):
    text = csv(["Member", 2024, "", ""], ["", "Nov", "Dec", "Jan"], *split(1))
    assert "may not be calendar years" in refusal(text)


def test_ids_on_a_groups_first_row(read, refusal):
    rows = [[who * (month == MONTHS[0]), month, hours] for who, month, hours in LONG]
    totals = [["", month, total] for month, total in zip(MONTHS, HOURS.sum(axis=0), strict=True)]
    apart = [r for i in range(4) for r in ([IDS[i]], *(["", *x[1:]] for x in LONG[3 * i :][:3]))]
    for body in (rows, [*rows, *totals], [*rows[:4], HEADER, *rows[4:], ["", "", 1170.5]], apart):
        assert read(csv(HEADER, *body), fill_members=True) == EXPECTED
    assert re.search("row 3 has no member.*fill_members=True", refusal(csv(HEADER, *rows)))
    assert "row 2 has no member" in refusal(csv(HEADER, *rows[1:]), fill_members=True)
    shares = [
        (who * (s == 0.75), HOURS[i] * s) for i, who in enumerate(IDS) for s in (0.75, 0.25, 1)
    ]
    assert read(wide(shares), fill_members=True) == EXPECTED
    assert read(wide([r for n, r in enumerate(shares) if n % 3 < 2]), fill_members=True) == EXPECTED


@pytest.mark.parametrize("form", ['="007"', '"=""007"""', "'007", '=T("007")', "\u200b007"])
def test_an_id_guarded_from_a_spreadsheet(read, form):
    assert read(csv(HEADER, *LONG).replace("007", form, 1)) == EXPECTED


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Employee?", "Yes|No"),
        ("Employee", "Y|N"),
        ("Member", "TRUE|FALSE"),
        ("Member", "1|0"),
        ("Member", "x|x"),
        ("Employee", "12.50|14.25"),
        ("Worker", "Full-time|Part-time"),
    ],
)
def test_answers_are_not_members(read, refusal, heading, cells):
    rows = [[*row, cells.split("|")[row[0] < "02"]] for row in LONG]
    text = csv(["Badge", "Month", "Hours", heading], *rows)
    assert re.search("yes.*no.*member=", refusal(text))
    assert read(text, member="Badge") == EXPECTED


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("Pay Period", "{}"),
        ("Year,Pay Period", "2024,{}"),
        ("Pay Period", "2024-0{}"),
        ("Pay Period", "PP{}"),
        ("Payroll Period #", "{}"),
        ("Week", "{}"),
    ],
)
def test_pay_periods_need_dates(refusal, heading, form):
    rows = [["A", form.format(number), 80] for number in range(1, 9)]
    assert "dates are needed" in refusal(csv(["Member", heading, "Hours"], *rows))


def test_pay_periods_that_are_dated_or_counted(read):
    assert read(csv(["Member", "Pay Period", "Hours"], *LONG)) == EXPECTED
    assert read("ID,Pay Period,Hours\nA,1,80", periods_per_year=26).periods_per_year == 26


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("137:30", 137.5),
        ("137:30:36", 137.51),
        ("-0:45", -0.75),
        ('"1,250:15"', 1250.25),
        ("137h 30m", 137.5),
        ("5 days 17:30:00", 137.5),
    ],
)
def test_hours_and_minutes(read, cell, hours):
    assert read(f"ID,Year,Hours\nA,2024,{cell}\nB,2024,8.5").hours.tolist() == [[hours], [8.5]]


@pytest.mark.parametrize("cell", ["137:75", "7:3", "9:00 AM", "$137", "50%"])
def test_what_is_no_duration(refusal, cell):
    assert "is not a number" in refusal(f"ID,Year,Hours\nA,2024,{cell}")


def test_durations_in_a_frame():
    frame = pd.DataFrame(LONG, columns=HEADER)
    assert read_hours(frame.assign(Hours=pd.to_timedelta(frame["Hours"], "h"))) == EXPECTED
    short = pd.DataFrame([["A", 1, datetime.time(7, 30)]], columns=HEADER)
    assert read_hours(short).hours.tolist() == [[7.5]]


def test_a_history_of_zeros(refusal):
    assert "no hours at all" in refusal("ID,Month,Hours\nA,2024-01,0\nB,2024-01,0")


@pytest.mark.parametrize("label", ["Both", "All", ""])
@pytest.mark.parametrize("way", [1, -1], ids=["below", "above"])
def test_a_total_among_a_members_own_rows(read, label, way):
    kinds = (("Reg", 0.75), ("OT", 0.25), (label, 1))[::way]
    rows = [[*row[:2], row[2] * share, kind] for row in LONG for kind, share in kinds]
    assert read(csv([*HEADER, "Kind"], *rows)) == EXPECTED


def test_hours_that_are_shared_out_evenly_are_kept(read):
    rows = [[*row[:2], row[2] * share] for row in LONG for share in (0.5, 0.25, 0.25)]
    assert read(csv(HEADER, *rows)) == EXPECTED


@layouts
def test_a_summary_by_employer_after_the_members(read, layout):
    summary = ("Alder", sum(HOURS[::2])), ("Birch", sum(HOURS[1::2]))
    assert read(layout([*zip(IDS, HOURS, strict=True), *summary])) == EXPECTED


@layouts
@pytest.mark.parametrize(
    "rows",
    [
        [("Riverside", HOURS.sum(axis=0) + 40)],
        [("Riverside", HOURS.sum(axis=0).round(-2))],
        [("Total", HOURS.sum(axis=0)), ("Contributions due", HOURS.sum(axis=0) * 9)],
        [("Headcount", [4, 3, 3])],
    ],
)
def test_a_summary_that_does_not_add_up_is_no_member(refusal, layout, rows):
    assert "total" in refusal(layout([*zip(IDS, HOURS, strict=True), *rows]))


def test_a_member_without_an_id_is_kept(read):
    rows = zip([*IDS[:3], "PENDING"], HOURS, strict=True)
    assert read(wide(rows)).hours.tolist() == HOURS.tolist()


def test_a_pivot_table_by_year_quarter_and_month(read):
    frame = pd.DataFrame(LONG, columns=HEADER).assign(Year=2024, Quarter="Q1")
    for levels in (["Year", "Month"], ["Year", "Quarter", "Month"]):
        pivot = frame.pivot_table("Hours", "Member", levels, aggfunc="sum", margins=True)
        assert read_hours(pivot) == read(pivot.to_csv()) == EXPECTED


def test_the_furniture_of_a_printed_report(read):
    rule = ["-----"] * 3
    rows = HEADER, rule, ["Employer: Acme"], *LONG[:6], ["Page 1 of 2"], HEADER, *LONG[6:]
    assert read(csv(*rows)) == EXPECTED
    header, rows = over(["Reg", "OT"]), split(0.75, 0.25)
    assert read(csv(*header, *rows[:2], *header, *rows[2:])) == EXPECTED


def test_filling_down_takes_dittos_and_stops_at_totals_and_names(read, refusal):
    rows = [[who if month == MONTHS[0] else "ditto", month, hours] for who, month, hours in LONG]
    assert read(csv(HEADER, *rows), fill_members=True) == EXPECTED
    assert "fill_members=True" in refusal(csv(HEADER, *rows))
    totals = [["Total" * (not t), "", MONTHS[t], HOURS[:, t].sum()] for t in range(3)]
    text = csv(["Employer", *HEADER], *(["", *row] for row in rows), *totals)
    assert read(text, fill_members=True) == EXPECTED
    text = "ID,Name,Month,Hours\n7,Al Day,2024-01,5\n,Bo Ek,2024-01,6"
    assert "row 3 has no member" in refusal(text, fill_members=True)


@pytest.mark.parametrize("months", ["Januar|Februar|März", "ene|feb|mar", "janv.|févr.|mars"])
def test_months_in_other_languages(read, months):
    header = ["Member", *(f"{month} 2024" for month in months.split("|"))]
    assert read(csv(header, *split(1))) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        ["Member", "Jan 2024", "Feb 2024", "Mrach 2024"],
        ["Member", *MONTHS[:2], "2024-03 (est.)"],
        [*HEADER, "Double Time"],
        [*HEADER, "Minutes"],
    ],
)
def test_hours_are_not_passed_over(refusal, header):
    rows = [[*row, 30] for row in LONG] if "Hours" in header else split(1)
    assert re.match("column 4.* may", refusal(csv(header, *rows)))


def test_units_and_dashes_in_cells(read):
    text = "ID,Year,Hours\nA,2024,7.5 hrs\nB,2024,-\nC,2024,2 hours 30 minutes"
    assert read(text).hours.tolist() == [[7.5], [0], [2.5]]


def test_codes_that_group_members_are_not_members(refusal):
    rows = [[badge, "2024-01", 140 + badge, "AB"[badge % 2]] for badge in range(6)]
    assert "member=" in refusal(csv(["Badge", "Month", "Hours", "Employee"], *rows))


def test_an_id_written_both_as_a_whole_number_and_as_a_decimal(tmp_path):
    path = tmp_path / "hours.csv"
    path.write_text(csv(HEADER, ["1007", MONTHS[0], 80], ["1007.0", MONTHS[1], 95]))
    with pytest.raises(ValueError, match=r"row 3 has an ID with \.0"):
        read_hours(path)
    path.write_text(csv(HEADER, ["1007.0", MONTHS[0], 80], ["1007.1", MONTHS[0], 95]))
    assert read_hours(path).members == ("1007.0", "1007.1")
