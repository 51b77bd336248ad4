"""The exact kernel, worker by worker, against plain loops on the same random numbers."""

import numpy as np
import pytest
from funds import SEASONS, made_up_history, seasonal
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import layoffs, streams
from oracles import rules as plain
from scipy.special import ndtr
from strategies import RULES, hours_tables

import fundsim as fs
from fundsim import _kernels
from fundsim._engine.members.exact import Exact
from fundsim._engine.members.workload import Workload

pytestmark = pytest.mark.filterwarnings("ignore:Outgo is about", "ignore:In the hours records")
SEED, HORIZON = 11, 29
KEY = streams.key_of(SEED)
EXAMPLES = [
    fs.Lookback(350, 3),
    fs.Lookback(1000, 8, lag=3, every=6, first=4),
    fs.AnyOf(fs.Lookback(430, 3), fs.Lookback(1650, 12, lag=1)),
    fs.HourBank(140, 300, initial=250, lag=1, forfeit_after=2, warm_up=9),
    fs.HourBank(420, 500, every=3, first=2, lag=1, forfeit_after=4, warm_up=9),
    fs.HourBank(1070.5, np.inf, initial=1979, credit=7.61, warm_up=0),
    fs.AnyOf(
        fs.HourBank(150, 90, warm_up=9),
        fs.HourBank(300, 0, every=2, warm_up=9),
        fs.Lookback(460, 3),
    ),
]


def drawn(fund, horizon=HORIZON, paths=2):
    return fs.simulate(fund, horizon, paths=paths, rng=SEED, keep_paths=True)


def warm_up(rule):
    banks = [part.warm_up for part in getattr(rule, "rules", [rule]) if hasattr(part, "warm_up")]
    return banks[0] if banks else 24


def swings(economy, path, before):
    return 1 + economy.sd * streams.swings(KEY, economy, path, before, HORIZON)[0]


@pytest.mark.parametrize("economy", [None, fs.Economy(0.1, 0.8), fs.Economy(0.1, 0.8, start=-1)])
@pytest.mark.parametrize("rule", EXAMPLES)
def test_normal_hours(isa, rule, economy):
    run, before = drawn(seasonal(workers=53, rule=rule, economy=economy)), warm_up(rule)
    for path in range(2):
        mean = np.take(SEASONS, np.arange(-before, HORIZON), mode="wrap")
        mean = mean * (swings(economy, path, before) if economy else 1)
        state = streams.opened(KEY, streams.HOURS, path, np.arange(53))
        hours = mean + 45 * streams.normals(state, before, HORIZON)
        np.testing.assert_allclose(
            run.hours[path], hours[:, before:].sum(axis=0), rtol=0, atol=5e-3
        )
        assert np.array_equal(run.covered[path], plain.covered(rule, hours, before).sum(axis=0))


