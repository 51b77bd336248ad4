"""The ledger against a plain one, on the same draws; and its parts against known answers."""

import numpy as np
import pytest
from funds import assert_within_4_errors, seasonal
from oracles import ledger as plain
from oracles import streams
from scipy import stats

import fundsim as fs
from fundsim import _kernels

pytestmark = pytest.mark.filterwarnings("ignore:Outgo is about")
SEED, PATHS, HORIZON = 3, 150, 40
KEY = streams.key_of(SEED)
MEDICAL = {"rate": 0.02, "sd": 0.04, "persistence": 0.7}
PARTS = {
    "trend": {"premium": fs.Trend(1378, **MEDICAL, step=5)},
    "claims": {"premium": 300, "claims": fs.Claims(1150, cv=2.5, stop_loss=90_000, error=0.04)},
    "claims with no stop-loss": {"premium": 300, "claims": fs.Claims(1080, cv=1.5)},
    "returns": {"interest": fs.Returns(0.05, 0.4, correlation=0.6)},
    "floor": {"floor": 0.4},
    "policy": {"policy": fs.Policy(0.5, 0.004, benefits=0.003, limit=2), "reserve": 100_000},
    "all": {
        "premium": fs.Trend(300, **MEDICAL),
        "claims": fs.Claims(
            fs.Trend(1300, **MEDICAL), cv=2.5, stop_loss=fs.Trend(50_000, 0.03), error=0.03
        ),
        "interest": fs.Returns(0.045, 0.2, correlation=-0.3),
        "economy": fs.Economy(0.05, 0.9, headcount=0.5),
        "reserve": 600_000,
        "floor": 1,
        "policy": fs.Policy(2, contribution=0.02, benefits=0.03),
    },
}


def normals(purpose, count, index=0):
    return streams.normals(streams.opened(KEY, purpose, np.arange(PATHS), index), 0, count)


@pytest.mark.parametrize("part", PARTS)
def test_it_keeps_the_books_as_a_plain_ledger_does(isa, part):
    fund = seasonal(**PARTS[part])
    run = fs.simulate(fund, HORIZON, paths=PATHS, rng=SEED, keep_paths=True)
    shocks = {
        "trend": normals(streams.TREND, 4),
        "level": normals(streams.LEVEL, 1),
        "returns": normals(streams.RETURNS, HORIZON),
        "economy": normals(streams.ECONOMY, HORIZON),
    }

    def sizes(period, count):
        sigma = np.sqrt(np.log(1 + fund.claims.cv**2))
        return np.exp(sigma * normals(streams.CLAIMS, count, period) - sigma**2 / 2)

    twin = plain.run(fund, run.hours, run.covered, shocks, sizes)
    # Deviates and claims are in single precision: a few dollars in some ten million.
    np.testing.assert_allclose(run.reserves, twin.reserves, rtol=1e-5, atol=10)
    assert np.array_equal(run.ruin_curve, twin.ruined.mean(axis=0))
    assert 0.02 < run.ruin_probability.value < 0.98
    np.testing.assert_allclose(run.reserve_mean, twin.reserves.mean(axis=0), rtol=1e-5, atol=10)
    np.testing.assert_allclose(run.reserve_var, twin.reserves.var(axis=0, ddof=1), rtol=1e-4)
    months = twin.reserves.mean(axis=0) / twin.outgo.mean(axis=0)
    np.testing.assert_allclose(run.reserve_months, months, atol=1e-4)
    if policy := fund.policy:
        assert 0.1 < run.action_probability.value == np.mean(twin.acts > 0) < 0.99
        rise, cut = (
            (1 + policy.contribution) ** twin.acts - 1,
            1 - (1 - policy.benefits) ** twin.acts,
        )
        assert run.contribution_rise.value == pytest.approx(rise.mean())
        assert run.benefit_cut.value == pytest.approx(cut.mean())
    else:
        assert run.action_probability is None


