"""The closed form, against a dense twin and against both engines."""

import numpy as np
import pytest
from funds import SEASONS, made_up_history, seasonal
from scipy import stats

import fundsim as fs

TABLE = fs.mortality.LifeTable.builtin("us_life_1969_71_total").adjust(multiple=10)
MONEY = {
    "interest": 0.08,
    "premium": fs.Trend(1378, 0.1),
    "contribution_rate": np.linspace(7, 10, 400),
    "expenses": fs.Trend(14_000, -0.2),
}
VARIANTS = {
    "money": MONEY,
    "benefit periods": {"rule": fs.Lookback(640, 5, lag=2, every=3, first=2), **MONEY},
    "long window": {"rule": fs.Lookback(5500, 40)},
    "singular": {"rule": fs.Lookback(400, 3, every=4), "contribution_rate": 0},
    "economy": {"economy": fs.Economy(0.1, 0.9), **MONEY},
    "slump": {"economy": fs.Economy(0.1, 0.9, -1), "rule": fs.Lookback(640, 5, 1, 2), **MONEY},
    "economy, long window": {"economy": fs.Economy(0.02, 0.5), "rule": fs.Lookback(2200, 16)},
    "economy, singular": {
        "economy": fs.Economy(0.02, 0),
        "rule": fs.Lookback(400, 3, every=4),
        "contribution_rate": 0,
    },
    "faint economy": {"economy": fs.Economy(0.001, 0.5), "rule": fs.Lookback(350, 3, lag=1)},
    "stress": {"economy": fs.Stress(np.linspace(1, 0.7, 10))},
    "injured": {"injured": fs.InjuredLives([50, 60.5, 60.5], [9e4, 2e4, 5e4], TABLE, 0.3), **MONEY},
}


def dense(fund, horizon):
    """Every window and period as a row of weights on one worker's hours, which are multinormal."""
    rule, economy, workers = fund.rule, fund.economy, fund.workers
    periods = np.arange(-60, horizon + 1)
    f, common = np.take(SEASONS, periods - 1, mode="wrap").astype(float), 0
    mean = f
    if economy:
        z = economy.persistence ** np.abs(periods[:, None] - periods)
        if economy.start is not None:
            mean, z = f * (1 + economy.sd * economy.start * z[60]), z - np.outer(z[60], z[60])
        common = economy.sd**2 * np.outer(f, f) * z
    now = np.arange(1, horizon + 1)[:, None]
    age = now - (now - rule.first) % rule.every - rule.lag - periods
    hours, window = (periods == now) * 1.0, ((age >= 1) & (age <= rule.periods)) * 1.0
    same = common + fund.hours.sd**2 * np.eye(len(periods))
    sd = np.sqrt(np.diag(window @ same @ window.T))
    z = (rule.hours - window @ mean) / sd
    p, years = stats.norm.sf(z), (now[:, 0] - 1) // 12

    def amount(value):
        if isinstance(value, fs.Trend):
            return value.start * (1 + value.rate) ** years
        return np.resize(value, horizon)

    k, r, total = amount(fund.contribution_rate), amount(fund.premium), 0
    for count, cov in ((workers, same), (workers * (workers - 1), common + 0 * same)):
        rho = (window @ cov @ window.T / np.outer(sd, sd)).round(14)
        both = fs.bvn_sf(z[:, None], z, rho) - np.outer(p, p)
        cross = np.outer(k, r) * (hours @ cov @ window.T) * stats.norm.pdf(z) / sd
        total += count * (
            np.outer(k, k) * (hours @ cov @ hours.T) + np.outer(r, r) * both - cross - cross.T
        )
    return workers * (k * (hours @ mean) - r * p) - amount(fund.expenses), total


