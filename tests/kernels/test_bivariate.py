import pickle

import numpy as np
import pytest
from funds import REFERENCE
from hypothesis import given
from hypothesis import strategies as st
from oracles import bivariate
from scipy.special import ndtr

import fundsim as fs
from fundsim._kernels import event_covariance

TABLE = np.loadtxt(REFERENCE / "bvn.csv", delimiter=",", skiprows=1)
LIMITS = np.array([-37, -9, -2.5, -0.3, 0, 1e-9, 1.1, 6, 39])
RHOS = np.array([-1, -0.999999, -0.93, -0.8, -0.5, -0.1, 0, 0.2, 0.6, 0.9, 0.97, 1])


def assert_accurate(found, truth):
    np.testing.assert_allclose(found, truth, rtol=0, atol=1e-15)
    np.testing.assert_allclose(found, truth, rtol=1e-10, atol=1e-310)


@pytest.fixture(scope="module")
def hard():
    points = bivariate.hard_points(40, seed=2)
    return points.T, [bivariate.cdf(*point) for point in points]


class TestValues:
    def test_the_reference_table(self, isa):
        h, k, rho, truth = TABLE.T
        assert_accurate(fs.bvn_cdf(h, k, rho), truth)
        assert_accurate(fs.bvn_sf(-h, -k, rho), truth)

    def test_the_oracle_matches_the_table(self):
        for *point, truth in TABLE[[0, 2, 5, 10, 23]]:
            assert bivariate.cdf(*point) == pytest.approx(truth, rel=1e-12, abs=0)

    def test_hard_points(self, isa, hard):
        assert_accurate(fs.bvn_cdf(*hard[0]), hard[1])

    def test_the_orthant_formula(self, isa):
        rho = np.concatenate([np.linspace(-1, 1, 401), 10.0 ** -np.arange(1, 16) - 1])
        assert_accurate(fs.bvn_cdf(0, 0, rho), np.arccos(-rho) / (2 * np.pi))

    def test_independence(self, isa):
        assert_accurate(
            fs.bvn_cdf(LIMITS[:, None], LIMITS, 0), np.outer(ndtr(LIMITS), ndtr(LIMITS))
        )

    @pytest.mark.parametrize(
        "point", [(0.3, -1, 0.5), (-9, -8, 2 / 3), (-6, 7, 0.9), (2, 2, 0.999), (-3, 1, -0.4)]
    )
    def test_the_covariance_of_events_does_not_cancel(self, isa, point):
        h, k, rho = point
        # Reflecting a positive limit keeps the oracle's own subtraction clear of cancellation.
        sign = np.sign(h * k)
        truth = bivariate.cdf(-abs(h), -abs(k), sign * rho) - ndtr(-abs(h)) * ndtr(-abs(k))
        assert event_covariance(h, k, rho) == pytest.approx(sign * truth, rel=1e-11, abs=0)


class TestSpecialValues:
    def test_perfect_correlation(self, isa):
        h, k = np.meshgrid(LIMITS, LIMITS)
        low, high = np.minimum(h, k), np.maximum(h, k)
        assert_accurate(fs.bvn_cdf(h, k, 1), ndtr(low))
        opposed = np.maximum(ndtr(low) - ndtr(-high), 0)
        np.testing.assert_allclose(fs.bvn_cdf(h, k, -1), opposed, rtol=0, atol=1e-15)
        assert_accurate(fs.bvn_cdf(0, 1e-12, -1), 1e-12 / np.sqrt(2 * np.pi))

    @pytest.mark.parametrize("huge", [np.inf, 1e300])
    def test_infinite_limits(self, isa, huge):
        h, rho = np.meshgrid(LIMITS, RHOS)
        assert_accurate(fs.bvn_cdf(h, huge, rho), ndtr(h))
        assert not fs.bvn_cdf(h, -huge, rho).any()
        assert (fs.bvn_cdf(huge, huge, RHOS) == 1).all()
        assert not fs.bvn_sf(huge, -huge, RHOS).any()

    @pytest.mark.parametrize(
        "point",
        [(np.nan, 0, 0), (-np.inf, np.nan, 0), (0, 0, np.nan), (0, 0, 1 + 1e-15), (9, 9, -np.inf)],
    )
    def test_nan(self, isa, point):
        assert np.isnan(fs.bvn_cdf(*point))
        assert np.isnan(fs.bvn_sf(*point))


@given(st.floats(allow_nan=False), st.floats(-45, 45), st.floats(-1, 1))
def test_symmetry_and_bounds(h, k, rho):
    value = fs.bvn_cdf(h, k, rho)
    assert value == fs.bvn_cdf(k, h, rho) == fs.bvn_sf(-h, -k, rho)
    assert 0 <= value <= 1
    assert value + fs.bvn_cdf(-h, k, -rho) == pytest.approx(ndtr(k), rel=2e-10, abs=1e-300)


def test_it_is_a_ufunc():
    assert isinstance(fs.bvn_cdf, np.ufunc)
    assert pickle.loads(pickle.dumps(fs.bvn_sf)) is fs.bvn_sf
    h, k, rho = np.tile(TABLE[:, :3], (5, 1)).T
    each = [fs.bvn_cdf(*point) for point in zip(h, k, rho, strict=True)]
    assert np.array_equal(fs.bvn_cdf(h[::-1], k[::-1], rho[::-1], out=h[::-1])[::-1], each)
    assert fs.bvn_cdf(np.float32(0.5), np.int8(1), [[0.25]]) == [[fs.bvn_cdf(0.5, 1.0, 0.25)]]
    assert fs.bvn_cdf([], 0, 0).shape == (0,)
