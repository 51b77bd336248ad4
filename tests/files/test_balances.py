"""Members' bank balances, however the table is saved."""

import pandas as pd
import pytest

import fundsim as fs
from fundsim._files.balances import read_balances, read_member_balances

CLEAN = "Member ID,Balance,Covered\n007,1200.5,yes\n012,0,no\n031,300,yes\n"
OPENING = fs.Opening(balances=[1200.5, 0, 300], covered=[True, False, True])


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (path := tmp_path / "banks").write_text(text)
        return path

    return saved


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("007", '="007"').replace("012", " 012 "),
        CLEAN.replace("1200.5", "1200:30").replace("Balance", "Bank balance"),
        CLEAN.replace("1200.5", '"$1,200.50"').replace(",0,", ",$ -,"),
        "sep=~\n" + CLEAN.replace(",", "~"),
        CLEAN.replace(",", "   "),
        f"Banks\n\n{CLEAN}\nPrinted 1 April\n",
        CLEAN.replace("031", "Member ID,Balance,Covered\n031"),
        CLEAN + "Total,1500.5,\n",
        CLEAN + "Local 47,1500.5,2\n",
        CLEAN + ",1500.5,\n",
        CLEAN.replace("Balance,Covered", "Hour Bank,Covered (Y/N)").replace("yes", "T"),
    ],
)
def test_forms_of_one_table(saved, text):
    assert read_member_balances(saved(text)) == (["007", "012", "031"], OPENING)


def test_a_frame_without_ids():
    frame = pd.DataFrame({"balance": OPENING.balances, "covered": OPENING.covered})
    assert read_member_balances(frame) == (None, OPENING)


def test_a_member_whose_balance_is_the_sum_of_the_others_is_kept(saved):
    assert read_balances(saved(CLEAN + "044,1500.5,yes")).members == 4
    assert read_balances(saved(CLEAN + "PENDING,1500.5,yes")).members == 4


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("987654321,1,no\n987654321,2,no", "row 6 has the same member"),
        (",1,no", "row 5 has no member"),
        ("9.87654E+11,1,no", "row 5 has an error or a rounded number"),
    ],
)
def test_ids_are_checked_only_where_they_are_wanted(saved, row, message):
    with pytest.raises(fs.InputError, match=message) as error:
        read_member_balances(saved(CLEAN + row))
    assert "87654" not in str(error.value)
    assert read_balances(saved(CLEAN + row)).balances[3] == 1


@pytest.mark.parametrize("row", ["044,,", "044,5,", ",5,", "044,,yes"])
def test_a_member_with_a_blank_is_not_skipped(saved, row):
    with pytest.raises(fs.InputError, match="row 5"):
        read_balances(saved(CLEAN + row))