def test_every_build_and_thread_count_gives_the_same_bits():
    sampled = fs.Claims(1200, sample=[0, 1, 5, 40], weights=[3, 5, 1, 0.2], stop_loss=1e5)
    chosen = _kernels.instruction_set()
    for fund in (seasonal(**PARTS["all"]), seasonal(**PARTS["all"] | {"claims": sampled})):
        results = []
        for threads, name in enumerate(_kernels.instruction_sets() * 2, start=1):
            _kernels.use_instruction_set(name)
            results.append(fs.simulate(fund, 26, paths=4100, rng=1, threads=threads).to_dict())
        _kernels.use_instruction_set(chosen)
        assert all(result == results[0] for result in results)


def test_a_new_source_of_chance_leaves_the_others_draws_alone():
    bare, full = (
        fs.simulate(seasonal(**changes), 30, paths=40, rng=1, keep_paths=True)
        for changes in ({"economy": PARTS["all"]["economy"]}, PARTS["all"])
    )
    assert np.array_equal([bare.hours, bare.covered], [full.hours, full.covered])


def yearly_claims(claims, members, paths, method="exact"):
    fund = fs.Fund(
        workers=members,
        hours=fs.NormalHours(140, 0),
        rule=fs.Lookback(1, 1),
        contribution_rate=0,
        premium=0,
        reserve=0,
        claims=claims,
    )
    run = fs.simulate(fund, 12, paths=paths, rng=2, keep_paths=True, method=method)
    return -run.reserves[:, -1]


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_the_known_mean_of_limited_lognormal_claims(method):
    totals = yearly_claims(fs.Claims(10 / 12, cv=4, stop_loss=250), 900, 12_000, method)
    assert_within_4_errors(fs.Estimate(totals.mean(), stats.sem(totals)), 8383.10)


@pytest.mark.parametrize("weights", [None, [12, 60, 20, 7, 1]])
def test_a_years_claims_against_a_convolution(weights):
    sample, members, paths = np.array([0, 1, 4, 15, 90]), 41, 40_000
    chances = np.array(weights or [1] * 5) / sum(weights or [1] * 5)
    claims = fs.Claims(chances @ sample / 12, sample=sample, weights=weights, stop_loss=50)
    one, law = np.bincount(np.minimum(sample, 50), chances), np.ones(1)
    for _ in range(members):
        law = np.convolve(law, one)
    totals, cdf = yearly_claims(claims, members, paths), np.cumsum(law)
    np.testing.assert_allclose(totals, np.rint(totals), atol=1e-3)
    for level in (0.01, 0.1, 0.5, 0.9, 0.99):
        point = np.searchsorted(cdf, level)
        error = np.sqrt(cdf[point] * (1 - cdf[point]) / paths)
        assert abs(np.mean(totals < point + 0.5) - cdf[point]) < 4 * error


@pytest.mark.parametrize("stop_loss", [2, 50])
def test_the_shortcuts_claims_have_the_first_three_moments(stop_loss):
    sample, weights = np.array([0, 1, 4, 15, 90]), np.array([12, 60, 20, 7, 1]) / 100
    claims = fs.Claims(weights @ sample / 12, sample=sample, weights=weights, stop_loss=stop_loss)
    totals, capped = (
        yearly_claims(claims, 240, 200_000, "asymptotic"),
        np.minimum(sample, stop_loss),
    )
    mean = weights @ capped
    for power, truth in (
        (1, 0),
        (2, weights @ (capped - mean) ** 2),
        (3, weights @ (capped - mean) ** 3),
    ):
        drawn = (totals - 240 * mean) ** power
        assert_within_4_errors(fs.Estimate(drawn.mean(), stats.sem(drawn)), 240 * truth)


def test_returns_have_their_yearly_mean_and_sd():
    idle = {"workers": 1, "contribution_rate": 0, "premium": 0, "expenses": 0, "reserve": 1}
    run = fs.simulate(seasonal(interest=fs.Returns(0.07, 0.2), **idle), 12, paths=10**5, rng=1)
    assert abs(run.reserve_mean[-1] - 1.07) < 4 * run.reserve_mean_stderr[-1]
    assert abs(run.reserve_var[-1] - 0.04) < 4 * run.reserve_var_stderr[-1]


