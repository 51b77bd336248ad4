import numpy as np
import pytest
from funds import SEASONS, reference_fund, seasonal
from scipy import signal, stats

import fundsim as fs


@pytest.mark.parametrize(
    "economy", [None, fs.Economy(0.125, 0.988), fs.Economy(0.125, 0.9, start=-2)]
)
def test_the_number_covered_is_mixed_binomial(economy):
    fund = seasonal(economy=economy)
    count = fs.moments(fund, 8).covered_distribution(8)
    drawn = fs.simulate(fund, 8, paths=40_000, rng=1, keep_paths=True).covered[:, -1]
    for k in count.ppf([0.01, 0.1, 0.5, 0.9, 0.99]):
        chance = count.cdf(k)
        assert abs(np.mean(drawn <= k) - chance) <= 4 * np.sqrt(chance * (1 - chance) / len(drawn))
    assert count.var() == pytest.approx(fs.moments(fund, 8).covered_var[-1], rel=1e-9)


def test_independent_workers_call_the_same_fund_safe():
    fund, horizon = reference_fund("economy")
    closed = fs.moments(fund.replace(economy=None), horizon)
    assert stats.norm.cdf(-closed.reserve_mean / np.sqrt(closed.reserve_var)).sum() < 1e-70


def test_a_start_fades_by_the_persistence():
    fund = seasonal(hours=fs.NormalHours(100, 0), economy=fs.Economy(0.1, 0.5, start=-2))
    hours = fs.simulate(fund, 4, paths=20_000, rng=1, keep_paths=True).hours / 200
    expected = 100 - 20 * 0.5 ** np.arange(1, 5)
    assert (np.abs(hours.mean(axis=0) - expected) < 4 * stats.sem(hours)).all()


def test_fit_recovers_the_swings_under_season_and_trend():
    rng, fits = np.random.default_rng(1), []
    for _ in range(30):
        z = signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], rng.normal(size=24_200))[200:]
        index = np.resize(SEASONS, len(z)) * np.exp(0.1 * z + 0.001 * np.arange(len(z)))
        fits.append(fs.Economy.fit(index, start_at_end=True))
        assert fits[-1].start == pytest.approx(z[-1], abs=0.6)
    found = np.array([(fit.sd, fit.persistence) for fit in fits])
    assert (np.abs(found.mean(axis=0) - [0.1, 0.95]) < 4 * stats.sem(found)).all()


def test_fit_of_a_series_without_swings():
    assert fs.Economy.fit(np.tile(SEASONS, 4) * 1.01 ** np.arange(48)).sd == 0
    with pytest.raises(fs.InputError, match="needs 3 years"):
        fs.Economy.fit(SEASONS)


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_a_stress_is_a_changed_mean(method):
    def mean(t):
        return SEASONS[(t - 1) % 12] * (1 if t < 1 else max(1 - t / 40, 0.7))

    stressed = seasonal(economy=fs.Stress(1 - np.arange(1, 13) / 40))
    direct = seasonal(hours=fs.NormalHours(mean, 45))
    runs = [fs.simulate(f, 20, paths=50, rng=1, method=method) for f in (stressed, direct)]
    np.testing.assert_allclose(runs[0].reserve_mean, runs[1].reserve_mean, rtol=1e-9)
    assert "stay at 70% of normal" in str(runs[0])


def test_a_stress_from_an_index_drops_the_seasons():
    index = np.tile(SEASONS, 3) * np.repeat([1, 0.9, 0.7], 12)
    np.testing.assert_allclose(fs.Stress.from_index(index).levels, np.repeat([0.9, 0.7], 12))
