import json
import pickle

import numpy as np
import pytest
from funds import SEASONS, assert_within_4_errors, seasonal
from scipy import stats

import fundsim as fs

both_methods = pytest.mark.parametrize("method", ["exact", "asymptotic"])


@both_methods
def test_summaries_are_those_of_the_kept_paths(method):
    paths = 2501 if method == "exact" else 40_001  # several blocks, and a part of a tile
    fund = seasonal(interest=0.05, reserve=110_000)
    run = fs.simulate(fund, 120, paths=paths, rng=1, method=method, keep_paths=True)
    ruined = np.maximum.accumulate(run.reserves <= 0, axis=1)
    times = ruined.argmax(axis=1)[ruined[:, -1]] + 1
    assert np.array_equal(run.ruin_curve, ruined.mean(axis=0))
    assert float(run.ruin_probability) == ruined[:, -1].mean()
    assert (run.time_to_ruin.value, run.time_to_ruin.stderr) == pytest.approx(
        (times.mean(), stats.sem(times))
    )
    np.testing.assert_allclose(run.reserve_mean, run.reserves.mean(axis=0), rtol=1e-11)
    np.testing.assert_allclose(run.reserve_var, run.reserves.var(axis=0, ddof=1), rtol=1e-11)
    squares = (run.reserves - run.reserves.mean(axis=0)) ** 2
    np.testing.assert_allclose(run.reserve_var_stderr, stats.sem(squares), rtol=2 / paths)

    unkept = fs.simulate(fund, 120, paths=paths, rng=1, method=method)
    assert unkept.reserves is None
    assert unkept.to_dict() == run.to_dict()
    levels = [0.05, 0.5]
    assert np.array_equal(
        unkept.reserve_quantiles(levels), np.quantile(run.reserves, levels, axis=0)
    )
    assert unkept.reserve_quantiles(0.5).shape == (120,)


