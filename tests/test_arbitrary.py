"""Whatever goes in, a valid result or an InputError comes out."""

import contextlib
import json
from decimal import Decimal
from importlib import resources

import numpy as np
import pytest
from funds import made_up_history, seasonal
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import RULES

import fundsim as fs
from fundsim._files.balances import read_balances

pytestmark = pytest.mark.filterwarnings("ignore::fundsim.FundsimWarning")

HISTORY = made_up_history(7, 24)
TABLE = fs.mortality.LifeTable([60, 61, 62], [0.1, 0.5, 1])
LIVES = fs.InjuredLives([60], 5, TABLE)
FUND = seasonal(workers=7, reserve=9e4, expenses=490)
RECORD = made_up_history(30, 36)
EXAMPLE = resources.files("fundsim._files").joinpath("data/example.toml").read_bytes()
EXTREMES = st.sampled_from([0, 5e-324, 1e-300, 1e-160, 1e-9, 0.5, 1, 140, 1e6, 1e12, 1e15])
# Sizes between a few hundred and the limits are valid, and would only make the tests slow.
SCALARS = (
    st.sampled_from(
        [None, True, "", "3", b"x", 1j, 2**63, -(10**400), Decimal("NaN"), len, fs.Fund]
    )
    | st.sampled_from([np.nan, np.inf, -np.inf, 1e308, 5e-324, 1e-160, 1e12, np.datetime64(1, "D")])
    | st.sampled_from(
        [HISTORY, FUND, FUND.rule, LIVES, TABLE, np.ones((2, 0)), np.ma.masked_all(2)]
    )
    | st.integers(-3, 40)
    | st.floats(-2, 200)
)
ANYTHING = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["reserve", "rule.lag", 1]), inner, max_size=2)
    ),
    max_leaves=5,
)
RUN = {"horizon": 5, "paths": 200, "rng": 1, "threads": 1, "executor": None, "progress": None}
ON_FUND = {"fund": FUND, "method": "exact", **RUN}
CALLS = {
    fs.Fund: {name: getattr(FUND, name) for name in FUND.to_dict() if name != "type"},
    fs.Estimate: {"value": 1, "stderr": 1},
    fs.Trend: {"start": 1, "rate": 0, "sd": 0, "persistence": 0, "step": 1},
    fs.Claims: {"cost": 1, "sample": [1], "weights": [1], "stop_loss": 1, "error": 0, "cv": None},
    fs.Returns: {"mean": 0, "sd": 0, "correlation": 0},
    fs.Policy: {"below": 1, "contribution": 0, "benefits": 0, "limit": 1},
    fs.ProjectedHours: {"history": RECORD, "growth": 0},
    RECORD.until: {"period": "30"},
    fs.hindcast: {"history": HISTORY, "rule": FUND.rule, "holdout": 2, "rng": 1},
    fs.ruin_probability: {"fund": FUND, "horizon": 2, "atol": 0.01, "rtol": 0.5, "rng": 1},
    fs.NormalHours: {"mean": 1, "sd": 1},
    fs.NormalHours.fit: {"history": HISTORY},
    fs.ResampledHours: {"history": HISTORY},
    fs.Lookback: {"hours": 1, "periods": 1, "lag": 0, "every": 1, "first": 1},
    fs.HourBank: {
        "charge": 1,
        "cap": 1,
        "initial": 1,
        "forfeit_after": 1,
        "credit": 1,
        "warm_up": 1,
    },
    fs.HourBank(1, 2).covered: {"hours": [[1]]},
    FUND.rule.covered: {"hours": [[1]]},
    fs.AnyOf: {"rules": [FUND.rule]},
    fs.Economy: {"sd": 0.1, "persistence": 0.5, "start": 0, "headcount": 0},
    fs.Economy.fit: {"index": [1, 3, 2, 5], "periods_per_year": 1, "start_at_end": True},
    fs.Stress: {"levels": [1]},
    fs.Stress.from_index: {"index": [1, 2], "periods_per_year": 1},
    fs.InjuredLives: {"ages": [60], "benefit": 1, "table": TABLE, "escalation": 0},
    fs.Opening: {
        "hours": [[1]],
        "balances": [1],
        "covered": [True],
        "established": [True],
        "ids": ["a"],
    },
    fs.ruin_times: {"changes": [[1, -3]], "reserve": 1},
    fs.moments: {"fund": FUND, "horizon": 5},
    fs.simulate: {"keep_paths": True, **ON_FUND},
    fs.validate: {"fund": FUND, "rtol": 0.1, "atol": 0.1, **RUN},
    fs.sweep: {"grid": {"reserve": [1]}, **ON_FUND},
    fs.solve: {"parameter": "premium", "risk": 0.1, "bounds": None, **ON_FUND},
    fs.frontier: {"thresholds": [300], "risk": 0.1, "parameter": None, **ON_FUND},
    fs.compare: {"before": FUND, "after": FUND, **RUN},
    fs.engine_gap: {"fund": FUND, "workers": [3], "risk": 0.1, **RUN},
    fs.present_value: {
        "injured": LIVES,
        "interest": 0,
        "periods_per_year": 1,
        "paths": 9,
        "rng": 1,
    },
    fs.earned_coverage: {"fund": FUND.replace(opening=fs.Opening(HISTORY)), "horizon": 5},
    fs.backtest: {"history": HISTORY, "rule": None, "rng": 1},
    fs.load_scenario: {"path": None},
    fs.simulate(**ON_FUND).required_reserve: {"risk": 0.1},
    fs.simulate(**ON_FUND).reserve_quantiles: {"q": 0.5, "with_stderr": False},
    fs.moments(FUND, 5).covered_distribution: {"period": 1},
}


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
@settings(max_examples=80)
@given(data=st.data())
def test_one_arbitrary_argument(call, data):
    name, value = data.draw(st.sampled_from(list(CALLS[call]))), data.draw(ANYTHING)
    if callable(value) and name == "progress":
        value = max  # what the caller's own function raises is the caller's
    if name == "atol" and isinstance(value, float | int) and 0 <= value < 0.01:
        value = 0.01  # valid, and slow
    with contextlib.suppress(fs.InputError):
        result = call(**CALLS[call] | {name: value})
        assert repr(result)
        if hasattr(result, "to_dict") and not hasattr(result, "columns"):
            json.dumps(result.to_dict(), allow_nan=False)


