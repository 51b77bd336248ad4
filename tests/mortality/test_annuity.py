import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fundsim import InputError
from fundsim.mortality import LifeTable

TESTS = Path(__file__).parents[1]
PRINTED = np.genfromtxt(TESTS / "reference" / "annuity_values.csv", delimiter=",", names=True)
SHORT = LifeTable([60, 61, 62], [0.1, 0.2, 0.5])
US = LifeTable.builtin("us_life_1979_81_white_males")


def payment_by_payment(table, age, interest, escalation, timing, count, per_year):
    """The plain twin: interpolate the number living, and add up the payments."""
    birthdays = [*table.ages, table.ages[-1] + 1]
    living = [1, *np.cumprod(1 - table.qx[:-1]), 0]
    first = {"due": 0, "immediate": 1}[timing]
    return sum(
        np.interp(age + k / per_year, birthdays, living)
        / np.interp(age, birthdays, living)
        * (1 + escalation) ** (k // per_year)
        / (1 + interest) ** (k / per_year)
        / per_year
        for k in range(first, first + count)
    )


@pytest.mark.parametrize(("kind", "escalation"), [("level", 0), ("escalating", 0.07)])
@pytest.mark.parametrize(
    ("basis", "table"),
    [
        ("standard", LifeTable.builtin("us_life_1969_71_total")),
        ("disabled", US.adjust(b=0.32086, c=84, floor=0.9)),
    ],
)
def test_the_papers_values(basis, table, kind, escalation):
    values = table.annuity(PRINTED["age"], 0.035, escalation=escalation, timing="average")
    assert_allclose(values, PRINTED[f"{basis}_{kind}"], rtol=0, atol=0.002)


def test_the_example_prints_the_papers_tables(capsys, tmp_path):
    example = runpy.run_path(str(TESTS.parent / "examples" / "injured_workers.py"))
    example["main"](tmp_path / "fits.png")
    text = capsys.readouterr().out
    assert example["PRINTED_ANNUITIES"].to_numpy().tolist() == [list(row)[1:] for row in PRINTED]
    used, named = map(float, re.findall(r"printed values: ([0-9.]+)", text))
    assert used < 0.002 < 1 < named
    assert re.search(r"^24 +8.2514 +10.6\d+ +13.7\d+$", text, re.MULTILINE)
    assert re.search(r"^24 +0.0037 +0.0302 +0.0389 +0.050\d", text, re.MULTILINE)
    assert (tmp_path / "fits.png").read_bytes().startswith(b"\x89PNG")


class TestCommonSlips:
    def test_the_last_age_is_paid(self):
        assert SHORT.annuity(62, 0.05) == 1
        assert SHORT.annuity(60, 0.1) == pytest.approx(1 + 0.9 / 1.1 + 0.72 / 1.21)

    @pytest.mark.parametrize("escalation", [0, 0.07])
    def test_due_immediate_and_average_differ(self, escalation):
        due, immediate, average = (
            US.annuity(US.ages, 0.035, escalation=escalation, timing=timing)
            for timing in ("due", "immediate", "average")
        )
        assert_allclose(due - immediate, 1)
        assert_allclose(due - average, 0.5)

    def test_an_adjustment_survives_escalation(self):
        value = SHORT.adjust(multiple=2).annuity(60, 0, escalation=0.5)
        assert value == pytest.approx(1 + 0.8 * 1.5 + 0.48 * 2.25)

    @pytest.mark.parametrize("rate", [0, 0.04])
    def test_zero_interest_and_escalation_equal_to_interest(self, rate):
        assert SHORT.annuity(60, rate, escalation=rate) == pytest.approx(2.62)

    @pytest.mark.parametrize("age", [59, 63, [60, 64]])
    def test_an_age_outside_the_table(self, age):
        with pytest.raises(InputError, match="from 60 to below 63"):
            SHORT.annuity(age, 0.03)


@pytest.mark.parametrize("m", [2, 12, 52, 366])
def test_instalments_match_the_formula_for_uniform_deaths(m):
    i, d = 0.05, 0.05 / 1.05
    i_m, d_m = m * (1.05 ** (1 / m) - 1), m * (1 - 1.05 ** (-1 / m))
    expected = (i * d * US.annuity(US.ages, i) - (i - i_m)) / (i_m * d_m)
    assert_allclose(US.annuity(US.ages, i, per_year=m), expected, rtol=1e-9)


def test_monthly_payments_step_up_once_a_year():
    immortal = LifeTable(range(10), np.zeros(10))
    assert immortal.annuity(0, 0, escalation=0.1, term=2, per_year=12) == pytest.approx(2.1)


def test_terms_by_hand():
    assert SHORT.annuity(60, 0, term=0, timing="average") == 0
    assert SHORT.annuity(60, 0, term=1, timing="average") == pytest.approx(0.95)
    assert SHORT.annuity(60, 0.03, term=50) == SHORT.annuity(60, 0.03)


@given(
    qx=st.lists(st.floats(0, 0.9), min_size=1, max_size=6),
    position=st.floats(0, 0.99),
    interest=st.floats(-0.1, 0.2),
    escalation=st.floats(-0.1, 0.2),
    timing=st.sampled_from(["due", "immediate"]),
    count=st.none() | st.integers(0, 30),
    per_year=st.sampled_from([1, 2, 7, 12]),
)
def test_matches_the_plain_twin(qx, position, interest, escalation, timing, count, per_year):
    table, age = LifeTable(50 + np.arange(len(qx)), qx), 50 + position * len(qx)
    term = None if count is None else count / per_year
    value = table.annuity(
        age, interest, escalation=escalation, timing=timing, term=term, per_year=per_year
    )
    count = 7 * per_year if count is None else count
    expected = payment_by_payment(table, age, interest, escalation, timing, count, per_year)
    assert value == pytest.approx(expected, rel=1e-10, abs=1e-11)


def test_keeps_the_shape_of_ages():
    ages = [[30, 45.5], [109.5, 0]]
    singly = [[US.annuity(age, 0.03, per_year=12) for age in row] for row in ages]
    assert US.annuity(ages, 0.03, per_year=12).tolist() == singly


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interest": 3.5}, "interest .* at most 1, not 3.5"),
        ({"escalation": -1}, "escalation"),
        ({"timing": "immediat"}, "did you mean 'immediate'"),
        ({"term": 1.5}, "term must be a whole number of payments"),
        ({"term": -1}, "term"),
        ({"per_year": 367}, "per_year .* 1 to 366"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        SHORT.annuity(60, **{"interest": 0.03} | options)