def test_the_reserve_follows_the_accounting():
    expenses = np.arange(30) * 1000
    fund = seasonal(
        interest=0.1, periods_per_year=4, premium=fs.Trend(1300, 0.05), expenses=expenses
    )
    run = fs.simulate(fund, 11, paths=7, rng=1, keep_paths=True)
    reserve = fund.reserve
    for t in range(11):
        premiums = 1300 * 1.05 ** (t // 4) * run.covered[:, t]
        reserve = 1.1**0.25 * reserve + 8.39 * run.hours[:, t] - premiums - expenses[t]
        np.testing.assert_allclose(run.reserves[:, t], reserve, rtol=1e-12)
    np.testing.assert_allclose(run.covered_mean, run.covered.mean(axis=0))
    np.testing.assert_allclose(run.covered_var, run.covered.var(axis=0, ddof=1))


@both_methods
def test_required_reserve_is_the_least_that_meets_the_risk(method):
    fund, options = seasonal(interest=0.05), {"paths": 2000, "rng": 1, "method": method}
    needed = fs.simulate(fund, 60, **options).required_reserve(0.05).value
    risks = [
        fs.simulate(fund.replace(reserve=reserve), 60, **options).ruin_probability.value
        for reserve in (needed, needed - 1e-6)
    ]
    assert risks == [100 / 2000, 101 / 2000]


def test_too_few_paths_for_a_risk():
    with pytest.raises(fs.InputError, match="at least 10,000 paths"):
        fs.simulate(seasonal(), 12, paths=1000).required_reserve(0.001)


def test_quantiles_of_a_normal_reserve():
    closed = fs.moments(seasonal(), 12)
    run = fs.simulate(seasonal(), 12, paths=50_000, rng=1, method="asymptotic")
    found, error = run.reserve_quantiles(0.1, with_stderr=True)
    sd = np.sqrt(closed.reserve_var)
    assert (np.abs(found - stats.norm.ppf(0.1, closed.reserve_mean, sd)) < 4 * error).all()
    expected = sd * np.sqrt(0.09 / 50_000) / stats.norm.pdf(stats.norm.ppf(0.1))
    np.testing.assert_allclose(error, expected, rtol=0.25)


class TestSeeds:
    @both_methods
    @pytest.mark.parametrize("economy", [None, fs.Economy(0.05, 0.9)])
    def test_any_number_of_threads_gives_the_same_bits(self, method, economy):
        paths = 100_000 if method == "asymptotic" and not economy else 5000
        fund, options = seasonal(economy=economy), {"paths": paths, "rng": 1, "method": method}
        one, *many = (fs.simulate(fund, 60, threads=n, **options).to_dict() for n in (1, 2, 7))
        assert many == [one, one]

    @pytest.mark.parametrize(
        "rng",
        [
            None,
            0,
            2**100,
            [1, 2],
            np.random.default_rng(1),
            np.random.SeedSequence(1),
            np.random.PCG64(1),
        ],
    )
    def test_the_seed_repeats_a_run(self, rng):
        run = fs.simulate(seasonal(), 6, paths=50, rng=rng)
        assert fs.simulate(seasonal(), 6, paths=50, rng=run.seed).to_dict() == run.to_dict()

    def test_a_generator_moves_on(self):
        rng = np.random.default_rng(1)
        first, second = (fs.simulate(seasonal(), 6, paths=50, rng=rng) for _ in range(2))
        assert first.reserve_mean[0] != second.reserve_mean[0]

    def test_hours_depend_on_neither_the_rule_the_horizon_nor_the_paths(self):
        short = fs.simulate(seasonal(), 7, paths=3, rng=1, keep_paths=True)
        other = seasonal(rule=fs.Lookback(1500, 12, lag=1))
        assert np.array_equal(
            fs.simulate(other, 30, paths=40, rng=1, keep_paths=True).hours[:3, :7], short.hours
        )


@both_methods
class TestEdges:
    def test_no_spread(self, method):
        hours = fs.NormalHours([117.1, 139.2, 93.7], 0)
        fund = seasonal(
            workers=10, hours=hours, contribution_rate=0, premium=100, expenses=0, reserve=5000
        )
        run = fs.simulate(fund, 9, paths=20, method=method)
        assert (run.ruin_probability.value, run.time_to_ruin.value) == (1, 5)
        assert not run.reserve_var.any()
        assert fs.validate(fund, 9, paths=5000).verdict == "agree"

    def test_no_spread_but_an_economy(self, method):
        fund = seasonal(hours=fs.NormalHours(SEASONS, 0), economy=fs.Economy(0.1, 0.9))
        run, closed = fs.simulate(fund, 9, paths=20_000, rng=1, method=method), fs.moments(fund, 9)
        assert (np.abs(run.reserve_var - closed.reserve_var) < 4 * run.reserve_var_stderr).all()

    @pytest.mark.parametrize(
        ("changes", "outgo"),
        [
            ({"premium": 0}, 0),
            ({"rule": fs.Lookback(1e9, 3)}, 0),
            ({"rule": fs.Lookback(0, 12)}, 1378),
            ({"premium": 0, "workers": 1}, 0),
        ],
    )
    @pytest.mark.filterwarnings("ignore:Outgo is about")
    def test_fixed_outgo_leaves_one_normal_period(self, method, changes, outgo):
        fund = seasonal(expenses=0, **changes)
        mean, sd = fund.workers * (8.39 * 124 - outgo), 8.39 * 45 * np.sqrt(fund.workers)
        run = fs.simulate(fund.replace(reserve=sd - mean), 1, rng=1, method=method)
        assert_within_4_errors(run.ruin_probability, stats.norm.cdf(-1))

    def test_no_ruined_path(self, method):
        run = fs.simulate(seasonal(reserve=1e9), 12, paths=1000, method=method)
        assert run.ruin_probability.interval() == pytest.approx((0, 1 - 0.025**0.001))
        assert np.isnan(run.time_to_ruin.value)
        assert "none of the 1,000 paths was ruined" in str(run)
        json.dumps(run.to_dict(), allow_nan=False)

    def test_one_path(self, method):
        run = fs.simulate(seasonal(), 12, paths=1, method=method)
        assert np.isfinite(run.reserve_mean).all()
        assert np.isnan(run.reserve_var).all()
        assert "1 " + method + " path," in str(run)

    def test_any_kind_of_array_or_a_function(self, method):
        def reserves(mean):
            fund = seasonal(hours=fs.NormalHours(mean, 45))
            return fs.simulate(fund, 14, paths=9, rng=1, method=method).reserve_mean

        strided = np.repeat(SEASONS, 2)[::2]
        strided.flags.writeable = False
        for mean in (
            strided,
            np.float32(SEASONS),
            np.uint8(SEASONS),
            lambda t: SEASONS[(t - 1) % 12],
        ):
            assert np.array_equal(reserves(mean), reserves(SEASONS))


def test_many_negative_hours_warn():
    fs.moments(seasonal(hours=fs.NormalHours(75, 45)), 3)  # 4.8%
    for ask in (fs.moments, fs.simulate):
        with pytest.warns(fs.NegativeHoursWarning, match=r"5\.24%"):
            ask(seasonal(hours=fs.NormalHours(73, 45)), 3)


def test_a_result_says_when_it_assumes_independent_workers():
    assert "independent workers" in str(fs.simulate(seasonal(), 3, paths=9))
    assert "independent" not in str(fs.simulate(seasonal(economy=fs.Economy(0.1, 0.9)), 3, paths=9))


def test_progress_counts_up_to_the_total():
    calls = []
    fs.simulate(seasonal(), 60, paths=5000, progress=lambda *state: calls.append(state))
    assert len(calls) > 1
    assert calls == sorted(set(calls))
    assert calls[-1] == (5000, 5000)


def test_a_fund_is_frozen_and_owns_its_numbers():
    premiums = np.full(12, 1378.0)
    fund = seasonal(premium=premiums)
    premiums[:] = 0
    assert fund == pickle.loads(pickle.dumps(fund)) == seasonal(premium=[1378] * 12)
    with pytest.raises(AttributeError):
        fund.workers = 3
