"""The exact method against values that were computed without fundsim."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from mixed import oracle
from numpy.testing import assert_allclose

from fundsim.mixed import Beta, Constant, LogitNormal, Merton, MixedBinomial, _beta_factor

LAWS = {
    "merton": Merton,
    "logit_normal": LogitNormal,
    "beta": Beta,
    "constant": lambda p, _: Constant(p),
}


def read(path):
    with path.open() as file:
        return [
            {name: text if name == "law" else float(text) for name, text in row.items()}
            for row in csv.DictReader(file)
        ]


REFERENCE = read(Path(__file__).parents[1] / "reference" / "merton.csv")
CORNERS = read(oracle.TABLE)


def promised(m):
    """The relative accuracy that the manual states."""
    return 1e-11 + 1e-14 * math.sqrt(m)


def errors(row):
    """Relative errors; under 1e-290, where floats run out, that of the logarithm of the pmf."""
    n, k = MixedBinomial(row["m"], LAWS[row["law"]](row["first"], row["second"])), row["k"]
    log_error = abs(n.logpmf(k) - row["logpmf"])
    return (
        log_error if row["logpmf"] > math.log(1e-290) else log_error / -row["logpmf"],
        abs(n.cdf(k) - row["cdf"]) / max(row["cdf"], 1e-290),
        abs(n.sf(k) - row["sf"]) / max(row["sf"], 1e-290),
    )


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['m']:.0f}-{row['k']:.0f}")
def test_merton_reference(row):
    n, k = MixedBinomial(row["m"], Merton(p=row["p"], rho=row["rho"])), row["k"]
    assert_allclose([n.pmf(k), n.cdf(k), n.sf(k)], [row["pmf"], row["cdf"], row["sf"]], rtol=1e-11)


@pytest.mark.parametrize("law", LAWS)
def test_corners_of_each_law(law):
    rows = [row for row in CORNERS if row["law"] == law]
    assert len(rows) > 50
    assert [row for row in rows if not np.max(errors(row)) < promised(row["m"])] == []


def test_beta_tails_integrated_where_they_would_be_summed(monkeypatch):
    monkeypatch.setattr(_beta_factor, "_SUMMED_UP_TO", 0)
    rows = [row for row in CORNERS if row["law"] == "beta" and row["m"] == 10_000]
    assert len(rows) > 50
    assert [row for row in rows if not np.max(errors(row)) < promised(row["m"])] == []


def test_the_oracle_agrees_with_the_reference():
    row = REFERENCE[13]
    log_pmf, *tails = oracle.values(oracle.merton, row["p"], row["rho"], row["m"], row["k"])
    assert_allclose([math.exp(log_pmf), *tails], [row["pmf"], row["cdf"], row["sf"]], rtol=1e-13)


@pytest.mark.parametrize("law", LAWS)
def test_the_table_is_what_the_oracle_gives(law):
    row = [row for row in CORNERS if row["law"] == law][7]
    fresh = oracle.values(getattr(oracle, law), row["first"], row["second"], row["m"], row["k"])
    assert_allclose(fresh, [row["logpmf"], row["cdf"], row["sf"]], rtol=1e-15)


def test_the_centre_of_a_huge_binomial():
    assert MixedBinomial(1e8, Constant(0.3)).cdf(3e7) == pytest.approx(0.5000493, abs=5e-8)


def test_beta_with_huge_shapes():
    assert MixedBinomial(1000, Beta(5e18, 5e18)).logpmf(500) == pytest.approx(-3.679919, abs=5e-7)


@pytest.mark.parametrize("mixing", [Merton(0.5, 0.5), Beta(1, 1)])
@pytest.mark.parametrize("m", [1, 7, 2**31 + 1, 10**15])
def test_a_uniform_probability_gives_a_uniform_count(mixing, m):
    n, k = MixedBinomial(m, mixing), np.array([0, 1, m // 3, m - 1, m])
    assert_allclose(n.pmf(k), 1 / (m + 1), rtol=promised(m))
    assert_allclose(n.cdf(k), (k + 1) / (m + 1), rtol=promised(m))
    assert_allclose(n.sf(k), (m - k) / (m + 1), rtol=promised(m))


@pytest.mark.parametrize("rho", [1e-40, 1e-9, 0.3, 1 - 1e-9])
def test_correlation_at_even_odds_is_sheppards(rho):
    correlation = MixedBinomial(9, Merton(0.5, rho)).correlation()
    assert_allclose(correlation, 2 / math.pi * math.asin(rho), rtol=1e-11)


@pytest.mark.parametrize("mu", [-30, 0, 2])
def test_correlation_of_a_narrow_logit_normal_is_the_delta_methods(mu):
    correlation = MixedBinomial(9, LogitNormal(mu, 1e-12)).correlation()
    assert_allclose(correlation, 1e-24 / (2 + 2 * math.cosh(mu)), rtol=1e-11)
