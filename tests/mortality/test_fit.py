import json
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from fundsim import InputError
from fundsim.mortality import LifeTable, fit_ratio, injured_workers

AGE, OBSERVED, STANDARD = injured_workers()
RATIO = OBSERVED / STANDARD
EXPOSURE = np.linspace(30, 300, len(AGE))

# b, c, sigma2, se(b), se(c) and the crossover age, computed without fundsim.
REFERENCE = {
    "additive": (0.3205658, 84.034044, 2.194178, 0.085242, 7.66892, 73.865),
    "proportional": (0.3515152, 87.923438, 0.147350, 0.051696, 6.75225, 84.097),
    "root": (0.3488144, 84.540618, 0.476127, 0.058088, 5.74251, 80.269),
    "likelihood": (0.3040318, 87.222228, 0.172850, 0.039184, 5.77384, 73.258),
    "gamma": (0.3342323, 82.611200, 0.180623, 0.049601, 6.69160, 75.381),
}
POWER = {"additive": 0, "root": 0.5, "proportional": 1, "likelihood": 1, "gamma": 1}
every_method = pytest.mark.parametrize("method", REFERENCE)


def paper_fit(method="gamma", **options):
    return fit_ratio(AGE, OBSERVED, STANDARD, method, **options)


def negative_log_likelihood(method, b, c, sigma2, weight):
    """The plain twin of each criterion."""
    g = b * np.exp(c / AGE)
    if method == "gamma":
        return np.sum(weight * (RATIO / g + np.log(g)))
    sd = np.sqrt(sigma2 / weight)
    if method == "likelihood":
        return -stats.norm.logpdf(RATIO, g, sd * g).sum()
    return -stats.norm.logpdf((RATIO - g) / g ** POWER[method], 0, sd).sum()


class TestThePapersData:
    @every_method
    def test_matches_the_reference(self, method):
        b, c, sigma2, b_error, c_error, crossover = REFERENCE[method]
        fit = paper_fit(method)
        assert fit.b == pytest.approx(b, abs=1e-6)
        assert fit.c == pytest.approx(c, abs=1e-4)
        assert fit.sigma2 == pytest.approx(sigma2, abs=1e-6)
        assert_allclose(fit.stderr[:2], [b_error, c_error], rtol=1e-3)
        assert_allclose(fit.t_ratios[:2], [b / b_error, c / c_error], rtol=1e-3)
        assert fit.crossover_age == pytest.approx(crossover, abs=1e-3)

    def test_the_default_is_gamma_and_a_zero_rate_is_fine(self):
        assert OBSERVED[AGE == 33] == 0
        assert fit_ratio(*injured_workers()).method == "gamma"

    @pytest.mark.parametrize(
        ("method", "point", "main", "with_sigma2"),
        [
            ("additive", (0.32, 84, 2.34), (2664.4519, 28.7613, 0.3271, 5.0397), (0.9412, 0.0104)),
            ("proportional", (0.35, 88, 0.15), (2953.55, 20.9673, 0.1709, 1348.404), (17.38, 0.11)),
        ],
    )
    def test_information_is_as_printed(self, method, point, main, with_sigma2):
        b, c, sigma2 = point
        matrix = paper_fit(method).information(b=b, c=c, sigma2=sigma2)
        assert_allclose(matrix[[0, 0, 1, 2], [0, 1, 1, 2]], main, rtol=0.002)
        # These two are sums that nearly cancel, so small differences in the data show in them.
        assert_allclose(matrix[:2, 2], with_sigma2, rtol=0.15)


class TestAgainstPlainTwins:
    @every_method
    def test_weighted_fit_is_the_minimum(self, method):
        weight = EXPOSURE / EXPOSURE.mean()
        found = optimize.minimize(
            lambda logs: negative_log_likelihood(method, *np.exp(logs), weight),
            np.log([0.3, 80, 0.5]),
            method="Nelder-Mead",
            options={"xatol": 1e-8, "fatol": 1e-12},
        )
        fit = paper_fit(method, exposure=EXPOSURE)
        assert_allclose([fit.b, fit.c], np.exp(found.x[:2]), rtol=1e-6)

    @pytest.mark.parametrize("method", ["additive", "proportional", "root", "likelihood"])
    def test_information_is_the_second_derivative(self, method):
        point, weight = np.array([0.4, 70, 0.3]), EXPOSURE / EXPOSURE.mean()
        steps = np.diag(point * 1e-4)

        def second(u, v):
            corners = [(1, u + v), (-1, u - v), (-1, v - u), (1, -u - v)]
            total = sum(s * negative_log_likelihood(method, *point + d, weight) for s, d in corners)
            return total / (4 * u.sum() * v.sum())

        matrix = paper_fit(method, exposure=EXPOSURE).information(b=0.4, c=70, sigma2=0.3)
        assert_allclose(matrix, [[second(u, v) for u in steps] for v in steps], rtol=1e-5)

    @every_method
    def test_covariance_inverts_the_information(self, method):
        fit = paper_fit(method, exposure=EXPOSURE)
        assert_allclose(fit.cov @ fit.information(), np.eye(3), atol=1e-9)

    @every_method
    def test_residuals(self, method):
        fit = paper_fit(method, exposure=EXPOSURE)
        g = fit.b * np.exp(fit.c / AGE)
        expected = (RATIO - g) / g ** POWER[method] * np.sqrt(EXPOSURE / EXPOSURE.mean())
        assert_allclose(fit.residuals, expected, atol=1e-12)
        assert fit.sigma2 == pytest.approx(np.sum(expected**2) / (61 if method == "gamma" else 63))

    def test_normal_intervals_follow_the_delta_method(self):
        fit, quantile = paper_fit("additive"), stats.t.ppf(0.95, 61)
        g = fit.b * math.exp(fit.c / 30)
        gradient = np.array([g / fit.b, g / 30, 0])
        variance = gradient @ fit.cov @ gradient
        spread = math.exp(quantile * math.sqrt(variance) / g)
        reach = quantile * math.sqrt(variance + fit.sigma2)
        assert_allclose(fit.confidence_interval(30, 0.9), [g / spread, g * spread])
        assert_allclose(fit.prediction_interval(30, 0.9), [g - reach, g + reach])
        assert fit.prediction_interval(80)[0] == 0