@pytest.mark.parametrize("part", ["floor", "returns", "policy", "all"])
def test_the_required_reserve_meets_its_risk(part):
    fund, options = seasonal(**PARTS[part]), {"paths": 2000, "rng": 1}
    needed = fs.simulate(fund, HORIZON, **options).required_reserve(0.1)
    enough, short = (
        fs.simulate(fund.replace(reserve=reserve), HORIZON, **options).ruin_probability.value
        for reserve in (needed.value, needed.value - 2 * needed.stderr)
    )
    assert enough <= 0.1 < short < 0.13
    assert fs.solve(fund, HORIZON, "reserve", risk=0.1, **options).value == needed.value


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_each_point_of_a_grid_is_its_own_simulation(method):
    fund = seasonal(**PARTS["all"])
    grid = {"claims.stop_loss": [3e4, 9e4], "policy.benefits": [0, 0.1], "reserve": [4e5, 7e5]}
    options = {"paths": 300, "rng": 1, "method": method}
    table = fs.sweep(fund, 26, grid | {"interest.sd": [0, 0.3]}, **options)
    for row in table.to_dict("records")[::3]:
        changed = fund.replace(
            claims=fund.claims.replace(stop_loss=fs.Trend(row["claims.stop_loss"], 0.03)),
            policy=fund.policy.replace(benefits=row["policy.benefits"]),
            interest=fund.interest.replace(sd=row["interest.sd"]),
            reserve=row["reserve"],
        )
        run = fs.simulate(changed, 26, **options)
        assert (row["ruin_probability"], row["ruin_stderr"]) == (
            run.ruin_probability.value,
            run.ruin_probability.stderr,
        )
        assert row["action_probability"] == run.action_probability.value


def test_a_grid_may_cross_from_the_closed_form_to_a_pilot():
    options = {"paths": 500, "rng": 1, "method": "asymptotic"}
    table = fs.sweep(seasonal(), 24, {"floor": [0.3, 0, 0.4]}, **options)
    alone = [fs.simulate(seasonal(floor=x), 24, **options).ruin_probability for x in table.floor]
    assert table.ruin_probability.tolist() == [risk.value for risk in alone]


@pytest.mark.parametrize(
    ("stop_loss", "said"), [(None, "no stop-loss"), (1e6, "beyond"), (2e4, "")]
)
def test_a_sample_says_what_it_cannot_show(stop_loss, said):
    fund = seasonal(claims=fs.Claims(1000, sample=[0, 1, 5], stop_loss=stop_loss))
    notes = [note for note in fs.simulate(fund, 12, paths=1).notes if "its largest" in note]
    assert [said in note for note in notes] == [True] * bool(said)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fs.Claims(100, sample=[5, -1]), r"sample\[1\]"),
        (lambda: fs.Claims(100, sample=[]), "sample must be"),
        (lambda: fs.Claims(100, sample=[0, 0]), "no claim above 0"),
        (lambda: fs.Claims(100, cv=2, sample=[1]), "not both"),
        (lambda: fs.Claims(100), "one of cv and sample"),
        (lambda: fs.Claims(100, cv=2, weights=[1]), "weights go with a sample"),
        (lambda: fs.Claims(100, sample=[1, 2], weights=[1]), "weights has 1"),
        (lambda: fs.Claims(100, cv=2, stop_loss=fs.Trend(1e5, 0, sd=0.1)), "stop_loss takes"),
        (lambda: fs.Trend(100, 0.06, sd=0.3), "turn negative"),
        (lambda: seasonal(expenses=fs.Trend(100, 0.06, sd=0.03)), "expenses takes"),
        (lambda: fs.Returns(4.5, 0.1), "0.04 for 4%"),
        (lambda: fs.Policy(6, contribution=5), "contribution"),
        (lambda: seasonal(floor=-1), "floor"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(fs.InputError, match=cause):
        make()
