"""From a file of hours to a scenario that runs."""

import os
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import trades
from click.testing import CliRunner

import fundsim as fs
from fundsim._cli import main
from fundsim._report import charts

RECORD = trades.Trade(jobs=80, turnover=0.1).history(48)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(months=48, by="M"):
    members = pd.Index([f"987-65-{i:04}" for i in range(len(RECORD.members))], name="member")
    wide = pd.DataFrame(RECORD.hours, members, pd.Index(RECORD.periods, name="period"))
    long = (
        wide.iloc[:, -months:].reset_index().melt("member", value_name="hours").query("hours > 0")
    )
    long["period"] = pd.PeriodIndex(long["period"], freq="M").asfreq(by).astype(str)
    return long.groupby(["period", "member"], as_index=False).sum()


def fundsim(*arguments, status=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def example(table, *options, hours="hours.csv", scenario="fund.toml"):
    table.to_csv(hours, index=False)
    fundsim("example", scenario, "--history", hours, *options)
    text = Path(scenario).read_text("utf-8")
    assert "987-65" not in text
    return text, fs.load_scenario(scenario)


@pytest.mark.parametrize(("by", "year"), [("M", 12), ("Q", 4), ("Y", 1)])
def test_the_placeholders_make_a_fund_near_balance(by, year):
    text, scenario = example(rows(by=by))
    fund = scenario.fund
    assert isinstance(fund.hours, fs.ProjectedHours)
    assert (fund.periods_per_year, scenario.horizon) == (year, 5 * year)
    run = fs.simulate(fund, year, paths=200, rng=1)  # and any warning is an error
    assert 10 < run.reserve_months[-1] < 14
    assert abs(run.reserve_mean[-1] / fund.reserve - 1) < 0.1
    marked = re.findall(r"^(\w+) = .* # EDIT", text, re.M)
    assert {"name", "reserve", "interest", "lag"} <= set(marked)
    assert marked.count("start") == 3


def test_the_other_rule_works_when_uncommented():
    text = re.sub(r"^(kind = .hour|charge|cap).*\n", "", example(rows())[0], flags=re.M)
    Path("fund.toml").write_text(re.sub(r"^# (kind|hours|periods) =", r"\1 =", text, flags=re.M))
    assert isinstance(fs.load_scenario("fund.toml").fund.rule, fs.Lookback)


def test_a_thin_last_period_is_left_out_with_a_word():
    text, scenario = example(rows()[:-50])
    assert "# The last period 2025-12 may be only partly reported" in text
    assert scenario.fund.start == "2025-12"
    confirmed = example(rows()[:-50], "--until", "2025-12", scenario="whole.toml")[1]
    assert confirmed.fund.start == "2026-01"


@pytest.mark.parametrize(("months", "kind"), [(18, fs.ResampledHours), (5, fs.NormalHours)])
def test_a_short_record_gets_a_rougher_forecast(months, kind):
    with warnings.catch_warnings(action="ignore", category=fs.FundsimWarning):
        text, scenario = example(rows(months))
        run = fs.simulate(scenario.fund, 12, paths=200, rng=1)
    assert "a projection needs 2 years" in text
    assert isinstance(scenario.fund.hours, kind)
    assert 9 < run.reserve_months[-1] < 15


@pytest.mark.skipif(os.name == "nt", reason="Windows forbids these characters in a file's name")
def test_the_users_text_stays_text_from_another_folder():
    table = rows().assign(**{'O"T \\ $year': 1.0}).rename(columns={"hours": "Reg's"})
    Path("plans").mkdir()
    columns = "--hours-column", "Reg's", "--hours-column", 'O"T \\ $year'
    hours = 'a "b" \\n $last #\u5de5.csv'
    scenario = example(table, *columns, hours=hours, scenario="plans/fund.toml")[1]
    assert np.nansum(scenario.history.hours) == pytest.approx(table["Reg's"].sum() + len(table))


def test_a_files_flags_reach_the_scenario_and_the_report(monkeypatch):
    monkeypatch.setattr(charts, "draw_charts", lambda found: {})
    monkeypatch.setattr("fundsim._engine.members.pilot._FEWEST_RUNS", 64)
    text, _ = example(pd.concat([rows(), rows()[:3]]))
    fundsim("report", "fund.toml", "--paths", "200", "--horizon", "12")
    first_page = Path("fund.html").read_text("utf-8").partition('id="detail"')[0]
    assert "Rows that repeat an earlier row exactly: 3" in text
    assert "Rows that repeat an earlier row exactly: 3" in first_page
    assert "made-up figures" in first_page


def test_the_plain_example_leads_to_a_history():
    assert "--history" in fundsim("example")
    assert "fundsim example --history" in Path("fund.toml").read_text("utf-8")[:200]
    assert fs.load_scenario("fund.toml").fund.workers == 1000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--sheet", "A"], "need --history"), (["--history", "missing.csv"], "missing.csv")],
)
def test_a_refusal_writes_nothing(arguments, message):
    assert message in fundsim("example", *arguments, status=2)
    assert not Path("fund.toml").exists()
