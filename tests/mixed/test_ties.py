"""`ppf` where the cdf equals the level exactly, against exact fractions and symmetry."""

from fractions import Fraction
from itertools import accumulate
from math import comb, prod

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from fundsim.mixed import Beta, Constant, Custom, LogitNormal, Merton, MixedBinomial


def binomial(p):
    return lambda m, k: comb(m, k) * p**k * (1 - p) ** (m - k)


def beta_binomial(a, b):
    def rising(start, terms):
        return prod(range(start, start + terms))

    return lambda m, k: Fraction(comb(m, k) * rising(a, k) * rising(b, m - k), rising(a + b, m))


@pytest.mark.parametrize("m", [1, 2, 3, 4, 7, 12, 19])
@pytest.mark.parametrize(
    ("law", "pmf"),
    [
        (Constant(0.5), binomial(Fraction(1, 2))),
        (Constant(0.75), binomial(Fraction(3, 4))),
        (Constant(0.3), binomial(Fraction(3, 10))),
        (Beta(2, 2), beta_binomial(2, 2)),
        (Beta(3, 7), beta_binomial(3, 7)),
        (Merton(0.5, 0.5), beta_binomial(1, 1)),
        (Custom(np.sqrt, stats.uniform()), beta_binomial(2, 1)),
    ],
)
def test_every_step_of_a_rational_cdf(law, pmf, m):
    n, levels = MixedBinomial(m, law), np.array([*accumulate(pmf(m, k) for k in range(m))], float)
    assert_array_equal(n.ppf(levels), range(m))
    past = np.nextafter(levels + 1e-10 * np.minimum(levels, 1 - levels), 1)
    assert_array_equal(n.ppf(past), range(1, m + 1))


@pytest.mark.parametrize("m", [3, 11, 1001, 99_999, 10**6 + 1])
@pytest.mark.parametrize(
    "law", [Constant(0.5), Beta(2, 2), Beta(0.3, 0.3), Merton(0.5, 0.2), LogitNormal(0, 30)]
)
def test_the_median_of_a_symmetric_law(law, m):
    assert MixedBinomial(m, law).ppf(0.5) == m // 2


@pytest.mark.parametrize("m", [77_776, 99_999, 100_000])
def test_the_longest_sums(m):
    k = np.arange(0, m, 7)
    assert_array_equal(MixedBinomial(m, Beta(1, 1)).ppf((k + 1) / (m + 1)), k)


def test_a_tie_on_a_flat_stretch_goes_to_its_start():
    for percent in range(1, 100):
        assert MixedBinomial(9, Merton(percent / 100, 1)).ppf((100 - percent) / 100) == 0


def test_fine_steps_are_not_taken_for_ties():
    m = 10**12  # the cdf is (k + 1) / (m + 1), a third of a step short of the level at 3e11 - 1
    assert MixedBinomial(m, Beta(1, 1)).ppf(0.3) == 3 * 10**11
