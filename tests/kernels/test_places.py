"""The kernel of projected members, against a plain loop over each of them on the same draws."""

import numpy as np
import pytest
from oracles import projection, streams
from trades import BANK, LOOKBACK, Trade

import fundsim as fs
from fundsim import _kernels
from fundsim._engine.members.exact import Exact
from fundsim._engine.members.workload import Workload

pytestmark = pytest.mark.filterwarnings("ignore:Outgo is about")
SEED, HORIZON = 5, 53
KEY = streams.key_of(SEED)
HISTORY = Trade(jobs=26, turnover=0.35).history(41)
RULES = {
    "bank": BANK,
    "plain bank": fs.HourBank(140, 300),
    "look-back": LOOKBACK,
    "quarterly bank": fs.HourBank(360, 720, every=3, first=2, lag=1, forfeit_after=4),
    "dollar bank with no cap": fs.HourBank(570.5, np.inf, initial=1979, credit=7.61),
    "long window": fs.Lookback(900, 30, lag=3, every=6, first=4),
    "several": fs.AnyOf(
        fs.HourBank(150, 90, forfeit_after=2), fs.HourBank(300, 0, every=2), fs.Lookback(460, 4)
    ),
}


def fund_of(history=HISTORY, **changes):
    money = {"contribution_rate": 8.39, "premium": 1100, "reserve": 1e5, "rule": BANK}
    return fs.Fund.from_history(history, **(money | changes))


def twin(fund, horizon, path, multiplier=None):
    places = Exact(fund, Workload.of(fund, horizon)).members
    multiplier = np.ones(horizon) if multiplier is None else multiplier
    return projection.totals(places, fund, KEY, path, horizon, multiplier)


def on_every_build(fund, horizon, paths):
    """A run, which must be the same to the bit on each build."""
    chosen, runs = _kernels.instruction_set(), []
    try:
        for name in _kernels.instruction_sets():
            _kernels.use_instruction_set(name)
            runs.append(fs.simulate(fund, horizon, paths=paths, rng=SEED, keep_paths=True))
    finally:
        _kernels.use_instruction_set(chosen)
    for run in runs[1:]:
        assert np.array_equal([run.hours, run.covered], [runs[0].hours, runs[0].covered])
    return runs[0]


@pytest.mark.parametrize("unit", [1, 1.0137], ids=["16 bits", "32 bits"])
@pytest.mark.parametrize(
    "economy",
    [None, fs.Stress([0.6] * 7 + [1.5] * 20 + [0.9], headcount=1)],
    ids=["steady", "jobs"],
)
@pytest.mark.parametrize("rule", RULES)
def test_each_member_is_followed(rule, economy, unit):
    history = fs.History(hours=(HISTORY.hours * unit).round(3), periods=HISTORY.periods)
    fund = fund_of(history, rule=RULES[rule], economy=economy, growth=0.03)
    run = on_every_build(fund, HORIZON, 2)
    level = economy and np.append(economy.levels, np.full(HORIZON - 28, 0.9))
    hours, covered = twin(fund, HORIZON, 1, level)
    np.testing.assert_allclose(run.hours[1], hours, rtol=1e-12)
    assert np.array_equal(run.covered[1], covered)


@pytest.mark.parametrize("sd", [0.1, 0.9], ids=["16 bits", "booms beyond them"])
@pytest.mark.parametrize("rule", ["bank", "look-back"])
def test_an_economy_scales_hours_from_today(rule, sd):
    economy = fs.Economy(sd, 0.9, headcount=0.3)
    fund = fund_of(rule=RULES[rule], economy=economy)
    run, highest = on_every_build(fund, HORIZON, 4), 0
    for path in range(4):
        z, today = streams.swings(KEY, economy, path, 0, HORIZON)
        hours, covered = twin(fund, HORIZON, path, level := (1 + sd * (z - today)).clip(0))
        np.testing.assert_allclose(run.hours[path], hours, rtol=0, atol=0.5)  # rounding to quanta
        assert np.abs(run.covered[path] - covered).sum() <= 3
        highest = max(highest, level.max() ** 0.7)
    assert (highest > 2) == (sd > 0.5)


@pytest.mark.parametrize(("months", "first"), [(3, "2022-Q3"), (12, "2022")])
def test_quarters_and_years(months, first):
    hours = np.nan_to_num(Trade(jobs=30, turnover=0.3).history(48).hours)
    hours, year = hours.reshape(len(hours), -1, months).sum(axis=2).round(1), 12 // months
    quarters = [f"{2022 + (q + 2) // 4}-Q{(q + 2) % 4 + 1}" for q in range(16)]
    labels = quarters if months == 3 else ["2022", "2023", "2024", "2025"]
    history = fs.History(hours=hours, periods=labels).until(labels[-1])
    assert history.periods[0] == first
    for rule in (fs.HourBank(120 * months, 700, forfeit_after=2), fs.Lookback(200 * months, 2)):
        fund, horizon = fund_of(history, rule=rule), 5 * year + 1
        run, (worked, covered) = on_every_build(fund, horizon, 1), twin(fund, horizon, 0)
        np.testing.assert_allclose(run.hours[0], worked, rtol=1e-12)
        assert np.array_equal(run.covered[0], covered)


def test_several_squads_and_their_hires():
    economy = fs.Stress([2.1] * 14, headcount=1)
    fund = fund_of(Trade(jobs=250, turnover=0.2).history(24), rule=LOOKBACK, economy=economy)
    run, (hours, covered) = on_every_build(fund, 14, 1), twin(fund, 14, 0, np.full(14, 2.1))
    np.testing.assert_allclose(run.hours[0], hours, rtol=1e-12)
    assert np.array_equal(run.covered[0], covered)


@pytest.mark.parametrize("each", [700, 173.33])
def test_many_members_overflow_no_lane_and_ties_hold(each):
    history = fs.History(hours=np.full((40_000, 24), each))
    for need, covered in ((3 * each, 40_000), (3 * each + 0.01, 0)):
        run = on_every_build(fund_of(history, rule=fs.Lookback(need, 3)), 13, 1)
        np.testing.assert_allclose(run.hours, 40_000 * each, rtol=1e-13)
        assert (run.covered == covered).all()


def test_a_longer_horizon_extends_a_path_and_every_rule_sees_the_same_hours():
    short = fs.simulate(fund_of(), 20, paths=3, rng=1, keep_paths=True)
    for rule in RULES.values():
        longer = fs.simulate(fund_of(rule=rule), 61, paths=5, rng=1, keep_paths=True)
        np.testing.assert_allclose(longer.hours[:3, :20], short.hours, rtol=1e-12)