def resampled(history, workers, path, before, horizon):
    year = history.periods_per_year
    years = [
        [chunk for chunk in row[len(row) % year :].reshape(-1, year) if not np.isnan(chunk).any()]
        for row in history.hours
    ]
    years, back = [own for own in years if own], -(-before // year)
    members, picks = (
        streams.bits(streams.opened(KEY, purpose, path, np.arange(workers)), *span)
        for purpose, span in ((streams.MEMBER, (0, 1)), (streams.HOURS, (back, horizon)))
    )
    rows = []
    for member, words in zip(streams.below(members[:, 0], len(years)), picks, strict=True):
        chosen = [years[member][i] for i in streams.below(words, len(years[member]))]
        rows.append(np.concatenate(chosen)[back * year - before :][: before + horizon])
    return np.array(rows)


@pytest.mark.parametrize("economy", [None, fs.Economy(0.7, 0.8)])
@pytest.mark.parametrize("rule", EXAMPLES)
def test_resampled_hours(isa, rule, economy):
    table = np.array(made_up_history(9, 41).hours)
    table[0, :20], table[1, 30:], table[2, :35] = np.nan, np.nan, np.nan
    history, before = fs.History(hours=table), warm_up(rule)
    run = drawn(seasonal(workers=37, hours=fs.ResampledHours(history), rule=rule, economy=economy))
    for path in range(2):
        hours = resampled(history, 37, path, before, HORIZON)
        hours = hours * (swings(economy, path, before).clip(0) if economy else 1)
        np.testing.assert_allclose(
            run.hours[path], hours[:, before:].sum(axis=0), rtol=0, atol=2e-2
        )
        assert np.array_equal(run.covered[path], plain.covered(rule, hours, before).sum(axis=0))


@pytest.mark.parametrize("opened", [False, True])
@pytest.mark.parametrize(
    "economy",
    [
        fs.Economy(0.2, 0.8, start=0.5, headcount=0.6),
        fs.Stress([0.7, 0.7, 0, 1.5, 1.5, 1.5, 1.2, 0.9, 1.4], headcount=1),
    ],
)
@pytest.mark.parametrize("rule", EXAMPLES)
def test_layoffs_and_hiring(isa, rule, economy, opened):
    record, before = made_up_history(41, 24), 0 if opened else warm_up(rule)
    opening = fs.Opening(record) if opened else None
    run = drawn(seasonal(workers=41, rule=rule, economy=economy, opening=opening), paths=1)
    if isinstance(economy, fs.Stress):
        level = np.concatenate([np.ones(before), economy.levels, np.full(HORIZON - 9, 1.4)])
    else:
        level = swings(economy, 0, before).clip(0)
    pace, _, kept, hires = layoffs.of(KEY, 0, level, economy.headcount, 41)
    names = np.append(np.arange(41), 2**30 + np.arange(len(hires)))
    noise = streams.normals(streams.opened(KEY, streams.HOURS, 0, names), before, HORIZON)
    mean = np.take(SEASONS, np.arange(-before, HORIZON), mode="wrap")
    hours = (mean * pace + 45 * noise) * np.vstack([kept, hires])
    np.testing.assert_allclose(run.hours[0], hours[:, before:].sum(axis=0), rtol=0, atol=2e-2)

    own = np.hstack([record.hours, hours[:41]]) if opened else hours[:41]
    covered = plain.covered(rule, own, own.shape[1] - HORIZON).sum(axis=0)
    for row, first in zip(hours[41:], hires.argmax(axis=1), strict=True):
        cover = plain.covered_from(rule, row[first:], first + 1 - before)
        covered[HORIZON - len(cover) :] += cover
    assert len(hires) > 3
    # An uncapped bank piles up the deviates' rounding: one here lands 0.004 hours from its charge.
    assert np.abs(run.covered[0] - covered).sum() <= (getattr(rule, "cap", 0) == np.inf)


@settings(max_examples=150)
@given(RULES, hours_tables(min_periods=16), st.data())
def test_any_rule_from_real_hours_with_ties(rule, table, data):
    """The kernel carries on from real hours just as the rule does on the whole record."""
    history, horizon = fs.History(hours=table, periods_per_year=4), data.draw(st.integers(1, 14))
    model = {"hours": fs.ResampledHours(history), "opening": fs.Opening(history), "rule": rule}
    run = drawn(seasonal(workers=len(table), **model), horizon, paths=1)
    hours = np.hstack([table, resampled(history, len(table), 0, 0, horizon)])
    assert np.array_equal(run.covered[0], plain.covered(rule, hours, table.shape[1]).sum(axis=0))


@pytest.mark.parametrize("hours", [0, 140])
def test_a_debt_from_qualifying_cheaply_fits_the_quanta(isa, hours):
    bank, recent = (
        fs.HourBank(charge=1e9, cap=0, initial=0, forfeit_after=2),
        np.full((3, 4), hours),
    )
    fund = seasonal(
        workers=3, hours=fs.NormalHours(hours, 0), rule=bank, opening=fs.Opening(recent)
    )
    expected = plain.covered(bank, np.full((3, 13), hours), before=4).sum(axis=0)
    assert np.array_equal(drawn(fund, 9).covered[0], expected)


@pytest.mark.parametrize("workers", [256, 257, 300, 70_001])
def test_many_workers_overflow_no_lane(isa, workers):
    history = fs.History(hours=np.full((1, 12), 799.99))
    run = drawn(seasonal(workers=workers, hours=fs.ResampledHours(history)), 13, paths=16)
    np.testing.assert_allclose(run.hours, workers * 799.99, rtol=1e-14)
    assert (run.covered == workers).all()


@pytest.mark.parametrize("workers", [1, 37, 256, 257])
@pytest.mark.parametrize("hours", ["normal", "resampled"])
@pytest.mark.parametrize("setting", ["plain", "economy", "opening"])
def test_paths_abreast_equal_paths_one_at_a_time(isa, workers, hours, setting):
    """A small fund's paths share vectors once they fill a tile; other tests take them singly."""
    changes = {"workers": workers}
    if hours == "resampled":
        changes["hours"] = fs.ResampledHours(made_up_history(9, 41))
    if setting == "economy":
        changes["economy"] = fs.Economy(0.2, 0.8)
    if setting == "opening":
        changes["opening"] = fs.Opening(made_up_history(workers, 24))
    for rule in EXAMPLES:
        fund = seasonal(rule=rule, **changes)
        engine = Exact(fund, workload := Workload.of(fund, HORIZON))
        first, paths = 2**32 - 7, 2 * _kernels.PATHS_PER_TILE + 5
        singly = [
            engine.draw(workload.shocks(KEY, first + i, 1), lambda: None) for i in range(paths)
        ]
        abreast = [
            _kernels.untiled(each, paths)
            for each in engine.draw(workload.shocks(KEY, first, paths), lambda: None)
        ]
        assert np.array_equal(abreast, np.hstack(np.array(singly)[..., 0]))


def test_a_huge_path_is_the_sum_of_its_workers():
    workers, horizon = 150_001, 120  # more than one call of the kernel takes
    state = streams.opened(KEY, streams.HOURS, 0, np.arange(workers))
    hours = np.take(SEASONS, range(-3, 1)) + 45 * streams.normals(state, 3, 1)
    run = drawn(seasonal(workers=workers), horizon, paths=1)
    assert run.hours[0, 0] == pytest.approx(hours[:, 3].sum(), abs=0.1)
    assert run.covered[0, 0] == (hours[:, :3].sum(axis=1) >= 350).sum()


@pytest.mark.parametrize("unit", [0.001, 0.0137, 1, 733, 1e6])
@pytest.mark.parametrize("bank", [False, True])
def test_rounding_adds_no_bias_in_any_unit(unit, bank):
    """On the same draws, hours rounded to quanta and hours in double precision all but coincide."""
    rule = fs.HourBank(140 * unit, 500 * unit, warm_up=4) if bank else fs.Lookback(400 * unit, 3)
    run = drawn(
        seasonal(workers=20_000, hours=fs.NormalHours(140 * unit, 45 * unit), rule=rule), 20, 1
    )
    state = streams.opened(KEY, streams.HOURS, 0, np.arange(20_000))
    hours = unit * (140 + 45 * streams.normals(state, 4, 20))
    assert abs(run.hours.sum() - hours[:, 4:].sum()) / 400_000 < 1e-8 * 45 * unit
    assert np.abs(run.covered[0] - rule.covered(hours)[:, 4:].sum(axis=0)).sum() <= 4


def test_a_tiny_spread_about_a_large_mean_is_not_rounded_away():
    hours, rule = fs.NormalHours(1e6, 1e-3), fs.Lookback(3e6 + 1e-3, 3)
    run = fs.simulate(seasonal(hours=hours, rule=rule), 12, paths=2000, rng=SEED)
    estimate = run.average_covered_mean
    assert abs(estimate.value - 200 * ndtr(-1 / np.sqrt(3))) < 4 * estimate.stderr
