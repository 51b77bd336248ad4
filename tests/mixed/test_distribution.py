"""The distribution's methods against one another, against SciPy, and at their special values."""

import pickle
import subprocess
import sys
import tracemalloc
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from fundsim.mixed import Beta, Constant, Custom, LogitNormal, Merton, MixedBinomial

LAWS = [
    Constant(0.3),
    Merton(p=0.1, rho=0.2),
    Merton(p=0.97, rho=0.999),
    Merton(p=1e-7, rho=1e-9),
    Merton(p=0.3, rho=1),
    Beta(2, 18),
    Beta(0.01, 0.02),
    LogitNormal(-2, 1),
    LogitNormal(3, 40),
    Custom(stats.logistic.cdf, stats.t(3)),
    Custom(stats.logistic.cdf, stats.poisson(2, loc=-3)),
]
M = 60
K = np.arange(M + 1)


@pytest.fixture(params=LAWS, ids=lambda law: type(law).__name__)
def n(request):
    return MixedBinomial(M, request.param)


def test_tails_are_sums_of_the_pmf(n):
    pmf = n.pmf(K)
    assert_allclose(n.cdf(K), pmf.cumsum(), rtol=1e-11, atol=1e-300)
    assert_allclose(n.sf(K - 1), pmf[::-1].cumsum()[::-1], rtol=1e-11, atol=1e-300)


def test_moments_are_those_of_the_pmf(n):
    pmf = n.pmf(K)
    mean = pmf @ K
    variance = pmf @ (K - mean) ** 2
    assert_allclose([n.mean(), n.var(), n.std()], [mean, variance, variance**0.5], rtol=1e-11)


def test_correlation_is_that_of_two_indicators(n):
    neither, one, both = MixedBinomial(2, n.mixing).pmf([0, 1, 2])
    expected = (both * neither - one**2 / 4) / ((both + one / 2) * (neither + one / 2))
    assert_allclose(n.correlation(), expected, rtol=1e-10, atol=1e-15)


def test_ppf_is_the_first_count_to_reach_the_level(n):
    cdf = n.cdf(K)
    past_a_tie = np.nextafter(cdf + 1e-11 * np.minimum(cdf, 1 - cdf), 1)
    levels = np.r_[0, 1e-300, 0.3, 0.999, cdf, past_a_tie]
    levels = levels[levels < 1]
    assert_array_equal(n.ppf(levels), np.searchsorted(cdf, levels))
    assert n.ppf(1) == M


def test_expected_shortfall_averages_the_worst_outcomes(n):
    levels = np.array([0, 0.35, 0.9, 0.999])
    at_least = n.pmf(K)[::-1].cumsum()[::-1]
    # A mean of counts is the sum over j ≥ 1 of the chance of reaching j.
    expected = np.minimum(at_least[1:] / (1 - levels[:, None]), 1).sum(axis=1)
    assert_allclose(n.expected_shortfall(levels), expected, rtol=1e-10)
    assert n.expected_shortfall(1) == M


def test_counts_outside_the_support(n):
    k = [-np.inf, -1, -0.5, M + 0.5, M + 1, 1e300, np.inf]
    assert_array_equal(n.pmf(k), 0)
    assert_array_equal(n.logpmf(k), -np.inf)
    assert_array_equal(n.cdf(k), [0, 0, 0, 1, 1, 1, 1])
    assert_array_equal(n.sf(k), [1, 1, 1, 0, 0, 0, 0])


def test_a_fractional_count_rounds_down_in_a_tail(n):
    assert (n.pmf(2.5), n.cdf(2.9), n.sf(2.9)) == (0, n.cdf(2), n.sf(2))


def test_no_indicators(n):
    none = MixedBinomial(0, n.mixing)
    assert_array_equal([none.pmf([-1, 0, 1]), none.cdf([-1, 0, 1])], [[0, 1, 0], [0, 1, 1]])
    figures = none.mean(), none.var(), none.ppf(0.5), none.expected_shortfall(0.5), none.rvs(rng=1)
    assert figures == (0, 0, 0, 0, 0)


def test_answers_take_the_shape_of_the_question(n):
    for method in (n.pmf, n.logpmf, n.cdf, n.sf, n.ppf, n.expected_shortfall):
        assert np.isscalar(method(0))
        assert method([]).shape == (0,)
        assert method([[1, 0, 1]] * 2).tolist() == [[method(1), method(0), method(1)]] * 2


def test_a_pickled_copy_answers_alike(n):
    assert pickle.loads(pickle.dumps(n)).cdf(7) == n.cdf(7)


def test_numpy_error_settings_change_nothing(n):
    def figures():
        return n.pmf(M), n.sf(M - 1), n.expected_shortfall(0.9), n.compare([0, M - 1]).best

    with np.errstate(all="raise"):
        strict = figures()
    assert strict == figures()


