import copy
import dataclasses
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from fundsim import InputError
from fundsim._model.history import History

HOURS = [[100, nan, 140], [nan, 50, nan]]


def test_hours_alone_are_enough_and_a_gap_is_zero():
    history = History(hours=HOURS)
    assert_array_equal(history.hours, [[100, 0, 140], [nan, 50, nan]])
    assert (history.members, history.periods) == (("1", "2"), ("1", "2", "3"))
    assert (history.periods_per_year, history.first_season, history.next_season) == (12, 0, 3)
    assert history.active.tolist() == [True, False]


@pytest.mark.parametrize(
    ("periods", "calendar"),
    [
        (["2023-11", "2023-12", "2024-01"], (12, 10, 1)),
        (["2023-Q2", "2023-Q3", "2023-Q4"], (4, 1, 0)),
        (["1980", "1981", "1982"], (1, 0, 0)),
        (["17", "18", "19"], (12, 4, 7)),
        (["0", "1", "2"], (12, 0, 3)),
    ],
)
def test_labels_settle_the_calendar(periods, calendar):
    history = History(hours=HOURS, periods=periods)
    assert (history.periods_per_year, history.first_season, history.next_season) == calendar


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hours": [1, 2]}, "shaped"),
        ({"hours": [[]]}, "shaped"),
        ({"hours": [["a"]]}, "numbers"),
        ({"hours": [[1, np.inf]]}, r"hours\[0, 1\]"),
        ({"hours": [[1], [nan]]}, r"hours\[1\] is all NaN"),
        ({"hours": [[1, nan]]}, r"hours\[:, 1\] is all NaN"),
        ({"members": ["a"]}, "2 strings"),
        ({"members": "ab"}, "2 strings"),
        ({"members": ["a", "a"]}, "differ"),
        ({"periods": ["2024-01", "2024-02", "2024-04"]}, "consecutive"),
        ({"periods": ["a", "b", "c"]}, "labels such as"),
        ({"periods": ["2024-01", "2024-02", "2024-03"], "periods_per_year": 4}, "must be 12"),
        ({"periods": ["2024-01", "2024-02", "2024-03"], "first_season": 2}, "must be 0"),
        ({"periods_per_year": 0}, "periods_per_year"),
        ({"first_season": 12}, "first_season"),
        ({"reading": 3}, "reading"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        History(**{"hours": HOURS} | arguments)


def test_it_is_frozen_and_owns_its_hours():
    source = np.array(HOURS)
    history = History(hours=source)
    source[0, 0] = 1
    assert history.hours[0, 0] == 100
    assert np.isnan(source[0, 1])
    with pytest.raises(dataclasses.FrozenInstanceError):
        history.first_season = 1
    for twin in (history, pickle.loads(pickle.dumps(history)), copy.deepcopy(history)):
        assert twin == history
        assert hash(twin) == hash(history)
        assert not twin.hours.flags.writeable
    assert history != History(hours=source)
    assert history != History(hours=HOURS, first_season=1)


def test_totals_by_period():
    history = History(hours=HOURS)
    totals = {"active_members": [1, 2, 1], "total_hours": [100, 50, 140]}
    totals["mean_hours"] = [100, 25, 140]
    assert history.to_frame().to_dict("list") == totals
    exported = json.loads(json.dumps(history.to_dict(), allow_nan=False))
    assert {key: exported[key] for key in totals} == totals
    assert (exported["member_count"], exported["active_count"]) == (2, 1)


@pytest.mark.parametrize(("per_year", "most"), [(12, 744), (4, 2208), (1, 8784)])
def test_only_more_hours_than_the_clock_has_are_flagged(per_year, most):
    (flag,) = History(hours=[[most, most + 1]], periods_per_year=per_year).flags
    assert f"over {most:,} hours: 1, in period 2" in flag


def test_the_plot_shows_mean_hours(ax):
    assert History(hours=HOURS).plot(ax) is ax
    assert_array_equal(ax.lines[0].get_ydata(), [100, 25, 140])


def test_importing_the_reader_loads_nothing_heavy():
    code = "import sys, fundsim._files.hours; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True
    )
    assert not {"pandas", "matplotlib", "python_calamine"} & set(loaded.stdout.split())
