"""The caller's own p(z), against laws that have another route to the answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from fundsim import ApproximationWarning, InputError
from fundsim.mixed import Beta, Custom, Merton, MixedBinomial


def falling(z):
    return special.ndtr((special.ndtri(0.1) - np.sqrt(0.2) * z) / np.sqrt(0.8))


def valley(z):
    """Uniform when z is standard normal, and yet not monotone."""
    return special.erf(np.abs(z) / np.sqrt(2))


@pytest.mark.parametrize(
    ("custom", "twin"),
    [
        (Custom(falling, stats.norm), Merton(0.1, 0.2)),
        (Custom(lambda z: z, stats.beta(2, 18)), Beta(2, 18)),
        (Custom(lambda z: z, stats.beta(0.5, 0.5)), Beta(0.5, 0.5)),
        (Custom(lambda z: np.exp(-z), stats.expon(scale=0.25)), Beta(4, 1)),
        (Custom(stats.cauchy.cdf, stats.cauchy()), Beta(1, 1)),
        (Custom(valley, stats.norm()), Beta(1, 1)),
        (Custom(lambda z: np.sin(5 * np.pi * z) ** 2, stats.uniform()), Beta(0.5, 0.5)),
    ],
    ids=["falling", "bounded", "unbounded-density", "one-sided", "heavy", "valley", "waves"],
)
@pytest.mark.parametrize("m", [2_000, 10**6])
def test_matches_the_built_in_law(custom, twin, m):
    def figures(n):
        k = [0, m // 70, m // 3, m - 3]
        tails = n.cdf(k), n.sf(k), n.cdf(k[1:], "lln"), n.sf(k, "lln"), n.cdf(k, "clt-corrected")
        return np.r_[n.pmf(k), *tails, n.mean(), n.var()]

    assert_allclose(
        figures(MixedBinomial(m, custom)), figures(MixedBinomial(m, twin)), rtol=1e-9, atol=1e-80
    )


@pytest.mark.parametrize(
    "custom",
    [
        Custom(lambda z: np.where(z < 0.3, 0.1, 0.6), stats.uniform()),
        Custom(lambda z: np.where(z < stats.norm.ppf(0.3), 0.1, 0.6), stats.norm()),
        Custom(lambda z: 0.1 + z / 2, stats.bernoulli(0.7)),
        Custom(lambda z: z, stats.rv_discrete(values=([0.1, 0.6], [0.3, 0.7]))),
        Custom(lambda z: z / 10, stats.rv_discrete(values=([0, 5], [0.3, 0.7]))(loc=1)),
    ],
)
def test_two_regimes(custom):
    n, k = MixedBinomial(200, custom), np.arange(0, 201, 20)
    expected = 0.3 * stats.binom.pmf(k, 200, 0.1) + 0.7 * stats.binom.pmf(k, 200, 0.6)
    assert_allclose(n.pmf(k), expected, rtol=1e-9)
    assert_allclose(n.cdf([10, 30, 119, 121], "lln"), [0, 0.3, 0.3, 1], rtol=1e-12, atol=1e-80)


@pytest.mark.parametrize("slope", [0.2, -0.2])
@pytest.mark.parametrize(
    "z",
    [stats.uniform(), stats.uniform(0.1, 0.7), stats.triang(0.3), stats.beta(0.3, 5), stats.norm()],
)
def test_the_limit_gives_no_chance_to_shares_that_p_never_reaches(z, slope):
    n = MixedBinomial(10_000, Custom(lambda z: 0.5 + slope * np.tanh(z), z))
    assert n.cdf(2_000, "lln") == 0
    assert n.sf(8_000, "lln") == 0


@pytest.mark.parametrize("z", [stats.skewnorm(3), stats.invgauss(0.5), stats.exponnorm(1)])
def test_distributions_whose_far_quantiles_fail(z):
    n = MixedBinomial(3, Custom(special.expit, z))
    assert n.pmf(3) == pytest.approx(z.expect(lambda z: special.expit(z) ** 3), rel=1e-7)


def test_a_function_too_rough_to_integrate_says_so():
    def with_a_noisy_patch(z):
        return np.where(abs(z - 0.3) < 0.02, np.sin(1e9 * z) ** 2, 0.1)

    with pytest.warns(ApproximationWarning, match="did not settle"):
        MixedBinomial(1, Custom(with_a_noisy_patch, stats.uniform())).pmf(1)


def test_faulty_quantiles_are_not_blamed_on_p():
    class Faulty(type(stats.arcsine)):
        def _ppf(self, q):
            return super()._ppf(q) * np.where(q < 1e-8, 1 + np.sin(200 * np.log(q)) / 2, 1)

    with pytest.raises(InputError, match="ppf gives quantiles out of order"):
        Custom(lambda z: z, Faulty(a=0, b=1))


@pytest.mark.parametrize(
    ("p", "z", "message"),
    [
        (0.3, stats.norm(), "p must be a function"),
        (lambda z: z, stats.norm(), r"p\(-\d+.*\) must be a probability from 0 to 1"),
        (lambda z: z * np.nan, stats.norm(), "not nan"),
        (lambda z: 0.1 if z < 0 else 0.2, stats.norm(), "numpy.vectorize"),
        (lambda z: [0.1, 0.2], stats.norm(), "one number for each"),
        (lambda z: "half", stats.norm(), "made of numbers"),
        (lambda z: np.sin(500 * z) ** 2, stats.uniform(), "turn back at most 100 times"),
        (special.expit, "normal", "z must be a SciPy rv_continuous"),
        (special.expit, stats.t, r"its parameters, as in t\(df\)"),
        (special.expit, stats.norm(0, -1), "valid parameters"),
        (special.expit, stats.norm([0, 1]), "one distribution"),
        (special.expit, stats.poisson(1e9), "keep to 20,001 values"),
    ],
)
def test_refusals(p, z, message):
    with pytest.raises(InputError, match=message):
        Custom(p, z)
