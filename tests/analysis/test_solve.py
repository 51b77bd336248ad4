import re

import numpy as np
import pytest
from funds import SEASONS, assert_within_4_errors, made_up_history, seasonal

import fundsim as fs


def assert_fresh_paths_give(fund, risk, paths, horizon=24, **options):
    fresh = fs.simulate(fund, horizon, paths=20_000, rng=2, **options).ruin_probability
    assert_within_4_errors(fresh, risk, np.sqrt(risk * (1 - risk) / paths))


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
@pytest.mark.parametrize(
    "parameter", ["reserve", "premium", "contribution_rate", "expenses", "rule.hours"]
)
def test_fresh_paths_at_the_answer_give_the_risk(parameter, method):
    found = fs.solve(seasonal(), 24, parameter, risk=0.1, rng=1, method=method)
    assert found.stderr > 0
    assert found.note == ""
    assert_fresh_paths_give(found.fund, 0.1, 10_000, method=method)


@pytest.mark.parametrize(
    ("parameter", "changes"),
    [
        ("rule.charge", {"rule": fs.HourBank(140, 300), "economy": fs.Economy(0.05, 0.9)}),
        ("premium", {"hours": fs.ResampledHours(made_up_history()), "premium": fs.Trend(1, 0.04)}),
        ("premium", {"premium": 0}),
        ("premium.rate", {}),
        ("premium", {"premium": [0] + [1000] * 23}),
    ],
)
@pytest.mark.filterwarnings("ignore:Outgo is about")
def test_other_models(parameter, changes):
    found = fs.solve(seasonal(**changes), 24, parameter, risk=0.1, paths=2000, rng=1)
    assert_fresh_paths_give(found.fund, 0.1, 2000)


def test_a_risk_that_jumps_gives_the_safe_side():
    fund = seasonal(
        workers=1, hours=fs.NormalHours(140, 0), contribution_rate=10, expenses=0, reserve=1200
    )
    found = fs.solve(fund, 12, "premium", risk=0.1, paths=100)
    assert 1500 - 1e-5 < found.value < 1500
    assert re.match(r"the risk jumps from 0% at 1499\.9.* to 100% at 1500", found.note)


@pytest.mark.parametrize(
    ("changes", "parameter", "options", "message"),
    [
        ({"expenses": 1e6}, "premium", {}, "no value of premium .* down to 10%"),
        ({"premium": 1}, "rule.hours", {}, "every value of rule.hours .* below 10%"),
        ({}, "reserve", {"bounds": (0, 10)}, "no value of reserve from 0 to 10"),
        ({}, "premium", {"risk": 0.001}, "too few"),
        ({"hours": fs.NormalHours(SEASONS, 30)}, "hours.mean", {}, "not monotone"),
        ({}, "workers", {}, "use sweep"),
        ({}, "premium", {"bounds": (2, 1)}, "bounds"),
        ({}, "premium", {"risk": 5}, "risk"),
    ],
)
def test_it_says_when_there_is_no_answer(changes, parameter, options, message):
    with pytest.raises(fs.InputError, match=message):
        fs.solve(
            seasonal(**changes), 24, parameter, **{"risk": 0.1, "paths": 500, "rng": 1} | options
        )


def test_progress_never_goes_back_and_ends_whole():
    calls = []
    fs.solve(
        seasonal(),
        24,
        "rule.hours",
        risk=0.1,
        paths=500,
        progress=lambda *state: calls.append(state),
    )
    done, total = np.transpose(calls)
    assert (np.diff(done) >= 0).all()
    assert (done <= total).all()
    assert done[-1] == total[-1]


def test_the_frontier():
    table = fs.frontier(seasonal(), 24, [300, 350, 400, 9000], risk=0.1, paths=2000, rng=1)
    assert table.premium[:3].is_monotonic_increasing
    for row in table[:3].to_dict("records"):
        fund = seasonal(rule=fs.Lookback(row["rule.hours"], 3), premium=row["premium"])
        assert_fresh_paths_give(fund, 0.1, 2000)
        share = fs.Estimate(row["covered_share"], row["covered_share_stderr"])
        assert_within_4_errors(share, fs.moments(fund, 24).coverage_probability.mean())
    assert np.isnan(table.premium[3])
    assert "every value" in table.note[3]
