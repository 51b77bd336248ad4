import numpy as np
import pytest
from funds import assert_within_4_errors, seasonal
from oracles import streams

import fundsim as fs

TABLE = fs.mortality.LifeTable.builtin("us_life_1979_81_white_males").adjust(
    b=0.32086, c=84, floor=0.9
)
AGES = [25, 45, 45, 65, 85]


@pytest.mark.parametrize(("per_year", "escalation"), [(12, 0), (4, 0), (1, 0), (1, 0.07)])
def test_the_present_value_is_the_annuity(per_year, escalation):
    lives = fs.InjuredLives(AGES, 1000, TABLE, escalation)
    value = fs.present_value(lives, 0.035, periods_per_year=per_year, paths=20_000, rng=1)
    terms = {"escalation": escalation, "timing": "immediate", "per_year": per_year}
    # The annuity's first payment has already stepped up; the group's has not.
    annuity = 1000 * per_year * TABLE.annuity(AGES, 0.035, **terms).sum() / (1 + escalation)
    assert value.expected == pytest.approx(annuity, rel=1e-12)
    assert_within_4_errors(value.mean, annuity)
    squares = (value.values - annuity) ** 2
    assert abs(squares.mean() - value.sd**2) < 4 * squares.std() / np.sqrt(len(squares))


def test_the_distribution_of_one_short_life():
    lives = fs.InjuredLives([60], 100, fs.mortality.LifeTable([60, 61, 62], [0.2, 0.5, 1]), 0.1)
    value = fs.present_value(lives, 0, periods_per_year=1, rng=1)
    assert [value.quantile(q).value for q in (0.1, 0.4, 0.8)] == pytest.approx([0, 100, 210])
    assert value.expected == pytest.approx(0.4 * 100 + 0.4 * 210)


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_the_fund_pays_each_life_until_its_own_death(isa, method):
    ages, benefits = np.linspace(70, 105, 21), np.arange(21) * 100.0
    options = {"paths": 19, "rng": 4, "method": method, "keep_paths": True}
    without = fs.simulate(seasonal(), 40, **options)
    run = fs.simulate(seasonal(injured=fs.InjuredLives(ages, benefits, TABLE, 0.05)), 40, **options)
    high, low, _, _ = streams.opened(
        streams.key_of(4), streams.DEATHS, np.arange(19)[:, None], np.arange(21)
    )
    luck = (high * 2.0**20 + (low >> 12) + 0.5) / 2**52
    alive = TABLE.survival(ages[:, None], np.arange(1, 41) / 12) > luck[..., None]
    paid = benefits @ alive * 1.05 ** (np.arange(40) // 12)
    np.testing.assert_allclose(without.reserves - run.reserves, paid.cumsum(axis=1), rtol=1e-9)


def test_the_covariance_sums_to_the_reserves_variance():
    closed = fs.moments(seasonal(injured=fs.InjuredLives(AGES, 3e5, TABLE, 0.2)), 1200)
    assert closed.change_cov[:500, :500].sum() == pytest.approx(closed.reserve_var[499], rel=1e-10)