SMALL = EXTREMES.filter(lambda x: x <= 1)
HOURS = EXTREMES.filter(lambda x: x <= 1e12)
EXTREME_CHANGES = st.builds(
    dict,
    hours=st.builds(fs.NormalHours, st.lists(HOURS, min_size=1, max_size=2), HOURS)
    | st.just(fs.ResampledHours(HISTORY)),
    rule=RULES
    | st.builds(fs.Lookback, HOURS, st.integers(1, 30))
    | st.builds(fs.HourBank, HOURS, HOURS, HOURS),
    economy=st.none()
    | st.builds(fs.Economy, SMALL, SMALL, st.sampled_from([None, -8, 8]), SMALL)
    | st.builds(fs.Stress, st.lists(SMALL | st.just(10), min_size=1), SMALL),
    opening=st.sampled_from(
        [None, None, fs.Opening(np.tile(HISTORY.hours, 2)), fs.Opening(np.full((7, 40), 1e12))]
    ),
    injured=st.sampled_from([None, LIVES]),
    interest=st.sampled_from([0, -0.999, 1, fs.Returns(-0.999, 1, 1)]),
    claims=st.none()
    | st.builds(
        fs.Claims, EXTREMES, st.sampled_from([0, 1e-3, 20]), stop_loss=EXTREMES, error=SMALL
    ),
    floor=st.sampled_from([0, 0, 1e5]),
    policy=st.sampled_from([None, None, fs.Policy(1e5, 1, 1), fs.Policy(1, 0, 0.999)]),
    periods_per_year=st.sampled_from([12, 12, 1]),
    **dict.fromkeys(["contribution_rate", "premium", "expenses", "reserve"], EXTREMES),
)


@settings(max_examples=250)
@given(EXTREME_CHANGES, st.sampled_from(["exact", "asymptotic"]), st.booleans())
def test_extreme_but_valid_funds_give_finite_figures(changes, method, projected):
    if projected:
        changes |= {"hours": fs.ProjectedHours(RECORD), "workers": 30, "opening": None}
    with contextlib.suppress(fs.InputError), pytest.MonkeyPatch.context() as patch:
        patch.setattr("fundsim._engine.members.pilot._MOST_CELLS", 1)
        fund = FUND.replace(**changes)
        run = fs.simulate(fund, 9, paths=20, rng=1, method=method, threads=1)
        months = ["reserve_months", "reserve_months_stderr"]  # which no outgo leaves undefined
        assert np.isfinite(run.to_frame().drop(columns=months)).all(axis=None)
        assert (run.reserve_var >= 0).all()
        if method == "exact" and not (projected or (fund.economy and fund.economy.headcount)):
            assert ((run.covered_mean >= 0) & (run.covered_mean <= 7)).all()
        assert np.isfinite(fs.moments(fund, 9).to_frame()).all(axis=None)


def test_a_bank_that_lasts_for_more_periods_than_a_float_can_count():
    rule = fs.HourBank(charge=5e-324, cap=1e-9, initial=1)
    fund = fs.Fund.from_history(RECORD, rule=rule, contribution_rate=0, premium=0, reserve=0)
    assert fs.simulate(fund, 9, paths=2, rng=1).covered_mean.min() > 0


def test_a_class_given_for_a_function_is_described_as_one():
    assert fs.NormalHours(fs.Fund, 1).to_dict()["mean"] == "a function of the period"


def spliced(good):
    pieces = st.binary(max_size=4) | st.sampled_from(
        [b"[", b'"', b"=", b"\n", b"{}", b"[]", b"inf", b"-", b",", b";"]
    )
    edits = st.tuples(st.integers(0, len(good)), st.integers(0, 12), pieces)
    return st.binary(max_size=60) | edits.map(
        lambda edit: good[: edit[0]] + edit[2] + good[edit[0] + edit[1] :]
    )


@pytest.mark.parametrize(
    ("read", "good", "kind"),
    [
        (fs.load_scenario, EXAMPLE, fs.Scenario),
        (read_balances, b"id,balance,covered\n1,20.5,yes\n2,0,no\n", fs.Opening),
    ],
    ids=["scenario", "balances"],
)
@settings(max_examples=400)
@given(data=st.data())
def test_arbitrary_bytes(read, good, kind, tmp_path_factory, data):
    (path := tmp_path_factory.getbasetemp() / "arbitrary").write_bytes(data.draw(spliced(good)))
    with contextlib.suppress(fs.InputError):
        assert isinstance(read(path), kind)
