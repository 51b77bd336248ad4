"""The exact risk to a stated error."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from funds import CASES, assert_within_4_errors, reference_fund, seasonal
from scipy import special

import fundsim as fs
from fundsim._analysis import precision

ECONOMY = fs.Economy(0.125, 0.988)


@pytest.fixture
def eager(monkeypatch):
    """Two phases however small the job, so that the tests can be quick."""
    monkeypatch.setattr(precision, "_WORTH_SETTING_UP", 1e-9)


def plain_paths(risk):
    return risk.value * (1 - risk.value) / risk.stderr**2


def test_a_reference_fund():
    fund, horizon = reference_fund("economy")
    risk, truth = fs.ruin_probability(fund, horizon, rtol=0.003, rng=1), CASES["economy"]["exact"]
    assert_within_4_errors(risk, truth["ruin_probability"], truth["stderr"])
    assert risk.stderr < 0.00305 * risk.value
    assert risk.exact_paths < plain_paths(risk) / 10


def test_its_errors_match_its_stderr_where_the_truth_is_known(eager):
    """With no premium, the first month's change is normal."""
    money = {"premium": 0, "expenses": 40 * 1100, "reserve": 10_000}
    fund = seasonal(workers=40, hours=fs.NormalHours(140, 45), economy=ECONOMY, **money)
    sd = 8.39 * np.hypot(40 * 140 * 0.125, 45 * np.sqrt(40))
    truth = special.ndtr(-(10_000 + 40 * (8.39 * 140 - 1100)) / sd)
    risks = [fs.ruin_probability(fund, 1, rtol=0.02, rng=seed, threads=1) for seed in range(25)]
    scores = np.array([(risk.value - truth) / risk.stderr for risk in risks])
    assert all(risk.exact_paths < plain_paths(risk) / 2 for risk in risks)
    assert abs(scores.mean()) < 4 / np.sqrt(25)
    assert abs(scores.std(ddof=1) - 1) < 4 / np.sqrt(2 * 24)


@pytest.mark.parametrize(
    "changes",
    [
        {"workers": 12, "expenses": 840, "reserve": 22_000, "rule": fs.HourBank(140, 300)},
        {
            "workers": 300,
            "premium": fs.Trend(700, 0, sd=0.04),
            "claims": fs.Claims(1200, cv=3, stop_loss=20_000, error=0.05),
            "interest": fs.Returns(0.04, 0.1, 0.5),
            "expenses": 0,
            "reserve": 550_000,
            "floor": 1,
            "policy": fs.Policy(6, 0.05),
        },
    ],
    ids=["a dozen members", "the whole ledger"],
)
def test_it_is_unbiased_where_the_guess_is_poor(eager, changes):
    fund = seasonal(economy=ECONOMY.replace(headcount=0.3), premium=1200).replace(**changes)
    risk = fs.ruin_probability(fund, 24, rtol=0.015, rng=1)
    plain = fs.simulate(fund, 24, paths=100_000, rng=2).ruin_probability
    assert_within_4_errors(risk, plain.value, plain.stderr)
    assert risk.exact_paths < 0.9 * plain_paths(risk)


def test_with_nothing_to_gain_it_makes_the_plain_runs_and_no_more():
    risk = fs.ruin_probability(seasonal(), 60, rtol=0.04, rng=1)
    run = fs.simulate(seasonal(), 60, paths=risk.exact_paths, rng=1).ruin_probability
    assert (risk.value, risk.interval()) == (run.value, pytest.approx(run.interval()))
    assert 0.036 < risk.stderr / risk.value <= 0.04


@pytest.mark.parametrize("economy", [None, fs.Economy(0.01, 0.5)])
def test_a_risk_too_small_to_measure_gets_a_bound(economy, monkeypatch):
    monkeypatch.setattr(precision, "SEARCH", 1e8 if economy is None else 1e10)
    risk = fs.ruin_probability(seasonal(workers=1000, reserve=1e8, economy=economy), 24, rng=1)
    assert risk.value == 0 < risk.interval()[1] < 0.002
    assert "too small to measure; under" in risk.note


def test_certain_ruin():
    assert fs.ruin_probability(seasonal(reserve=-1e6, economy=ECONOMY), 12, rng=1).value == 1


def test_a_seed_gives_one_answer_and_progress_runs_forwards(eager):
    fund, calls = seasonal(economy=ECONOMY, reserve=2e6), []
    alone = fs.ruin_probability(
        fund, 24, rng=1, threads=1, progress=lambda *each: calls.append(each)
    )
    with ThreadPoolExecutor(3) as pool:
        assert fs.ruin_probability(fund, 24, rng=1, executor=pool) == alone
    done, total = np.array(calls).T
    assert (np.diff(done) >= 0).all()
    assert (done <= total).all()
    assert done[-1] == total[-1] > 256


@pytest.mark.parametrize("bad", [{"rtol": -1}, {"rtol": 0, "atol": 0}, {"atol": "x"}])
def test_bad_targets(bad):
    with pytest.raises(fs.InputError, match="tol"):
        fs.ruin_probability(seasonal(), 12, **bad)
