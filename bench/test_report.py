"""What a report's figures cost, in exact runs. Drawing its charts is left out."""

from functools import partial
from importlib import resources

import cases
import pytest

import fundsim as fs
from fundsim._engine.running.options import Options
from fundsim._report.study import study

HORIZON, PATHS, TARGET = 60, 20_000, 0.05


def projected_fund():
    """About 3,000 members, with a bank, layoffs and an uncertain trend."""
    return cases.projected(
        jobs=2800,
        turnover=0.12,
        contribution_rate=fs.Trend(8, 0.05),
        premium=fs.Trend(1080, 0.06, sd=0.03, persistence=0.7),
        expenses=fs.Trend(140_000, 0.03),
        reserve=18_000_000,
        interest=0.035,
        economy=cases.CONSTRUCTION.replace(headcount=0.7),
    )


def textbook_fund():
    """The 1,000 members of `fundsim example`."""
    return fs.load_scenario(resources.files("fundsim._files") / "data" / "example.toml").fund


@pytest.mark.parametrize(
    ("name", "make"), [("projected", projected_fund), ("textbook", textbook_fund)]
)
def test_a_report_against_one_exact_run(race, name, make):
    fund = make()
    answers = race.run(
        {
            # Fresh options each time, as they keep the pilots that they have run.
            "report": lambda: study(fund, HORIZON, TARGET, Options(PATHS, "exact", 1, 1)),
            "exact": partial(fs.simulate, fund, HORIZON, paths=PATHS, rng=1, threads=1),
        },
        rounds=3,
    )
    assert answers["report"].run.ruin_probability == answers["exact"].ruin_probability
    assert all(remedy.met for remedy in answers["report"].remedies)
    race.ratio(f"report: its figures / one exact run, {name}", "report", "exact", at_most=8)
