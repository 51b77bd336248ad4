"""A real fund's paths: projected members, the whole ledger, the pilot's shortcut, and precision."""

from functools import partial

import cases
import numpy as np
import peers
import pytest

import fundsim as fs

LAYOFFS = cases.CONSTRUCTION.replace(headcount=0.7)


def run(fund, horizon=120, paths=1000, **options):
    return partial(fs.simulate, fund, horizon, paths=paths, rng=1, threads=1, **options)


def assert_close(ours, theirs):
    assert abs(ours.value - theirs.value) < 4 * np.hypot(ours.stderr, theirs.stderr)


def test_projected_against_peers(race, target):
    fund, paths = cases.projected(1000, premium=1110, reserve=5e6), 400
    tables = peers.Projection.of(fund, 120)
    answers = race.run(
        {
            "fundsim": run(fund, paths=paths),
            "numpy": partial(peers.projected_numpy, fund, tables, 120, paths),
            "numba": partial(peers.projected_numba, fund, tables, 120, paths),
        },
        rounds=9,
    )
    ours = answers["fundsim"]
    assert 0.02 < ours.ruin_probability.value < 0.98
    for peer in (answers["numpy"], answers["numba"]):
        assert_close(ours.ruin_probability, peer.ruin_probability)
        assert np.all(np.abs(peer.mean - ours.reserve_mean) < 4 * 2**0.5 * ours.reserve_mean_stderr)
    race.ratio("projected: NumPy float64 / fundsim", "numpy", "fundsim", at_least=target(40, 30))
    race.ratio("projected: Numba / fundsim", "numba", "fundsim")
    race.figure("projected: ns a member-month", 1e9 * race.seconds["fundsim"] / (paths * 120_000))


def test_projected_shapes(race):
    steady = cases.projected(1000)
    shapes = {
        "20% turnover": (1.6, cases.projected(1000, 0.2)),
        "30% turnover": (1.6, cases.projected(1000, 0.3)),
        "layoffs": (0, steady.replace(economy=LAYOFFS)),
        "32-bit lanes": (0, steady.replace(rule=steady.rule.replace(credit=7.61 / 7.6, cap=3500))),
    }
    race.run({"steady": run(steady), **{name: run(fund) for name, (_, fund) in shapes.items()}})
    for name, (limit, _) in shapes.items():
        race.ratio(f"projected: {name} / steady", name, "steady", at_most=limit)


def resampled(members):
    history = cases.Trade(jobs=members).history()
    return cases.textbook(members, hours=fs.ResampledHours(history), rule=cases.BANK)


@pytest.mark.parametrize("make", [cases.projected, resampled])
def test_scale(race, make):
    race.run({size: run(make(size), paths=100) for size in (3000, 30_000)})
    race.ratio(f"{make.__name__}: 30,000 members / 3,000", 30_000, 3000, at_most=11)


def test_the_whole_ledger(race):
    plain = cases.textbook(2000, reserve=1e7)
    whole = cases.whole_ledger(plain)
    sample = np.random.default_rng(1).lognormal(0, 1.4, 10_000)
    sampled = whole.replace(claims=whole.claims.replace(cv=None, sample=sample))
    race.run({"plain": run(plain, 60), "lognormal": run(whole, 60), "sampled": run(sampled, 60)})
    for name in ("lognormal", "sampled"):
        race.ratio(f"the whole ledger, {name} claims / without it", name, "plain", at_most=1.5)


@pytest.mark.parametrize(
    "name",
    ["Two windows, no economy", "Projected members, with layoffs", "steady", "everything"],
)
def test_the_shortcut(race, name):
    """The exact engine's time is proportional to its paths, so a tenth of them is timed."""
    funds = cases.for_the_shortcut(2000) | {"steady": cases.projected(2000)}
    funds["everything"] = funds["Self-insured and seasonal, with everything on"]
    fund = cases.at_risk(funds[name], 0.05)
    methods = {
        "shortcut": run(fund, 60, 200_000, method="asymptotic"),
        "exact": run(fund, 60, 20_000),
    }
    assert_close(*(answer.ruin_probability for answer in race.run(methods, rounds=3).values()))
    race.ratio(f"exact / shortcut: {name}", "exact", "shortcut", scale=10, at_least=20)


def test_the_shortcuts_sizes(race):
    funds = {size: cases.textbook(size, rule=cases.BANK) for size in (2000, 10**7)}
    race.run(
        {n: run(fund, 60, 100_000, method="asymptotic") for n, fund in funds.items()}, rounds=3
    )
    race.ratio("shortcut with a pilot: N = 10 million / N = 2,000", 10**7, 2000)


def trending_members():
    prices = {"premium": fs.Trend(1080, **cases.MEDICAL), "contribution_rate": fs.Trend(8.39, 0.06)}
    return cases.projected(1000, economy=LAYOFFS, **prices)


@pytest.mark.filterwarnings("ignore:Too few workers")  # the shortcut only picks the reserve
@pytest.mark.parametrize(
    ("name", "make", "risk", "rtol", "least"),
    [
        ("textbook", partial(cases.textbook, 2000), 0.05, 0.004, 25),
        ("textbook", partial(cases.textbook, 2000), 0.005, 0.01, 20),
        ("projected", trending_members, 0.05, 0.004, 10),
        ("nothing to gain", partial(cases.textbook, 200, economy=None), 0.05, 0.02, 1 / 1.3),
    ],
)
def test_precision(race, name, make, risk, rtol, least):
    """Plain runs are timed on fewer paths, and scaled to those that would give the same error."""
    fund, paths = cases.at_risk(make(), risk), 10_000
    precise = partial(fs.ruin_probability, fund, 60, rtol=rtol, rng=1, threads=1)
    found, plain = race.run({"precise": precise, "plain": run(fund, 60, paths)}, rounds=3).values()
    assert_close(found, plain.ruin_probability)
    scale = found.value * (1 - found.value) / max(found.stderr, rtol * found.value) ** 2 / paths
    race.ratio(f"plain / precise: {name}, at {risk:.1%}", "plain", "precise", scale, at_least=least)