@every_method
class TestInvariants:
    @pytest.mark.parametrize(("b", "c"), [(0.3, 85), (2, -40), (1.5, 0), (1e-3, 400)])
    def test_data_on_the_curve(self, method, b, c):
        fit = fit_ratio(AGE, 1e-5 * b * np.exp(c / AGE), np.full(63, 1e-5), method)
        assert_allclose([fit.b, fit.c], [b, c], rtol=1e-10, atol=1e-10)
        assert fit.sigma2 == 0
        assert_allclose(fit.prediction_interval(50), b * math.exp(c / 50))

    def test_order_and_the_unit_of_exposure_do_not_matter(self, method):
        fit = paper_fit(method, exposure=EXPOSURE)
        other = fit_ratio(
            AGE[::-1], OBSERVED[::-1], STANDARD[::-1], method, exposure=EXPOSURE[::-1] * 12
        )
        assert_allclose([other.b, other.c, *other.stderr], [fit.b, fit.c, *fit.stderr], rtol=1e-9)


class TestResult:
    def test_no_crossover(self):
        fit = fit_ratio(AGE, OBSERVED, STANDARD / 5)
        assert math.isnan(fit.crossover_age)
        assert "never crosses" in repr(fit)
        assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["crossover_age"] is None

    def test_summary(self):
        text = repr(paper_fit("proportional"))
        for words in ("0.351515", "87.9234", "13.02", "age 84.1", "overstates b"):
            assert words in text

    def test_frame_uses_each_ages_exposure(self):
        fit = paper_fit(exposure=EXPOSURE)
        row = fit.to_frame().loc[24]
        assert row["observed_ratio"] == 0.0302 / 0.00366
        assert row["prediction_high"] == pytest.approx(fit.prediction_interval(24, exposure=30)[1])
        assert row["prediction_high"] > fit.prediction_interval(24)[1]

    def test_is_frozen_picklable_and_apart_from_its_inputs(self):
        age = AGE.copy()
        fit = fit_ratio(age, OBSERVED, STANDARD)
        age[:] = 50
        copy = pickle.loads(pickle.dumps(fit))
        assert copy.to_dict() == paper_fit().to_dict()
        assert not copy.cov.flags.writeable
        with pytest.raises(AttributeError):
            fit.b = 1

    def test_adjusts_a_table(self):
        table = paper_fit("additive").adjust(LifeTable([40], [0.01]), floor=0.9)
        assert table.qx[0] == pytest.approx(0.01 * 0.3205658 * math.exp(84.034044 / 40))

    @pytest.mark.parametrize(("method", "narrows"), [("additive", False), ("proportional", True)])
    def test_plot_shows_the_methods_band(self, ax, method, narrows):
        assert paper_fit(method).plot(ax) is ax
        assert_allclose(ax.lines[0].get_ydata(), RATIO)
        outline = ax.collections[1].get_paths()[0].vertices
        young, old = (np.ptp(outline[outline[:, 0] == age, 1]) for age in (24, 86))
        assert (young > 5 * old) == narrows


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([30, 40], [0.1] * 2, [0.1] * 2), "at least 3 different ages, not 2"),
        (([30, 30, 40], [0.1] * 3, [0.1] * 3), "at least 3 different ages, not 2"),
        (([30, 40, 50], [0.1] * 3, [0.1, 0, 0.1]), r"standard\[1\] .* not 0.0"),
        (([30, 40, 50], [0.1] * 2, [0.1] * 3), "observed must have the same length as age, 3"),
        (([30, 40, 50], [0.1, 12, 0.1], [0.1] * 3), r"observed\[1\] .* at most 1"),
        (([0, 40, 50], [0.1] * 3, [0.1] * 3), r"age\[0\]"),
        (([30, 40, 50], [0, 0.1, 0], [0.1] * 3), "above 0 at 2 or more ages"),
        (([30, 40, 50], [0.1, 1e-40, 0], [0.1] * 3), "did not converge: .* steeper"),
        (([90, 91, 92], [0.5, 0.02, 0.001], [0.1] * 3), "did not converge: b runs away"),
        ((AGE, OBSERVED, STANDARD, "gama"), "did you mean 'gamma'"),
        ((np.linspace(20, 80, 10_001), [0.1] * 10_001, [0.1] * 10_001), "at most 10,000"),
    ],
)
def test_bad_data(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_ratio(*arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper_fit(exposure=EXPOSURE[1:]), "exposure must have the same length"),
        (lambda: paper_fit(exposure=EXPOSURE - 30), r"exposure\[0\]"),
        (lambda: paper_fit().prediction_interval(40, exposure=5), "made with exposures"),
        (lambda: paper_fit(exposure=EXPOSURE).prediction_interval(40, exposure=[1, 2]), "shape"),
        (lambda: paper_fit().confidence_interval(40, level=95), "level"),
        (lambda: paper_fit("additive").information(c=1e6), "overflows"),
        (lambda: paper_fit().adjust([0.1]), "table must be a LifeTable"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(InputError, match=message):
        call()
