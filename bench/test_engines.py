"""The two engines, against their peers and against themselves."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import peers
import pytest

import fundsim as fs
from fundsim import _kernels

SEASONS = [124, 123, 128, 135, 143, 148, 151, 152, 148, 149, 143, 136]
ECONOMY = fs.Economy(sd=0.125, persistence=0.988)
pytestmark = pytest.mark.filterwarnings("ignore::fundsim.ApproximationWarning")


def fund_of(workers=2000, periods=3, **changes):
    """A fund near break-even, whose risk over 120 months is neither 0 nor 1."""
    rule = fs.Lookback(hours=350 * periods / 3, periods=periods)
    fund = fs.Fund(
        workers=workers,
        hours=fs.NormalHours(mean=SEASONS, sd=45),
        rule=rule,
        contribution_rate=8.39,
        premium=1378,
        expenses=70 * workers,
        reserve=260 * workers + 5000 * workers**0.5,
    )
    return fund.replace(**changes)


def run(fund, horizon=120, paths=500, threads=1, **options):
    return partial(fs.simulate, fund, horizon, paths=paths, rng=1, threads=threads, **options)


def assert_same_risk(answers):
    ours, *theirs = (answer.ruin_probability for answer in answers.values())
    assert 0.02 < ours.value < 0.98
    for other in theirs:
        assert abs(ours.value - other.value) < 4 * np.hypot(ours.stderr, other.stderr)


def dense_peer(fund, horizon, paths):
    closed = fs.moments(fund, horizon)
    factor = np.linalg.cholesky(closed.change_cov)
    return partial(peers.asymptotic_numpy, closed.change_mean, factor, fund.reserve, paths)


def test_exact_against_peers(race, target):
    fund, paths = fund_of(), 200
    draws = paths * fund.workers * 123
    answers = race.run(
        {
            "fundsim": run(fund, paths=paths),
            "float64": partial(peers.exact_numpy, fund, 120, paths),
            "float32": partial(peers.exact_numpy, fund, 120, paths, np.float32),
            "numba": partial(peers.exact_numba, fund, 120, paths),
            "bits": partial(_kernels.count_below, 1, 0, 0, draws // 16, np.ones(16, np.uint32)),
        },
        rounds=9,
    )
    del answers["bits"]
    assert_same_risk(answers)
    for peer in ("float64", "float32", "numba"):
        gap = answers[peer].mean - answers["fundsim"].reserve_mean
        assert np.all(np.abs(gap) < 4 * np.sqrt(2) * answers["fundsim"].reserve_mean_stderr)
    race.ratio("exact: NumPy float64 / fundsim", "float64", "fundsim", at_least=target(30, 18))
    race.ratio("exact: NumPy float32 / fundsim", "float32", "fundsim")
    race.ratio("exact: Numba / fundsim", "numba", "fundsim", at_least=target(10, 6))
    race.ratio("exact: fundsim / its random bits alone", "fundsim", "bits")
    race.figure("exact: ns a worker-period", 1e9 * race.seconds["fundsim"] / (paths * 2000 * 120))


def test_exact_shapes(race):
    shapes = {
        "N = 50": run(fund_of(50), paths=20_000),
        "N = 100,000": run(fund_of(100_000), paths=10),
        "L = 12": run(fund_of(periods=12)),
    }
    race.run({"base": run(fund_of()), **shapes})
    for name in shapes:
        race.ratio(f"exact, {name}: cost a worker-period / base", name, "base", at_most=1.5)


def test_exact_models(race):
    rng, table = np.random.default_rng(1), fs.mortality.LifeTable.builtin("us_life_1969_71_total")
    history = fs.History(hours=rng.normal(140, 45, (2000, 60)).clip(0).round(1))
    bank = fs.HourBank(charge=120, cap=1000, initial=300, lag=1, forfeit_after=12)
    models = {
        "economy": (1.1, {"economy": ECONOMY}),
        "100 injured lives": (
            1.1,
            {"injured": fs.InjuredLives(rng.uniform(25, 80, 100), 2e3, table)},
        ),
        "hour bank": (1.5, {"rule": bank}),
        "two windows": (1.5, {"rule": fs.AnyOf(fs.Lookback(500, 6), fs.Lookback(800, 12))}),
        "resampled hours": (2, {"hours": fs.ResampledHours(history)}),
    }
    runs = {name: run(fund_of(**changes), paths=1000) for name, (_, changes) in models.items()}
    race.run({"plain": run(fund_of(), paths=1000), **runs})
    for name, (limit, _) in models.items():
        race.ratio(f"exact: {name} / plain", name, "plain", at_most=limit)


def test_asymptotic_against_numpy(race, target):
    fund, paths = fund_of(), 100_000
    ours = run(fund, paths=paths, method="asymptotic")
    assert_same_risk(race.run({"fundsim": ours, "numpy": dense_peer(fund, 120, paths)}))
    race.ratio("asymptotic: NumPy / fundsim", "numpy", "fundsim", at_least=target(10, 7))
    race.figure("asymptotic: ns a path-period", 1e9 * race.seconds["fundsim"] / (paths * 120))


def test_small_call(race):
    fund = fund_of()
    ours = run(fund, 60, 1000, threads=None, method="asymptotic")
    assert_same_risk(race.run({"fundsim": ours, "numpy": dense_peer(fund, 60, 1000)}, rounds=301))
    race.ratio("small call: NumPy / fundsim", "numpy", "fundsim", at_least=1)


@pytest.mark.parametrize(("economy", "paths"), [(None, 200_000), (ECONOMY, 10_000)])
def test_asymptotic_sizes(race, economy, paths):
    sizes = {"small": fund_of(1000, economy=economy), "large": fund_of(10**7, economy=economy)}
    race.run({name: run(fund, paths=paths, method="asymptotic") for name, fund in sizes.items()})
    label = "asymptotic" + ", economy" * bool(economy)
    race.ratio(f"{label}: N = 10 million / N = 1,000", "large", "small")


def test_asymptotic_economy(race):
    fund = fund_of(economy=ECONOMY, rule=fs.Lookback(250, 3), premium=1127)
    methods = ("asymptotic", "exact")
    assert_same_risk(race.run({m: run(fund, paths=4000, method=m) for m in methods}, rounds=9))
    race.ratio("economy: exact / asymptotic", "exact", "asymptotic", at_least=5)


@pytest.mark.parametrize(("method", "paths"), [("exact", 4000), ("asymptotic", 2_000_000)])
def test_threads(race, method, paths):
    """Two processes that share nothing show what the machine's second core is really worth."""
    runs = {
        str(count): run(fund_of(), paths=paths, threads=count, method=method) for count in (1, 2)
    }
    halves = [run(fund_of(), paths=paths // 2, method=method)] * 2
    with ProcessPoolExecutor(2) as pool:
        answers = race.run(runs | {"apart": lambda: list(pool.map(risk_of, halves))}, rounds=25)
    assert np.array_equal(answers["1"].reserve_var, answers["2"].reserve_var)
    race.ratio(f"{method}: 1 thread / 2 threads", "1", "2", at_least=1.8)
    race.ratio(f"{method}: 1 thread / 2 separate processes", "1", "apart")


def risk_of(work):
    return work().ruin_probability


@pytest.mark.parametrize(("method", "paths"), [("exact", 100), ("asymptotic", 50_000)])
def test_scaling(race, method, paths):
    larger = {
        "workers": run(fund_of(20_000), paths=paths, method=method),
        "horizon": run(fund_of(), 1200, paths, method=method),
        "paths": run(fund_of(), paths=10 * paths, method=method),
    }
    race.run({"base": run(fund_of(), paths=paths, method=method), **larger})
    for name in larger:
        race.ratio(f"{method}: 10 times the {name} / base", name, "base", at_most=12)


def test_sweep(race):
    fund, paths = fund_of(), 2000
    grid = {"reserve": fund.reserve + 2e4 * np.arange(-20, 20), "premium": np.arange(1366, 1391)}
    sweep = partial(fs.sweep, fund, 120, grid, paths=paths, rng=1, threads=1)
    table, single = race.run({"sweep": sweep, "single": run(fund, paths=paths)}, rounds=9).values()
    point = table[(table.reserve == fund.reserve) & (table.premium == fund.premium)]
    assert point.ruin_probability.item() == single.ruin_probability.value
    race.ratio("sweep of 40 x 25 / one exact run", "sweep", "single", at_most=2)
