"""Small files in the shapes that offices produce. `expected.json` has each one's right result."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import fundsim as fs

FOLDER = Path(__file__).parent / "files"
CASES = json.loads((FOLDER / "expected.json").read_text("utf-8"))
MESSAGES = {
    "yes-no-column.csv": "yes-or-no",
    "pay-periods.csv": "dates are needed",
    "uncalculated.xlsx": "row 2, .* never calculated",
    "one-formula.xlsx": "row 13, .* never calculated",
    "life-two-sexes.csv": "'qx', 'qy'.*column=",
}


def result_of(name):
    path, arguments = FOLDER / name, CASES[name].get("arguments", {})
    if name.startswith("life-"):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*stop at 80", fs.FundsimWarning)
            table = fs.mortality.LifeTable.read(path, **arguments)
        return {"qx_at_60": table.qx[60 - table.ages[0]], "last_age": table.ages[-1]}
    history = fs.read_hours(path, **arguments)
    totals = np.nansum(history.hours, axis=0).tolist()
    return {"members": len(history.members), "first": history.periods[0], "totals": totals}


@pytest.mark.parametrize("name", sorted(CASES.keys() - MESSAGES.keys()))
def test_a_file_that_is_read(name):
    assert result_of(name) == CASES[name]["result"]


@pytest.mark.parametrize("name", MESSAGES)
def test_a_file_that_needs_a_message(name):
    with pytest.raises(fs.InputError, match=MESSAGES[name]):
        result_of(name)
