import numpy as np
import pytest
from funds import SEASONS, assert_within_4_errors, made_up_history, seasonal

import fundsim as fs

both_methods = pytest.mark.parametrize("method", ["exact", "asymptotic"])
LIVES = fs.InjuredLives([70, 80], 500, fs.mortality.LifeTable.builtin("us_life_1969_71_total"))


def assert_row_is_run(row, fund, horizon, **options):
    run = fs.simulate(fund, horizon, **options)
    figures = [
        run.ruin_probability,
        run.time_to_ruin,
        run.average_covered_mean,
        run.average_covered_var,
    ]
    names = ["ruin_probability", "time_to_ruin", "average_covered_mean", "average_covered_var"]
    np.testing.assert_array_equal(
        [row[name] for name in names], [figure.value for figure in figures]
    )
    assert row["ruin_stderr"] == run.ruin_probability.stderr


@both_methods
@pytest.mark.parametrize("extra", [{}, {"economy": fs.Economy(0.02, 0.9), "injured": LIVES}])
def test_every_point_equals_simulate(method, extra):
    grid = {
        "reserve": [9e4, 6e4],
        "rule.periods": [3, 2],
        "premium": [1378, 1390.5],
        "workers": [150, 200],
    }
    fund, options = seasonal(**extra), {"paths": 700, "rng": 3, "method": method}
    table = fs.sweep(fund, 24, grid, **options)
    assert list(table.columns[:4]) == list(grid)
    assert len(table.drop_duplicates(list(grid))) == 16
    for row in table.to_dict("records"):
        changes = {name: row[name] for name in ("reserve", "premium", "workers")}
        point = fund.replace(rule=fs.Lookback(350, row["rule.periods"]), **changes)
        assert_row_is_run(row, point, 24, **options)


BANK, TREND = fs.HourBank(140, 300), fs.Trend(1378, 0.01)


@pytest.mark.parametrize(
    ("start", "name", "value", "changes"),
    [
        ({}, "interest", 0.2, {"interest": 0.2}),
        ({}, "expenses.rate", 0.2, {"expenses": fs.Trend(14_000, 0.2)}),
        ({"premium": TREND}, "premium", 1370, {"premium": fs.Trend(1370, 0.01)}),
        (
            {"expenses": [7e3] + [7.1e3] * 23},
            "expenses",
            14e3,
            {"expenses": [14e3] + [14.2e3] * 23},
        ),
        ({}, "hours.sd", 46, {"hours": fs.NormalHours(SEASONS, 46)}),
        (
            {"economy": fs.Economy(0.1, 0.9)},
            "economy.start",
            -1,
            {"economy": fs.Economy(0.1, 0.9, -1)},
        ),
        ({"rule": BANK}, "rule.charge", 170, {"rule": fs.HourBank(170, 300)}),
        (
            {"rule": fs.AnyOf(BANK, BANK)},
            "rule.1.cap",
            900,
            {"rule": fs.AnyOf(BANK, fs.HourBank(140, 900))},
        ),
        (
            {"hours": fs.ResampledHours(made_up_history())},
            "rule.lag",
            2,
            {"rule": fs.Lookback(350, 3, 2)},
        ),
    ],
)
def test_what_each_name_changes(start, name, value, changes):
    fund = seasonal(reserve=1e5, **start)
    (row,) = fs.sweep(fund, 24, {name: [value]}, paths=300, rng=1).to_dict("records")
    assert_row_is_run(row, fund.replace(**changes), 24, paths=300, rng=1)


@both_methods
def test_risk_never_rises_with_the_reserve(method):
    grid = {"reserve": np.linspace(0, 3e5, 301)}
    table = fs.sweep(seasonal(interest=0.05), 60, grid, paths=2000, method=method)
    assert table.ruin_probability.is_monotonic_decreasing
    assert table.ruin_probability.nunique() > 100
    assert table.equals(
        fs.sweep(
            seasonal(interest=0.05), 60, grid, paths=2000, method=method, rng=table.attrs["seed"]
        )
    )


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"rule.periods": [3, 2.5]}, "at rule.periods = 2.5: periods must"),
        ({"workers": [9], "premium": [1, -1]}, "at workers = 9, premium = -1"),
        ({"premium.rate": [0, 1]}, "premium grows past"),
        ({"rule.hour": [1]}, "did you mean 'rule.hours'"),
        ({"economy.sd": [0.1]}, "a parameter of this fund"),
        ({"reserve": []}, "1 to 100,000"),
        ({"reserve": range(10**6)}, "1 to 100,000"),
        ({"reserve": range(10**30)}, "at most 10,000,000 numbers"),
        ({"reserve": range(1000), "premium": range(1000)}, "1,000,000 points"),
        ({}, "grid must be"),
    ],
)
def test_each_point_is_checked_before_any_is_run(grid, message):
    with pytest.raises(fs.InputError, match=message):
        fs.sweep(seasonal(), 1200, grid, progress=pytest.fail)


@both_methods
def test_ten_more_hours(method):
    before, after = seasonal(reserve=60_000), seasonal(reserve=60_000, rule=fs.Lookback(360, 3))
    change = fs.compare(before, after, 24, rng=1, method=method)
    lost = fs.moments(after, 24).average_covered_mean - fs.moments(before, 24).average_covered_mean
    assert_within_4_errors(change.covered_change, lost)
    assert change.covered_change.stderr <= change.before.average_covered_mean.stderr / 2
    gap = change.after.ruin_probability.value - change.before.ruin_probability.value
    assert change.risk_change.value == pytest.approx(gap)
    assert change.risk_change.interval()[1] < 0


def test_a_design_against_itself():
    change = fs.compare(seasonal(), seasonal(), 60, paths=1000)
    assert (change.risk_change.value, change.covered_change.value) == (0, 0)
    assert change.risk_change.interval()[1] > 0


def test_designs_on_different_calendars_are_each_given_their_own(ax):
    monthly = seasonal(start="2026-01")
    quarterly = monthly.replace(
        periods_per_year=4, hours=fs.NormalHours(420, 90), rule=fs.Lookback(350, 1), premium=4100
    )
    with pytest.warns(fs.FundsimWarning, match="each fund's own periods"):
        change = fs.compare(monthly, quarterly, 12, paths=50)
    spans = "Over 12 months (2026-01 to 2026-12) 12 quarters (2026-01 to 2028-10)"
    assert spans in " ".join(repr(change).split())
    assert "after: 12 quarters" in change.plot(ax).get_xlabel()
    later = repr(fs.compare(monthly, monthly.replace(start="2027-01"), 1, paths=50))
    assert "before runs for 1 month (2026-01), and after for 1 month (2027-01)" in later


def test_the_gap_between_engines_closes():
    table = fs.engine_gap(seasonal(), 12, [5, 500], rng=1)
    assert table.asymptotic.tolist() == [0.05, 0.05]
    assert table.gap[0] - table.gap[1] > 4 * np.hypot(*table.gap_stderr)
