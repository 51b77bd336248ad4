"""Monte Carlo and random counts against the exact distribution."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from fundsim.mixed import Beta, Constant, Custom, LogitNormal, Merton, MixedBinomial

PORTFOLIO = MixedBinomial(125, Merton(p=0.1, rho=0.2))
TRIALS = 50_000


@pytest.mark.parametrize(
    "mixing",
    [
        Constant(0.3),
        Merton(0.1, 0.2),
        Merton(0.3, 1),
        Beta(2, 5),
        LogitNormal(1, 2),
        Custom(special.expit, stats.t(3)),
    ],
    ids=lambda law: type(law).__name__,
)
@pytest.mark.parametrize("algorithm", ["uniform", "normal", "rvs"])
def test_draws_follow_the_exact_distribution(mixing, algorithm):
    n = MixedBinomial(125, mixing)
    if algorithm == "rvs":
        counts = n.rvs(TRIALS, rng=1)
    else:
        counts = n.simulate(TRIALS, algorithm=algorithm, rng=1).counts
    k = n.ppf([0.05, 0.5, 0.95])
    exact = n.cdf(k)
    error = (counts[:, None] <= k).mean(axis=0) - exact
    assert (np.abs(error) <= 4 * np.sqrt(exact * (1 - exact) / TRIALS)).all()
    assert abs(counts.mean() - n.mean()) < 4 * n.std() / np.sqrt(TRIALS)


def test_the_standard_error_is_the_spread_of_repeated_runs():
    runs = [PORTFOLIO.simulate(400, rng=seed) for seed in range(300)]
    spread = np.std([run.cdf(10) for run in runs], ddof=1)
    assert_allclose(np.mean([run.stderr(10) for run in runs]), spread, rtol=4 / np.sqrt(2 * 299))


@pytest.mark.parametrize("algorithm", ["uniform", "normal"])
def test_the_method_is_the_simulation(algorithm):
    run, k = PORTFOLIO.simulate(1000, algorithm=algorithm), [-1, 10, 10.5, 125]
    options = {"trials": 1000, "algorithm": algorithm, "rng": run.seed}
    shares = (run.counts[:, None] <= k).mean(axis=0)
    assert_array_equal(PORTFOLIO.cdf(k, "monte-carlo", **options), shares)
    assert_allclose(PORTFOLIO.sf(k, "monte-carlo", **options), 1 - shares, atol=1e-15)
    assert (run.estimate(10).value, run.estimate(10).stderr) == pytest.approx(
        (shares[1], run.stderr(10))
    )


def test_seeds_and_algorithms_give_different_counts():
    runs = [
        PORTFOLIO.simulate(50, algorithm=algorithm, rng=seed)
        for algorithm in ("uniform", "normal")
        for seed in (1, 2)
    ]
    assert len({tuple(run.counts) for run in runs}) == 4


def test_an_event_that_never_happened_still_has_an_interval():
    low, high = MixedBinomial(100, Constant(0.9)).simulate(1000, rng=1).estimate(3).interval()
    assert (low, high) == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


@pytest.mark.parametrize("algorithm", ["uniform", "normal"])
@pytest.mark.parametrize(("m", "p"), [(0, 0.5), (77, 0), (77, 1)])
def test_certain_counts(algorithm, m, p):
    run = MixedBinomial(m, Merton(p, 0.3)).simulate(20, algorithm=algorithm, rng=1)
    assert_array_equal(run.counts, m * p)


def test_rvs_shapes_and_seeds():
    assert np.isscalar(PORTFOLIO.rvs())
    assert PORTFOLIO.rvs(0).shape == (0,)
    assert_array_equal(PORTFOLIO.rvs((2, 3), rng=4), PORTFOLIO.rvs(6, rng=4).reshape(2, 3))
    generator = np.random.default_rng(4)
    assert PORTFOLIO.rvs(9, generator).tolist() != PORTFOLIO.rvs(9, generator).tolist()


def test_rvs_beyond_32_bits():
    n = MixedBinomial(10**12, Constant(0.5))
    assert abs(n.rvs(100, rng=1).mean() - 5e11) < 4 * 5e5 / 10


def test_exports(ax):
    run = pickle.loads(pickle.dumps(PORTFOLIO.simulate(500, rng=3)))
    frame = run.to_frame()
    assert_array_equal(np.repeat(frame.index, frame["trials"]), np.sort(run.counts))
    assert_allclose(frame["cdf"], frame["trials"].cumsum() / 500)
    document = json.loads(json.dumps(run.to_dict(), allow_nan=False))
    assert (document["seed"], document["table"]["k"]) == (run.seed, frame.index.tolist())
    assert "500 trials of 125 indicators" in repr(run)
    assert run.plot(ax) is ax
    assert_array_equal(ax.lines[0].get_ydata()[1:], frame["cdf"])
