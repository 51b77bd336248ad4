"""The building blocks: the bivariate normal, the ruin scan and the mixed binomial."""

from functools import partial

import numpy as np
import peers
import pytest

import fundsim as fs
from fundsim import mixed

MERTON = {"p": 0.1, "rho": 0.2}


def test_bivariate_normal(race, target):
    rng, count, sampled = np.random.default_rng(1), 200_000, 1000
    points = *rng.normal(0, 1.5, (2, count)), rng.uniform(-0.99, 0.99, count)
    answers = race.run(
        {
            "fundsim": partial(fs.bvn_cdf, *points),
            "Owen's T": partial(peers.bvn_owen, *points),
            "QuantLib": partial(peers.bvn_quantlib, *points),
            "SciPy": partial(peers.bvn_scipy, *(column[:sampled] for column in points)),
        }
    )
    for peer in list(answers)[1:]:
        done = len(answers[peer])
        np.testing.assert_allclose(answers[peer], answers["fundsim"][:done], rtol=0, atol=1e-12)
        race.ratio(
            f"bvn_cdf: {peer} / fundsim", peer, "fundsim", count / done, at_least=target(6, 4)
        )
    race.figure("bvn_cdf: ns a point", 1e9 * race.seconds["fundsim"] / count)


def test_ruin_times(race):
    changes = np.random.default_rng(1).normal(0, 1, (20_000, 120))
    ours, theirs, _ = race.run(
        {
            "fundsim": partial(fs.ruin_times, changes, 15),
            "numpy": partial(peers.ruin_times, changes, 15),
            "read": changes.max,
        },
        rounds=51,
    ).values()
    assert np.array_equal(ours, theirs)
    race.ratio("ruin_times: NumPy / fundsim", "numpy", "fundsim", at_least=4)
    race.ratio("ruin_times: fundsim / reading the array once", "fundsim", "read")


def test_whole_pmf(race):
    counts, step = np.arange(1001), 20
    ours, theirs = race.run(
        {
            "fundsim": lambda: mixed.MixedBinomial(1000, mixed.Merton(**MERTON)).pmf(counts),
            "quad": partial(peers.merton_pmf_quad, 1000, **MERTON, counts=counts[::step]),
        },
        rounds=7,
    ).values()
    # quad stops at an absolute 1.5e-8, and for some k never finds the integrand's narrow peak.
    found = theirs > ours[::step] / 2
    assert found[:5].all()
    np.testing.assert_allclose(theirs[found], ours[::step][found], rtol=0, atol=1e-7)
    race.ratio("mixed pmf: quad / fundsim", "quad", "fundsim", 1001 / len(theirs), at_least=100)


@pytest.mark.parametrize("algorithm", ["uniform", "normal"])
def test_mixed_monte_carlo(race, algorithm):
    count, trials = mixed.MixedBinomial(1000, mixed.Merton(**MERTON)), 20_000
    ours, theirs = race.run(
        {
            "fundsim": lambda: count.simulate(trials, algorithm=algorithm, rng=2).counts,
            "numpy": partial(peers.merton_counts_numpy, 1000, *MERTON.values(), trials, algorithm),
        }
    ).values()
    assert abs(ours.mean() - theirs.mean()) < 4 * count.std() * np.sqrt(2 / trials)
    race.ratio(f"mixed Monte Carlo, {algorithm}: NumPy / fundsim", "numpy", "fundsim", at_least=5)
