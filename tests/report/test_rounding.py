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
        (3716, 20_000, "19%"),
        (83, 200, "40%"),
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
        (4_838_013, 14_221, "$4.8 million"),
        (-139_839, 9324, "\N{MINUS SIGN}$140,000"),
        (999_800, 0, "$1.00 million"),
        (-0.2, 0, "$0"),
    ],
)
def test_money(amount, error, words):
    assert rounding.money(amount, error) == words


def test_a_change_within_its_error_has_no_direction():
    assert rounding.points(Estimate(0.002, 0.0015)) == "too small to tell"
    assert rounding.points(Estimate(-0.0733, 0.0026)) == "down 7 points"
