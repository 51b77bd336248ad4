"""Seven funds whose answers were worked out elsewhere."""

import numpy as np
import pytest
from funds import CASES, assert_within_4_errors, reference_fund

import fundsim as fs

STEADY = [name for name in CASES if name != "economy"]


@pytest.mark.parametrize("name", STEADY)
def test_moments(isa, name):
    found = fs.moments(*reference_fund(name))
    for figure, expected in CASES[name]["moments"].items():
        value = found.change_cov[0] if figure == "change_cov_first_row" else getattr(found, figure)
        np.testing.assert_allclose(value, expected, rtol=1e-9, atol=0, err_msg=figure)


@pytest.mark.parametrize("name", CASES)
def test_the_exact_engine(name):
    run, expected = fs.simulate(*reference_fund(name), paths=100_000, rng=1), CASES[name]["exact"]
    assert_within_4_errors(run.ruin_probability, expected["ruin_probability"], expected["stderr"])
    if "time_to_ruin" in expected:
        assert_within_4_errors(run.time_to_ruin, expected["time_to_ruin"], expected["time_stderr"])


@pytest.mark.filterwarnings("ignore::fundsim.ApproximationWarning")
@pytest.mark.parametrize("name", STEADY)
def test_the_asymptotic_engine(name):
    run = fs.simulate(*reference_fund(name), paths=400_000, rng=1, method="asymptotic")
    assert_within_4_errors(run.ruin_probability, CASES[name]["asymptotic"]["ruin_probability"])


def test_the_asymptotic_engine_with_an_economy():
    run = fs.simulate(*reference_fund("economy"), paths=200_000, rng=1, method="asymptotic")
    assert abs(run.ruin_probability.value - CASES["economy"]["exact"]["ruin_probability"]) < 0.006


def test_validate_can_pass_fail_and_withhold():
    assert fs.validate(*reference_fund("seasonal"), rng=1).verdict == "agree"
    assert fs.validate(*reference_fund("seasonal"), paths=500, rng=1).verdict == "inconclusive"
    failed = fs.validate(*reference_fund("five-workers"), rng=1)
    assert failed.verdict == "differ"
    assert_within_4_errors(failed.difference, 0.167701 - 0.049451)
    assert_within_4_errors(failed.curve_gap, 0.167701 - 0.049451)
    assert "Too few workers" in str(failed)
    assert fs.validate(*reference_fund("five-workers"), rng=1, atol=0.2).verdict == "agree"


def test_too_few_in_doubt_warns_at_the_callers_line():
    with pytest.warns(fs.ApproximationWarning, match='method="exact"') as caught:
        fs.simulate(*reference_fund("five-workers"), method="asymptotic")
    assert caught[0].filename == __file__
