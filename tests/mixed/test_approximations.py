"""The normal and large-number approximations, their warnings, and the comparison of them."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

from fundsim import ApproximationWarning
from fundsim.mixed import Beta, Constant, LogitNormal, Merton, MixedBinomial

# Herbertsson (2012), Table 1: m, k, p, and then the exact, normal and corrected normal values.
TABLE_1 = [
    (40, 10, 0.2, "0.8392", "0.7854", "0.8385"),
    (50, 10, 0.2, "0.5836", "0.5000", "0.5702"),
    (60, 10, 0.2, "0.3234", "0.2593", "0.3141"),
    (100, 12, 0.08, "0.9441", "0.9298", "0.9514"),
    (100, 12, 0.1, "0.8018", "0.7475", "0.7977"),
]
# Each law, with the quantile function of its p(Z).
QUANTILES = {
    Merton(0.1, 0.2): lambda u: special.ndtr(special.ndtri([0.1, u]) @ np.sqrt([1.25, 0.25])),
    LogitNormal(-2, 0.8): lambda u: special.expit(-2 + 0.8 * special.ndtri(u)),
    Beta(2, 18): lambda u: special.betaincinv(2, 18, u),
}
PORTFOLIO = MixedBinomial(1000, Merton(p=0.1, rho=0.2))


@pytest.mark.parametrize("row", TABLE_1)
def test_table_1(row):
    m, k, p, *printed = row
    n = MixedBinomial(m, Constant(p))
    assert [f"{n.cdf(k, method):.4f}" for method in ("exact", "clt", "clt-corrected")] == printed


def test_the_example_prints_table_1(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples" / "mixed_binomial.py", None, "__main__")
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert all(list(map(str, row)) in lines for row in TABLE_1)


@pytest.mark.parametrize("mixing", QUANTILES)
@pytest.mark.parametrize(("method", "shift"), [("clt", 0), ("clt-corrected", 0.5)])
@pytest.mark.parametrize("k", [0, 90, 240])
def test_clt_is_the_notes_integral(mixing, method, shift, k):
    def conditional(z):
        p = QUANTILES[mixing](special.ndtr(z))
        return special.ndtr((k + shift - 900 * p) / np.sqrt(900 * p * (1 - p))) * np.exp(-z * z / 2)

    expected = integrate.quad(conditional, -8, 8, epsabs=0, epsrel=1e-11)[0] / np.sqrt(2 * np.pi)
    n = MixedBinomial(900, mixing)
    assert_allclose([n.cdf(k, method), n.sf(k, method)], [expected, 1 - expected], rtol=1e-9)


@pytest.mark.parametrize("mixing", QUANTILES)
@pytest.mark.parametrize("level", [1e-4, 0.3, 0.99])
def test_lln_is_the_law_of_the_probability(mixing, level):
    n = MixedBinomial(10**15, mixing)
    k = n.m * QUANTILES[mixing](level)
    assert_allclose([n.cdf(k, "lln"), n.sf(k, "lln")], [level, 1 - level], rtol=1e-9)


def test_lln_of_a_constant_is_a_step():
    with pytest.warns(ApproximationWarning, match="100% of the variance"):
        assert_array_equal(MixedBinomial(10, Constant(0.3)).cdf([2, 3, 4], "lln"), [0, 1, 1])


def test_lln_with_huge_beta_shapes():
    n = MixedBinomial(10**15, Beta(1e16, 3e16))
    deviation = n.m * np.sqrt(3 / 16 / 4e16)
    with pytest.warns(ApproximationWarning):
        values = n.cdf(n.m / 4 + deviation * np.array([-1, 0, 2]), "lln")
    assert_allclose(values, stats.norm.cdf([-1, 0, 2]), atol=1 / deviation)


@pytest.mark.parametrize("method", ["clt", "clt-corrected"])
def test_clt_warns_by_the_rule_of_thumb(method):
    assert 0 < MixedBinomial(21, Constant(0.5)).cdf(10, method) < 1
    with pytest.warns(
        ApproximationWarning, match=r"over 5, which fails with probability 1\.00"
    ) as caught:
        MixedBinomial(19, Constant(0.5)).sf(10, method)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("method", ["clt", "clt-corrected", "lln"])
def test_a_probability_often_near_an_end_is_warned_of(method):
    # For a uniform p, 60·p·(1 - p) ≤ 5 with probability 1 - √(2/3).
    with pytest.warns(ApproximationWarning, match=r"probability 0\.18"):
        MixedBinomial(60, Beta(1, 1)).cdf(3, method)


@pytest.mark.parametrize("method", ["clt", "clt-corrected", "lln"])
def test_ordinary_use_is_quiet_and_gives_a_distribution(method):
    cdf = PORTFOLIO.cdf(np.arange(-1, 1001, 7), method)
    assert (cdf[0], cdf[-1]) == (0, 1)
    assert (np.diff(cdf) >= 0).all()


def test_comparison_of_a_row_of_table_1():
    comparison = MixedBinomial(40, Constant(0.2)).compare(10)
    expected = {"clt": 0.7854 - 0.8392, "clt-corrected": 0.8385 - 0.8392, "lln": 1 - 0.8392}
    assert {name: error.item() for name, error in comparison.errors.items()} == pytest.approx(
        expected, abs=1e-4
    )
    assert comparison.best == "clt-corrected"
    assert "-5.38e-02" in repr(comparison)
    assert "<td>lln</td>" in comparison._repr_html_()


@pytest.mark.parametrize("mixing", [Merton(0.1, 0.2), Merton(0.99, 0.6), Beta(0.3, 0.2)])
def test_the_default_counts_find_the_largest_errors(mixing):
    n = MixedBinomial(600, mixing)
    assert n.compare().largest_errors == pytest.approx(n.compare(range(601)).largest_errors, 0.01)


def test_comparison_exports(ax):
    comparison = PORTFOLIO.compare([300, 50.5, 50], trials=1000, rng=5)
    frame, document = comparison.to_frame(), comparison.to_dict()
    run = PORTFOLIO.simulate(1000, rng=document["seed"])
    assert frame.index.tolist() == [50, 300]
    assert_array_equal(frame["lln error"], PORTFOLIO.cdf([50, 300], "lln") - frame["exact"])
    assert_array_equal(frame["monte-carlo"], run.cdf([50, 300]))
    assert_array_equal(frame["monte-carlo stderr"], run.stderr([50, 300]))
    assert json.loads(json.dumps(document, allow_nan=False))["table"]["k"] == [50, 300]
    assert "1,000 trials" in repr(comparison)
    assert comparison.plot(ax) is ax
    assert_array_equal(ax.lines[0].get_ydata(), frame["clt error"].abs())


def test_comparison_with_no_error_still_draws(ax):
    MixedBinomial(0, Constant(0.5)).compare().plot(ax).figure.draw_without_rendering()
    assert ax.get_yscale() == "linear"
