import re

import numpy as np
import pytest

from fundsim._base.estimate import Estimate, Proportion
from fundsim._report import rounding


@pytest.mark.parametrize(
    ("count", "trials", "words"),
    [
        (0, 20_000, "under 0.1%"),
        (11, 20_000, "under 0.1%"),
        (0, 200, "under 2%"),
        (2, 400, "under 2%"),
        (123, 20_000, "0.6%"),
        (3716, 20_000, "18.6%"),
        (1054, 2000, "53%"),
        (1080, 20_000, "5.4%"),
        (83, 200, "about 40%"),
        (19_990, 20_000, "over 99%"),
        (200, 200, "over 98%"),
    ],
)
def test_a_chance_is_never_certain_nor_finer_than_its_error(count, trials, words):
    assert rounding.chance(Proportion.of(count, trials)) == words


@pytest.mark.parametrize(
    ("amount", "error", "words"),
    [
        (4_838_013, 0, "$4.84 million"),
        (4_838_013, 14_221, "$4.84 million"),
        (4_838_013, 64_221, "$4.8 million"),
        (3_410_359, 125_636, "$3.4 million"),
        (310_359, 125_636, "$0.3 million"),
        (31_000, 125_636, "near $0"),
        (34_103_590, 6e6, "about $30 million"),
        (-139_839, 9324, "\N{MINUS SIGN}$140,000"),
        (999_800, 0, "$1.00 million"),
        (-0.2, 0, "$0"),
    ],
)
def test_money(amount, error, words):
    assert rounding.money(amount, error) == words


def test_a_change_within_its_error_has_no_direction():
    assert rounding.points(Estimate(0.002, 0.0015)) == "too small to tell"
    assert rounding.points(Estimate(-0.0733, 0.0026)) == "down 7.3 points"


def test_no_zero_passes_for_a_digit():
    assert rounding.hourly(8.6512, 0.0104) == "$8.65 an hour"
    assert rounding.hourly(8.6512, 0.07) == "about $8.7 an hour"
    assert rounding.members(Estimate(1234, 60)) == "about 1,200"
    assert rounding.share(Estimate(0.527, 0.011)) == "53%"
    assert rounding.months(400, 100, error=600) == "too small to tell"


def test_a_figure_moves_by_at_most_its_error():
    rng = np.random.default_rng(1)
    for value in 10 ** rng.uniform(2, 11, 500):
        error = value * 10 ** rng.uniform(-2.2, -0.5)
        digits, size = re.search(r"([\d,.]+) ?(\w*)", rounding.money(value, error)).groups()
        shown = float(digits.replace(",", "")) * {"": 1, "million": 1e6, "billion": 1e9}[size]
        assert abs(shown - value) <= error
