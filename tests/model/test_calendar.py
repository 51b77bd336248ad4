"""Dates: a fund's start, and rules and trends pinned to months."""

import numpy as np
import pytest
from funds import seasonal
from trades import Trade

import fundsim as fs

QUARTERLY = fs.HourBank(charge=360, cap=720, every=3, first="May", lag=1)


def changes_in(values):
    return (np.flatnonzero(np.diff(values)) + 2).tolist()


@pytest.mark.parametrize("last", ["2025-12", "2025-05", "2025-10"])
def test_a_named_month_holds_wherever_the_record_ends(last):
    history = Trade(jobs=200, last=last).history(36)
    fund = fs.Fund.from_history(
        history, rule=QUARTERLY, contribution_rate=8, premium=1100, reserve=0
    )
    run = fs.simulate(fund, 24, paths=50, rng=1)
    assert {run.dates[t - 1][5:] for t in changes_in(run.covered_mean)} == {"02", "05", "08", "11"}
    assert not any("first =" in note for note in run.notes)
    in_record = changes_in(QUARTERLY.covered(history).sum(axis=0))
    assert {history.periods[t - 1][5:] for t in in_record} == {"02", "05", "08", "11"}


def test_a_start_out_of_step_with_the_history_is_remarked_on():
    fund = seasonal(hours=fs.NormalHours.fit(Trade(jobs=50).history(24)), start="2026-05")
    with pytest.warns(fs.FundsimWarning, match="next period is in January"):
        fs.simulate(fund, 12, paths=1)


def test_a_number_for_first_is_explained():
    run = fs.simulate(seasonal(start="2025-06", rule=QUARTERLY.replace(first=5)), 12, paths=1)
    assert any("January, April, July and October, as first = 5" in note for note in run.notes)


@pytest.mark.parametrize(
    ("start", "step", "steps"),
    [
        ("2025-11", "January", [3, 15]),
        ("2026-01", "jan", [13, 25]),
        (None, 7, [7, 19]),
        (None, None, [13, 25]),
    ],
)
def test_when_a_trend_steps_up(start, step, steps):
    idle = {"workers": 1, "contribution_rate": 0, "premium": 0, "reserve": 0}
    fund = seasonal(expenses=fs.Trend(100, 0.1, step=step), start=start, **idle)
    paid = -fs.moments(fund, 26).change_mean
    assert changes_in(paid) == steps
    assert paid[[0, -1]] == pytest.approx([100, 121])


@pytest.mark.parametrize(
    ("start", "year", "dates"),
    [
        ("2025-11", 12, ("2025-11", "2025-12", "2026-01")),
        ("2025-Q4", 4, ("2025-Q4", "2026-Q1", "2026-Q2")),
        ("2025-11", 4, ("2025-11", "2026-02", "2026-05")),
        ("2025", 1, ("2025", "2026", "2027")),
    ],
)
def test_results_and_charts_carry_dates(start, year, dates, ax):
    fund = seasonal(start=start, periods_per_year=year)
    opened = fund.replace(opening=fs.Opening(np.full((200, 3), 140)))
    checked = fs.validate(fund, 3, paths=10, rng=1)
    for result in (checked.exact, checked.moments, fs.earned_coverage(opened, 3)):
        assert tuple(result.to_frame()["date"]) == tuple(result.to_dict()["dates"]) == dates
    assert tuple(checked.to_frame()["date"]) == dates
    assert tuple(label.get_text() for label in checked.plot(ax).get_xticklabels()) == dates
    assert f"{dates[0]} to {dates[-1]}" in repr(checked.exact)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: seasonal(rule=QUARTERLY), "needs dates"),
        (lambda: QUARTERLY.covered([1, 2, 3]), "needs dates"),
        (lambda: seasonal(premium=fs.Trend(1, 0, step="May")), "needs dates"),
        (lambda: seasonal(rule=QUARTERLY, start="2026-Q1", periods_per_year=4), "begins in May"),
        (lambda: QUARTERLY.replace(first="Ma"), "month's name"),
        (lambda: seasonal(start="May 2026"), "a label such as"),
        (lambda: seasonal(start="2026-Q1"), "cannot begin periods"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(fs.InputError, match=cause):
        make()
