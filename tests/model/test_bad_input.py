from functools import partial

import numpy as np
import pytest
from funds import made_up_history, seasonal

import fundsim as fs

TABLE = fs.mortality.LifeTable([60, 61], [0.5, 1])
NOT_NUMBERS = [np.nan, np.inf, "12", True, 1j, {}]


def run(horizon=12, **options):
    return fs.simulate(seasonal(), horizon, **options)


ARGUMENTS = [
    (seasonal, "workers", [0, -1, 2.5, 10**10, None]),
    (seasonal, "reserve", [None, [1], 1e300]),
    (seasonal, "premium", [-1, [], [[1]], [1, np.nan], None]),
    (seasonal, "contribution_rate", [-1]),
    (seasonal, "expenses", [-1]),
    (seasonal, "interest", [-1, 4.3]),
    (seasonal, "periods_per_year", [0, 1.5]),
    (seasonal, "hours", [140]),
    (seasonal, "rule", [None]),
    (seasonal, "economy", [0.1]),
    (partial(fs.NormalHours, sd=1), "mean", [-1, []]),
    (partial(fs.NormalHours, 1), "sd", [-1, [1]]),
    (partial(fs.Trend, 1), "rate", [-1, 4.3]),
    (partial(fs.Lookback, periods=3), "hours", [-1]),
    (partial(fs.Lookback, 1), "periods", [0, 1.5, 10**6]),
    (partial(fs.Lookback, 1, 1), "lag", [-1]),
    (partial(fs.Lookback, 1, 1), "every", [0]),
    (partial(fs.HourBank, cap=1), "charge", [-1]),
    (partial(fs.HourBank, 1, 1), "forfeit_after", [0]),
    (partial(fs.HourBank, 1, 1), "credit", [0]),
    (partial(fs.Economy, persistence=0), "sd", [-0.1, 12.5]),
    (partial(fs.Economy, 0.1), "persistence", [1.1]),
    (fs.Stress, "levels", [[], [-1], 0.7]),
    (partial(fs.InjuredLives, benefit=1, table=TABLE), "ages", [[], [59], [62]]),
    (partial(fs.InjuredLives, [60], table=TABLE), "benefit", [-1, [1, 2]]),
    (run, "horizon", [0, 1.5, 10**6, 10**5000]),
    (run, "paths", [0, -5, 10**11]),
    (run, "threads", [0, 10**6]),
    (run, "method", ["exakt"]),
    (run, "executor", [4]),
    (run, "progress", [4]),
    (run, "rng", [-1, 1.5]),
]


@pytest.mark.parametrize(("make", "name", "wrong"), ARGUMENTS, ids=[row[1] for row in ARGUMENTS])
def test_the_error_names_the_argument(make, name, wrong):
    for value in wrong + NOT_NUMBERS:
        with pytest.raises(fs.InputError, match=name):
            make(**{name: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.moments(seasonal(premium=[1] * 11), 12), "premium has 11 values.*is 12"),
        (lambda: fs.simulate(seasonal(premium=fs.Trend(1, 1)), 1200), "premium grows past"),
        (lambda: fs.simulate(seasonal(interest=1), 12_000), "interest of 1 compounds"),
        (lambda: fs.simulate(seasonal(hours=fs.NormalHours(lambda t: t, 1)), 3), r"mean\(-2\)"),
        (lambda: fs.simulate("fund.toml", 12), "fund must be a Fund"),
        (lambda: seasonal(premum=1), "did you mean 'premium'"),
        (lambda: fs.AnyOf(), "1 to 16 rules"),
        (lambda: run(paths=5).ruin_probability.interval(95), "level"),
        (lambda: run(paths=5).reserve_quantiles(50), "q must"),
        (
            lambda: seasonal(
                hours=fs.ResampledHours(made_up_history()), periods_per_year=4, interest=0.1
            ),
            "the history's 12",
        ),
    ],
)
def test_messages(call, message):
    with pytest.raises(fs.InputError, match=message):
        call()


def test_the_thread_count_from_the_environment(monkeypatch):
    monkeypatch.setenv("FUNDSIM_THREADS", "lots")
    with pytest.raises(fs.InputError, match="FUNDSIM_THREADS"):
        run()
