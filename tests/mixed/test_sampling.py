"""Random counts and seeds where releases of NumPy differ."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from fundsim.mixed import Beta, Constant, MixedBinomial, _sampling


@pytest.mark.parametrize("forced", [False, True], ids=["as NumPy needs", "always thinned"])
@pytest.mark.parametrize(
    ("m", "law", "limit"),
    [
        (10**15, Constant(5e-17), stats.poisson(0.05)),
        (10**15, Constant(1.5e-16), stats.poisson(0.15)),
        (10**15, Constant(2e-14), stats.poisson(20)),
        (10**14, Constant(3e-16), stats.poisson(0.03)),
        (10**15, Beta(1, 1e16), stats.nbinom(1, 1 / 1.1)),
        (20, Constant(0.1), stats.binom(20, 0.1)),
    ],
)
def test_tiny_chances_in_huge_counts(m, law, limit, forced, monkeypatch):
    if forced:
        monkeypatch.setattr(_sampling, "_numpy_rounds_tiny_chances", lambda: True)
    counts = MixedBinomial(m, law).rvs(100_000, rng=1)
    assert abs(counts.mean() - limit.mean()) < 4 * limit.std() / np.sqrt(counts.size)
    rare = limit.isf(1e-3) - 1
    chance = limit.sf(rare)
    assert abs((counts > rare).mean() - chance) < 4 * np.sqrt(chance / counts.size)


@pytest.mark.parametrize("m", [10, 1000, 10**6])
def test_ordinary_draws_are_numpys_own(m):
    generator = np.random.default_rng(1)
    expected = generator.binomial(m, generator.beta(0.2, 5, 1000))
    assert_array_equal(MixedBinomial(m, Beta(0.2, 5)).rvs(1000, rng=1), expected)


def test_a_random_state_gives_the_draw_of_a_generator_on_its_stream():
    state, bits = np.random.RandomState(1), np.random.MT19937()
    bits.state = state.get_state(legacy=False)
    n = MixedBinomial(5, Constant(0.5))
    seeds = [n.simulate(1, rng=state).seed for _ in range(3)]
    assert seeds == np.random.Generator(bits).integers(2**53, size=3).tolist()