@pytest.mark.parametrize("horizon", [1, 30, 380])
@pytest.mark.parametrize("name", [name for name in VARIANTS if name not in ("stress", "injured")])
def test_against_the_dense_twin(name, horizon):
    fund = seasonal(**VARIANTS[name])
    found, (mean, cov) = fs.moments(fund, horizon), dense(fund, horizon)
    np.testing.assert_allclose(found.change_mean, mean, rtol=1e-9)
    np.testing.assert_allclose(found.change_cov, cov, rtol=1e-9, atol=1e-10 * cov.max())
    elapsed = np.arange(horizon)[:, None] - np.arange(horizon)
    growth = np.tril((1 + fund.interest) ** (elapsed / 12))
    opening = fund.reserve * (1 + fund.interest) ** (np.arange(1, horizon + 1) / 12)
    np.testing.assert_allclose(found.reserve_mean, opening + growth @ mean, rtol=1e-9)
    np.testing.assert_allclose(found.reserve_var, np.diag(growth @ cov @ growth.T), rtol=1e-9)


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.filterwarnings("ignore:injured.escalation is")
def test_both_engines_have_the_closed_forms_moments(name):
    checked = fs.validate(seasonal(**VARIANTS[name]), 26, paths=20_000, rng=1)
    assert max(gap for gaps in checked.moment_gaps.values() for gap in gaps.values()) < 4
    for figure in ("average_covered_mean", "average_covered_var"):
        drawn = getattr(checked.exact, figure)
        assert abs(drawn.value - getattr(checked.moments, figure)) < 4 * drawn.stderr


def test_moment_gaps_notice_another_funds_moments():
    checked = fs.validate(seasonal(), 12, paths=5000, rng=1)
    object.__setattr__(checked, "moments", fs.moments(seasonal(premium=1385), 12))
    assert checked.moment_gaps["exact"]["reserve_mean"] > 10
    assert checked.moment_gaps["asymptotic"]["reserve_mean"] > 10


@pytest.mark.parametrize("name", ["benefit periods", "long window", "singular", "money"])
def test_a_frozen_economy_builds_the_same_factor(isa, name):
    """The compiled factor of each path, against the shared one, on the same deviates."""
    fund = seasonal(**VARIANTS[name])
    plain, frozen = (
        fs.simulate(each, 50, paths=20, rng=1, method="asymptotic", keep_paths=True).reserves
        for each in (fund, fund.replace(economy=fs.Economy(0.1, 1, start=0)))
    )
    np.testing.assert_allclose(frozen, plain, rtol=0, atol=1e-5)


@pytest.mark.filterwarnings("ignore:Outgo is about")
def test_coverage_near_certainty_keeps_its_digits():
    z = -12
    fund = seasonal(hours=fs.NormalHours(1000, 10), rule=fs.Lookback(1000 + 10 * z, 1))
    assert fs.moments(fund, 4).average_covered_var == pytest.approx(
        200 * stats.norm.cdf(z) / 4, rel=1e-9, abs=0
    )


def test_a_long_horizon_builds_nothing_square():
    found = fs.moments(seasonal(), 100_000)
    assert np.diff(found.reserve_var[11::12])[-1] == pytest.approx(
        np.diff(found.reserve_var[11::12])[1]
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"rule": fs.HourBank(120, 500)},
        {"rule": fs.AnyOf(fs.Lookback(350, 3), fs.Lookback(800, 12))},
        {"hours": fs.ResampledHours(made_up_history())},
        {"opening": fs.Opening(made_up_history(200))},
        {"economy": fs.Stress([0.9], headcount=0.5)},
        {"premium": fs.Trend(1378, 0.04, sd=0.02)},
        {"claims": fs.Claims(100, cv=2)},
        {"interest": fs.Returns(0.04, 0.1)},
        {"policy": fs.Policy(3, 0.05)},
    ],
)
def test_no_formula_is_borrowed_from_another_model(changes):
    with pytest.raises(fs.InputError, match=r'no formula.*method="exact"'):
        fs.moments(seasonal(**changes), 12)
