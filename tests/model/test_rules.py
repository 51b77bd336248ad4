import numpy as np
import pytest
from hypothesis import given, settings
from oracles import rules as plain
from strategies import RULES, hours_tables

import fundsim as fs


def months_covered(rule, hours):
    return (np.flatnonzero(rule.covered([hours])) + 1).tolist()


@settings(max_examples=300)
@given(RULES, hours_tables())
def test_covered_is_the_plain_loop(rule, hours):
    assert np.array_equal(rule.covered(hours), plain.covered(rule, hours))


def test_reaching_300_in_march_gives_cover_from_may():
    bank = fs.HourBank(charge=120, cap=1000, initial=300, lag=1, forfeit_after=12)
    assert months_covered(bank, [100, 100, 100, 0, 0, 0, 0, 0]) == [5, 6]


def test_a_quarterly_bank_covers_may_to_july():
    bank = fs.HourBank(charge=360, cap=720, every=3, first=5, lag=1)
    assert months_covered(bank, [120, 120, 120] + [0] * 9) == [5, 6, 7]


def test_the_longer_window_covers_april_to_june():
    # Period 1 is February, so April is period 15.
    calendar = {"lag": 2, "every": 3, "first": 15}
    quarter, year = fs.Lookback(250, 3, **calendar), fs.Lookback(1000, 12, **calendar)
    hours = [80] * 8 + [175] + [70, 70, 60] + [0] * 8
    assert (sum(hours[9:12]), sum(hours[:12])) == (200, 1015)
    assert {15, 16, 17} <= set(months_covered(fs.AnyOf(quarter, year), hours))
    assert not {15, 16, 17} & set(months_covered(quarter, hours))
    assert 18 not in months_covered(fs.AnyOf(quarter, year), hours)


def test_a_dollar_bank_credits_its_own_rate():
    bank = fs.HourBank(charge=1100, cap=6600, initial=1979, lag=1, credit=7.61)
    assert months_covered(bank, [260.05, 0, 0, 0]) == []  # $1,978.98
    assert months_covered(bank, [260.06, 0, 0, 0]) == [3]


def test_a_forfeit_takes_the_balance_and_the_standing():
    hours = [300, 0, 0, 0, 0, 120, 0]
    bank = fs.HourBank(charge=120, cap=1000, initial=300)
    assert months_covered(bank, hours) == [2, 3, 7]
    assert months_covered(bank.replace(forfeit_after=3), hours) == [2, 3]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("rule", [fs.Lookback(350, 3), fs.HourBank(350, 1000)])
def test_decimals_that_total_the_threshold_qualify(rule, dtype):
    assert 117.1 + 139.2 + 93.7 < 350
    hours = np.array([[117.1, 139.2, 93.7, 0], [117.1, 139.2, 93.69, 0]], dtype)
    assert rule.covered(hours)[:, 3].tolist() == [True, False]


def test_nan_counts_as_no_hours_and_shapes_are_kept():
    rule = fs.Lookback(100, 2)
    assert rule.covered([np.nan, 100, np.nan, 0, 0]).tolist() == [False, False, True, True, False]
    assert rule.covered(fs.History(hours=[[100, 0]])).tolist() == [[False, True]]
    assert rule.covered(np.empty((0, 4))).shape == (0, 4)
    assert fs.HourBank(1, 1).covered(np.empty((3, 0))).shape == (3, 0)


@pytest.mark.parametrize("hours", [[[np.inf]], [["123-45-6789", 1]], 5, np.ones((1, 1, 1))])
def test_bad_hours_are_refused_without_being_shown(hours):
    with pytest.raises(fs.InputError, match="hours") as error:
        fs.Lookback(1, 1).covered(hours)
    assert "6789" not in str(error.value)


def test_initial_follows_the_charge_unless_it_was_set_apart():
    assert fs.HourBank(120, 500).replace(charge=130).initial == 130
    assert fs.HourBank(120, 500, initial=300).replace(charge=130).initial == 300
