"""The shortcut that a pilot fits: against the exact engine, the closed form, and its own errors."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from funds import assert_within_4_errors, made_up_history, seasonal
from trades import BANK, Trade

import fundsim as fs
from fundsim._engine.members import pilot

ECONOMY = fs.Economy(0.125, 0.988)
LAYOFFS = ECONOMY.replace(headcount=0.7)
MEDICAL = {"rate": 0.0, "sd": 0.03, "persistence": 0.7}
SMALL = seasonal(workers=400, expenses=0)
FUNDS = {
    "a bank": lambda: SMALL.replace(rule=BANK, premium=1180, economy=ECONOMY),
    "two windows": lambda: SMALL.replace(
        rule=fs.AnyOf(fs.Lookback(400, 3), fs.Lookback(850, 6)), premium=1650
    ),
    "resampled, in a stress": lambda: SMALL.replace(
        hours=fs.ResampledHours(made_up_history()),
        economy=fs.Stress([0.9, 1.2, 1], 0.5),
        premium=1700,
    ),
    "projected": lambda: fs.Fund.from_history(
        Trade(400, 0.2).history(),
        rule=BANK,
        contribution_rate=8.39,
        premium=1110,
        reserve=0,
        economy=LAYOFFS,
    ),
    "everything": lambda: SMALL.replace(
        economy=LAYOFFS,
        premium=fs.Trend(90, **MEDICAL),
        claims=fs.Claims(fs.Trend(1400, **MEDICAL), cv=2.4, stop_loss=1e5, error=0.03),
        interest=fs.Returns(0.04, 0.06, 0.3),
        floor=1,
        policy=fs.Policy(3, 0.02, 0.02),
    ),
    "layoffs that cancel": lambda: SMALL.replace(
        economy=ECONOMY.replace(headcount=1), premium=1450
    ),
}


def shortcut(fund, horizon, paths=20_000, **options):
    return fs.simulate(fund, horizon, paths=paths, method="asymptotic", **({"rng": 1} | options))


@pytest.mark.parametrize("name", FUNDS)
def test_it_agrees_with_the_exact_engine(name):
    fund = FUNDS[name]()
    fund = fund.replace(reserve=shortcut(fund, 30, 3000, rng=0).required_reserve(0.15).value)
    result = fs.validate(fund, 30, paths=20_000, rng=1)
    assert 0.1 < result.exact.ruin_probability.value < 0.2
    assert_within_4_errors(result.difference, 0)
    assert result.difference.stderr < 0.008
    assert result.moments is None
    assert max(result.moment_gaps["asymptotic"].values()) < 4.5  # the worst of 120
    assert "Closed form" not in repr(result)
    assert "poorly" not in repr(result)


@pytest.mark.parametrize("economy", [None, ECONOMY])
def test_a_small_crew_stands_for_a_large_fund(economy):
    fund = seasonal(workers=30_000, economy=economy)
    closed, run = fs.moments(fund, 24), shortcut(fund.replace(floor=1e-9), 24, 50_000)
    for name in ("reserve_mean", "reserve_var", "covered_mean", "covered_var"):
        gap = getattr(run, name) - getattr(closed, name)
        assert (np.abs(gap) < 4 * getattr(run, f"{name}_stderr"))[5::6].all(), name


def test_the_pilots_error_is_in_every_stated_error(monkeypatch):
    """A tiny floor takes a textbook fund through a pilot, with a closed form for the truth."""
    monkeypatch.setattr(pilot, "_FEWEST_RUNS", 64)
    monkeypatch.setattr(pilot, "_PATHS_PER_RUN", {False: 10**6})
    fund, seeds = seasonal(workers=512, expenses=0, premium=1465), 60
    fund = fund.replace(reserve=shortcut(fund, 12).required_reserve(0.2).value)
    closed, piloted = shortcut(fund, 12, 10**6), fund.replace(floor=1e-9)
    figures = {
        "risk": lambda run: run.ruin_probability,
        "reserve needed": lambda run: run.required_reserve(0.1),
        "covered": lambda run: run.average_covered_mean,
        "closing": lambda run: fs.Estimate(run.reserve_mean[-1], run.reserve_mean_stderr[-1]),
        "variance": lambda run: fs.Estimate(run.reserve_var[-1], run.reserve_var_stderr[-1]),
    }
    runs = [shortcut(piloted, 12, rng=seed, threads=1) for seed in range(seeds)]
    for name, figure in figures.items():
        truth = figure(closed).value
        scores = np.array([(figure(run).value - truth) / figure(run).stderr for run in runs])
        assert abs(np.sqrt(np.mean(scores**2)) - 1) < 4 / np.sqrt(2 * seeds), name
    risk = runs[0].ruin_probability
    assert risk.stderr > 3 * np.sqrt(risk.value * (1 - risk.value) / 20_000)
    found = fs.solve(piloted, 12, "premium", risk=0.2, paths=20_000, method="asymptotic", rng=0)
    alone = fs.solve(fund, 12, "premium", risk=0.2, paths=20_000, method="asymptotic", rng=0)
    assert found.stderr > 3 * alone.stderr


def test_it_can_differ_and_says_why():
    """One member in forty now and then has a year of enormous hours."""
    hours = np.full((40, 48), 140.0)
    hours[0, -12:] = 700
    lumpy = fs.ResampledHours(fs.History(hours=hours))
    fund = seasonal(workers=40, hours=lumpy, premium=1200, expenses=0, reserve=26_000)
    with pytest.warns(fs.ApproximationWarning, match="lopsided"):
        shortcut(fund, 24)
    assert fs.validate(fund, 24, paths=20_000, rng=1).verdict == "differ"


def test_too_few_in_doubt():
    with pytest.warns(fs.ApproximationWarning, match="Too few workers are in doubt"):
        shortcut(seasonal(workers=12, expenses=0, rule=fs.HourBank(140, 300)), 12, 100)


def test_threads_and_executors_change_no_bit():
    fund = FUNDS["everything"]()
    alone = shortcut(fund, 14, 9000, threads=1).to_dict()
    with ThreadPoolExecutor(3) as pool:
        assert shortcut(fund, 14, 9000, executor=pool).to_dict() == alone


def test_quantiles_come_from_the_same_fit():
    fund = FUNDS["a bank"]()
    kept, again = (shortcut(fund, 12, 500, keep_paths=keep) for keep in (True, False))
    assert np.array_equal(again.reserve_quantiles(0.1), np.quantile(kept.reserves, 0.1, axis=0))
    assert kept.hours.shape == kept.covered.shape == (500, 12)


@pytest.mark.parametrize("name", ["projected", "everything"])
def test_the_gap_as_any_fund_grows(name):
    table = fs.engine_gap(FUNDS[name](), 14, [80, 500], risk=0.2, paths=4000, rng=1)
    assert table.workers.tolist() == [80, 500]
    assert table.asymptotic.between(0.19, 0.2).all()
    assert abs(table.gap.iloc[-1]) < 4 * table.gap_stderr.iloc[-1]


def test_a_horizon_too_long_for_a_pilot():
    with pytest.raises(
        fs.InputError, match='at most 600 periods; use simulate with method="exact"'
    ):
        shortcut(FUNDS["a bank"](), 601)
