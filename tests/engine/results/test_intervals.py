"""Over 1,000 seeds, 95% intervals hold the closed-form truth 93% to 97% of the time."""

import numpy as np
import pytest
from funds import CASES, reference_fund, seasonal
from scipy import stats

import fundsim as fs

SEEDS = range(1000)


def coverage(estimates, truth):
    return np.mean([low <= truth <= high for low, high in (each.interval() for each in estimates)])


def test_a_small_funds_risk_and_coverage():
    fund, horizon = reference_fund("five-workers")
    case = CASES["five-workers"]
    runs = [fs.simulate(fund, horizon, paths=10_000, rng=seed) for seed in SEEDS]
    assert (
        0.93
        <= coverage((run.ruin_probability for run in runs), case["exact"]["ruin_probability"])
        <= 0.97
    )
    for figure in ("average_covered_mean", "average_covered_var"):
        assert (
            0.93
            <= coverage((getattr(run, figure) for run in runs), case["moments"][figure])
            <= 0.97
        )


def test_a_rare_ruin_is_covered_conservatively():
    fund = seasonal(reserve=0)
    closed = fs.moments(fund, 1)
    reserve = stats.norm.isf(0.001, -closed.reserve_mean[0], np.sqrt(closed.reserve_var[0]))
    runs = (
        fs.simulate(fund.replace(reserve=reserve), 1, paths=1000, rng=seed, method="asymptotic")
        for seed in SEEDS
    )
    assert coverage((run.ruin_probability for run in runs), 0.001) >= 0.95


def test_the_required_reserve_and_the_time_to_ruin():
    fund, options = seasonal(reserve=45_000), {"paths": 5000, "method": "asymptotic"}
    closed = fs.moments(fund, 2)
    mean, sd = closed.reserve_mean, np.sqrt(closed.reserve_var)
    rho = closed.change_cov[0].sum() / sd.prod()
    first = stats.norm.cdf(-mean[0] / sd[0])
    either = 1 - stats.multivariate_normal.cdf(mean / sd, cov=[[1, rho], [rho, 1]])
    waits = (fs.simulate(fund, 2, rng=seed, **options).time_to_ruin for seed in SEEDS)
    assert 0.93 <= coverage(waits, 2 - first / either) <= 0.97
    needed = (fs.simulate(fund, 1, rng=seed, **options).required_reserve(0.05) for seed in SEEDS)
    assert 0.93 <= coverage(needed, stats.norm.isf(0.05, 45_000 - mean[0], sd[0])) <= 0.97


def test_a_solved_contribution_and_a_change_in_risk():
    fund = seasonal(workers=1, premium=0, expenses=1000, reserve=400)

    def risk(rate):
        return stats.norm.cdf((600 / rate - 124) / 45)

    solved = (
        fs.solve(fund, 1, "contribution_rate", risk=0.2, paths=2000, rng=seed) for seed in SEEDS
    )
    assert 0.93 <= coverage(solved, 600 / stats.norm.ppf(0.2, 124, 45)) <= 0.97
    richer = fund.replace(contribution_rate=10)
    changes = (fs.compare(fund, richer, 1, paths=5000, rng=seed).risk_change for seed in SEEDS)
    assert 0.93 <= coverage(changes, risk(10) - risk(8.39)) <= 0.97


def test_an_estimate_reads_well():
    estimate = fs.Estimate(1234.5678, 1.234)
    assert (float(estimate), str(estimate), f"{estimate:.0f}") == (
        1234.5678,
        "1,234.6 ± 1.2",
        "1235 ± 1",
    )
    assert estimate.interval(0.9) == pytest.approx(stats.norm.interval(0.9, 1234.5678, 1.234))
