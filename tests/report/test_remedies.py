"""Each option on the first page meets the target, on draws that had no part in choosing it."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import trades
from funds import seasonal

import fundsim as fs
from fundsim._engine.members.exact import Exact
from fundsim._engine.running.options import Options
from fundsim._report.engines import engines_for
from fundsim._report.levers import levers_of
from fundsim._report.remedies import remedy
from fundsim._report.study import study

pytestmark = pytest.mark.filterwarnings("ignore::fundsim.FundsimWarning")
HORIZON, TARGET, PATHS = 24, 0.1, 2000
TEXTBOOK = seasonal(workers=80, expenses=5600, reserve=40_000, economy=fs.Economy(0.03, 0.9))
REAL = fs.Fund.from_history(
    trades.Trade(jobs=60, turnover=0.1).history(48),
    rule=trades.BANK,
    contribution_rate=8.39,
    premium=fs.Trend(1200, 0.06, sd=0.03),
    reserve=100_000,
    economy=fs.Economy(0.1, 0.98, headcount=0.7),
)


@pytest.fixture(autouse=True)
def short_pilots(monkeypatch):
    monkeypatch.setattr("fundsim._engine.members.pilot._FEWEST_RUNS", 64)


def remedies(fund, method="exact", executor=None):
    engines = engines_for(fund, HORIZON, Options(PATHS, method, 1, 1, executor))
    return [remedy(lever, engines, TARGET) for lever in levers_of(engines.surest.run)]


def exactly(fund, paths=4 * PATHS, rng=2):
    return fs.simulate(fund, HORIZON, paths=paths, rng=rng)


@pytest.mark.parametrize(
    ("fund", "method", "sound"),
    [
        (TEXTBOOK, "exact", False),
        (TEXTBOOK.replace(reserve=170_000), "asymptotic", True),
        (REAL, "exact", False),
        (
            TEXTBOOK.replace(
                rule=fs.AnyOf(fs.Lookback(350, 3), fs.Lookback(1500, 12)),
                premium=0,
                claims=fs.Claims(1250, cv=1),
                floor=0.25,
                policy=fs.Policy(2, 0.02),
            ),
            "exact",
            False,
        ),
    ],
)
def test_each_option_meets_the_target_with_little_to_spare(fund, method, sound):
    today = exactly(fund)
    for found in remedies(fund, method):
        fresh = exactly(found.fund)
        assert found.met
        assert (found.value < found.lever.today) == sound
        assert (
            TARGET / 2 < fresh.ruin_probability.value < TARGET + 2 * fresh.ruin_probability.stderr
        )
        assert found.risk == exactly(found.fund, PATHS, 1).ruin_probability
        cost = fresh.average_covered_mean.value - today.average_covered_mean.value
        assert abs(found.covered_change.value - cost) <= 5 * found.covered_change.stderr


def test_no_rule_can_save_a_fund_from_coverage_already_earned():
    rate, rule, reserve = remedies(REAL.replace(reserve=1000, premium=1700))
    assert (rate.met, rule.met, reserve.met) == (True, False, True)
    assert exactly(rule.fund, PATHS).ruin_probability.value > TARGET


@pytest.mark.parametrize("fund", [TEXTBOOK, REAL])
def test_a_study_draws_members_for_at_most_8_runs(fund, monkeypatch):
    drawn, draw = [], Exact.draw

    def counting(engine, shocks, checkpoint):
        drawn.append(shocks.paths * (engine.workload.horizon == HORIZON))
        return draw(engine, shocks, checkpoint)

    monkeypatch.setattr(Exact, "draw", counting)
    study(fund, HORIZON, TARGET, Options(4000, "exact", 1, 1))
    assert 4000 < sum(drawn) <= 8 * 4000


def test_an_executor_serves_too():
    with ThreadPoolExecutor(1) as executor:
        found = remedies(TEXTBOOK, executor=executor)
    assert all(each.met and each.risk.value < TARGET for each in found)
