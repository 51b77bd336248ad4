"""The fit's bias, errors and intervals, on ratios drawn about a known curve."""

import numpy as np
import pytest

from fundsim.mortality import fit_ratio

B, C, SIGMA2 = 0.33, 83.0, 0.15
AGE = np.linspace(24, 86, 400)
STANDARD = np.full(len(AGE), 1e-3)
CURVE = B * np.exp(C / AGE)
EXPOSURE = np.linspace(0.3, 1.7, len(AGE))
TRIALS = 300


def gamma_ratios(rng, curve, weight=1.0):
    return rng.gamma(weight / SIGMA2, curve * SIGMA2 / weight)


def fits(method, rng, exposure=None):
    weight = 1.0 if exposure is None else exposure
    draws = (gamma_ratios(rng, CURVE, weight) * STANDARD for _ in range(TRIALS))
    return [fit_ratio(AGE, observed, STANDARD, method, exposure=exposure) for observed in draws]


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) < 4 * np.std(values, ddof=1) / np.sqrt(len(values))


@pytest.fixture(scope="module")
def weighted_fits():
    return fits("gamma", np.random.default_rng(2), EXPOSURE)


@pytest.mark.parametrize(("method", "factor"), [("proportional", 1 + SIGMA2), ("gamma", 1)])
def test_proportional_overstates_b_and_gamma_does_not(method, factor):
    results = fits(method, np.random.default_rng(1))
    assert_mean([fit.b / B for fit in results], factor)
    assert_mean([fit.c for fit in results], C)


@pytest.mark.parametrize(("index", "truth"), list(enumerate([B, C, SIGMA2])))
def test_covariance_is_the_real_spread(weighted_fits, index, truth):
    squared_errors = [([fit.b, fit.c, fit.sigma2][index] - truth) ** 2 for fit in weighted_fits]
    assert_mean(squared_errors, np.mean([fit.cov[index, index] for fit in weighted_fits]))


def test_confidence_interval_covers_the_curve(weighted_fits):
    low, high = np.transpose([fit.confidence_interval(AGE[0], 0.8) for fit in weighted_fits])
    assert_mean((low < CURVE[0]) & (high > CURVE[0]), 0.8)


def test_prediction_interval_leaves_equal_tails(weighted_fits):
    rng = np.random.default_rng(3)
    below, above = [], []
    for fit in weighted_fits:
        low, high = fit.prediction_interval(AGE[::8], 0.9, exposure=EXPOSURE[::8])
        fresh = gamma_ratios(rng, CURVE[::8], EXPOSURE[::8])
        below.append(np.mean(fresh < low))
        above.append(np.mean(fresh > high))
    assert_mean(below, 0.05)
    assert_mean(above, 0.05)