@pytest.mark.parametrize(
    ("mixing", "twin"),
    [
        (Constant(0.3), stats.binom(M, 0.3)),
        (Merton(0.3, 0), stats.binom(M, 0.3)),
        (Merton(0.3, 5e-324), stats.binom(M, 0.3)),
        (Merton(0.3, 1e-45), stats.binom(M, 0.3)),
        (LogitNormal(-1, 0), stats.binom(M, special.expit(-1))),
        (Beta(2.5, 7), stats.betabinom(M, 2.5, 7)),
    ],
)
def test_agrees_with_scipy(mixing, twin):
    n = MixedBinomial(M, mixing)
    assert_allclose([n.pmf(K), n.cdf(K)], [twin.pmf(K), twin.cdf(K)], rtol=1e-11)
    assert_allclose([n.mean(), n.var()], twin.stats(), rtol=1e-13)
    assert_array_equal(n.ppf([0.01, 0.5, 0.99]), twin.ppf([0.01, 0.5, 0.99]))


@pytest.mark.parametrize("p", [0, 1])
@pytest.mark.parametrize(
    "law",
    [
        Constant,
        lambda p: Merton(p, 0.4),
        lambda p: Merton(p, 1),
        lambda p: Custom(lambda z: p, stats.norm()),
    ],
)
def test_a_certain_outcome(law, p):
    n, sure = MixedBinomial(M, law(p)), M * p
    assert_allclose(n.pmf(K), np.equal(K, sure), rtol=1e-14)
    for method in ("exact", "clt", "clt-corrected", "lln"):
        assert_array_equal(n.cdf(K, method), np.greater_equal(K, sure))
    assert_array_equal([n.ppf([1e-300, 0.5, 1]), n.rvs(3, rng=1)], sure)
    assert (n.mean(), n.var(), n.correlation(), n.expected_shortfall(0.9)) == (sure, 0, 0, sure)


def test_full_correlation_is_all_or_nothing():
    n = MixedBinomial(4, Merton(0.3, 1))
    assert_allclose(n.pmf(range(5)), [0.7, 0, 0, 0, 0.3], rtol=1e-15)
    assert n.correlation() == 1
    for method in ("clt", "clt-corrected", "lln"):
        assert_allclose(n.cdf(range(4), method), 0.7, rtol=1e-15)


def test_ppf_with_a_tiny_probability_or_level():
    assert_array_equal(MixedBinomial(1000, Constant(1e-18)).ppf([0.5, 1 - 1e-16]), [0, 1])
    assert MixedBinomial(10**15, Merton(1e-300, 0.3)).ppf(0.999) == 0
    # The cdf at 0, 1 and 2 is 1, 1,001 and 500,501 times 2⁻¹⁰⁰⁰.
    levels = np.array([0.5, 2, 1000, 1002]) * 2.0**-1000
    assert_array_equal(MixedBinomial(1000, Constant(0.5)).ppf(levels), [0, 1, 1, 2])


def test_quantile_and_shortfall_of_a_huge_uniform_count():
    n = MixedBinomial(10**10 - 1, Merton(0.5, 0.5))
    assert n.ppf(0.9 - 5e-11) == 9 * 10**9 - 1
    assert n.expected_shortfall(0.9) == pytest.approx(9.5e9 - 0.5, rel=1e-10)


def test_shortfall_of_a_huge_binomial_is_the_normals():
    n = MixedBinomial(10**12, Constant(0.5))
    score = (n.expected_shortfall(0.9) - 5e11) / 5e5
    assert score == pytest.approx(stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1, rel=1e-5)


def test_a_long_pmf_adds_up_in_bounded_memory():
    n = MixedBinomial(20_000, Merton(0.1, 0.2))
    tracemalloc.start()
    pmf = n.pmf(np.arange(n.m + 1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose([pmf.sum(), pmf @ np.arange(n.m + 1)], [1, 2_000], rtol=1e-12)
    assert peak < 16e6  # the nodes alone would take 32 MB if they were held together


def test_models_are_frozen_values():
    n = MixedBinomial(m=1e3, mixing=Merton(p=np.float64(0.1), rho=0))
    assert repr(n) == "MixedBinomial(m=1000, mixing=Merton(p=0.1, rho=0.0))"
    assert {n} == {MixedBinomial(1000, Merton(0.1, 0.0))}
    with pytest.raises(FrozenInstanceError):
        n.mixing.p = 0.2


def test_import_is_light():
    heavy = {"pandas", "matplotlib", "scipy.stats", "scipy.optimize", "scipy.integrate"}
    code = f"import sys, fundsim.mixed; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
