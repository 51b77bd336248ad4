"""A real fund, from its files to its answers."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from trades import BANK, Trade

import fundsim as fs
from fundsim._cli import main

HISTORY = Trade(jobs=60, turnover=0.2).history(40)
SCENARIO = """
horizon = 24
seed = 1
paths = 300
[fund]
contribution_rate = 8.39
premium = { start = 90, rate = 0.05, sd = 0.03, persistence = 0.7, step = "July" }
reserve = 130_000
interest = { mean = 0.04, sd = 0.06 }
floor = 1
[hours]
history = "hours.csv"
kind = "projected"
until = "2025-11"
growth = 0.01
[rule]
kind = "hour-bank"
charge = 120
cap = 1000
initial = 300
lag = 1
forfeit_after = 12
[economy]
sd = 0.125
persistence = 0.988
headcount = 0.7
[claims]
cost = { start = 1300, rate = 0.05, sd = 0.03, persistence = 0.7 }
sample = "claims.csv"
stop_loss = 50_000
[policy]
below = 3
contribution = 0.05
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = np.argwhere(HISTORY.hours > 0)
    rows = [f"M{m},{HISTORY.periods[t]},{HISTORY.hours[m, t]}" for m, t in cells]
    (tmp_path / "hours.csv").write_text("\n".join(["member,month,hours", *rows]))
    (tmp_path / "claims.csv").write_text('Claims,Weight\n0,2\n"$1,200",5\n"$90,000",0.5\n')
    (tmp_path / "fund.toml").write_text(SCENARIO)


def fundsim(*arguments, status=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.output


def the_fund(**changes):
    medical = {"rate": 0.05, "sd": 0.03, "persistence": 0.7}
    return fs.Fund.from_history(
        fs.read_hours("hours.csv").until("2025-11"),
        growth=0.01,
        rule=BANK,
        contribution_rate=8.39,
        premium=fs.Trend(90, **medical, step="July"),
        reserve=130_000,
        interest=fs.Returns(0.04, 0.06),
        floor=1,
        economy=fs.Economy(0.125, 0.988, headcount=0.7),
        claims=fs.Claims(
            fs.Trend(1300, **medical), sample=[0, 1200, 9e4], weights=[2, 5, 0.5], stop_loss=5e4
        ),
        policy=fs.Policy(3, 0.05),
        **changes,
    )


def test_a_scenario_is_the_same_fund_as_in_python():
    assert fs.load_scenario("fund.toml").fund == the_fund()
    printed = fundsim("run", "fund.toml", "--json", "--output", "run.xlsx")
    assert printed == fs.simulate(the_fund(), 24, paths=300, rng=1).to_dict()
    assert printed["dates"][0] == printed["inputs"]["fund"]["start"] == "2025-12"
    assert "90000" not in json.dumps(printed["inputs"])


def test_balances_are_matched_by_the_files_ids(tmp_path):
    ids = fs.read_hours("hours.csv").until("2025-11").members[::-1]
    rows = [f"{member},{7 * i},yes" for i, member in enumerate(ids)]
    (tmp_path / "banks.csv").write_text("\n".join(["Member ID,Balance,Covered", *rows]))
    (tmp_path / "fund.toml").write_text(SCENARIO + '[opening]\nbalances = "banks.csv"')
    in_order = fs.Opening(balances=7 * np.arange(len(ids))[::-1], covered=[True] * len(ids))
    expected = fs.simulate(the_fund(opening=in_order), 24, paths=300, rng=1).covered_mean
    assert fundsim("run", "fund.toml", "--json")["covered_mean"] == expected.tolist()
    (tmp_path / "banks.csv").write_text("Balance,Covered\n5,yes")
    assert "needs a column of member IDs" in fundsim("run", "fund.toml", status=2)


def test_hindcast(tmp_path):
    arguments = "hindcast", "hours.csv", "--scenario", "fund.toml", "--seed", "1", "--holdout", "6"
    expected = fs.hindcast(fs.read_hours("hours.csv").until("2025-11"), BANK, 6, 1)
    assert fundsim(*arguments, "--json", "--chart", "a.png")["misses"] == expected.misses
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    printed = fundsim(*arguments)
    assert expected.advice in printed
    assert "the hours after 2025-11 are left out" in printed


def test_a_newer_file_is_used_whole_with_the_scenarios_benefit_periods(tmp_path):
    (tmp_path / "newer.csv").write_text(
        "\n".join(
            row for row in (tmp_path / "hours.csv").read_text().split("\n") if ",2022-" not in row
        )
    )
    (tmp_path / "fund.toml").write_text(SCENARIO.replace("lag = 1", "every = 3\nfirst = 1"))
    found = fundsim("hindcast", "newer.csv", "--scenario", "fund.toml", "--json")
    assert found["periods"][-1] == "2025-12"
    assert "March, June, September and December" in " ".join(found["notes"])


def test_figures_at_their_limits(tmp_path):
    (tmp_path / "fund.toml").write_text(SCENARIO.replace("130_000", "9e9"))
    assert "The chance of ruin is under 1.2%" in fundsim("risk-sources", "fund.toml")
    printed = fundsim("sweep", "fund.toml", "--grid", "reserve=-1e6,9e9", "--paths", "1")
    printed += fundsim("run", "fund.toml", "--paths", "1", "--horizon", "2")
    assert "± nan" not in printed.lower()
    assert "none ruined" in printed
    assert "% of today's membership)" in printed


def test_risk_sources(tmp_path):
    rows = fundsim("risk-sources", "fund.toml", "--json", "--chart", "a.svg")["rows"]
    assert rows == fs.risk_sources(the_fund(), 24, paths=300, rng=1).to_dict("records")
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")
    assert "Chance of ruin without it" in fundsim("risk_sources", "fund.toml")


def test_precision():
    risk = fs.ruin_probability(the_fund(), 24, rtol=0.05, rng=1)
    assert fundsim("run", "fund.toml", "--precision", "0.05", "--json") == risk.to_dict()
    assert "2025-12 to 2027-11" in fundsim("run", "fund.toml", "--precision", "0.05")
    assert "own paths" in fundsim(
        "run", "fund.toml", "--precision", "0.1", "--paths", "9", status=2
    )


def test_dotted_names_of_the_ledger():
    arguments = "--parameter", "claims.stop_loss", "--risk", "0.3", "--json"
    found = fundsim("solve", "fund.toml", *arguments)["value"]
    grid = f"claims.stop_loss={0.7 * found},{1.4 * found}"
    low, high = fundsim("sweep", "fund.toml", "--grid", grid, "--json")["rows"]
    assert low["ruin_probability"] < 0.3 < high["ruin_probability"]
    assert "Trustees act" in fundsim("sweep", "fund.toml", "--grid", "policy.below=3,9")


def test_overtime_and_blank_members(tmp_path):
    rows = "member,month,Reg,OT\na,2025-01,100,5\n,2025-02,90,0\nb,2025-01,80,1\n,2025-02,70,2\n"
    (tmp_path / "split.csv").write_text(rows)
    columns = "--hours-column", "Reg", "--hours-column", "OT"
    assert "--fill-members" in fundsim("fit", "split.csv", *columns, status=2)
    assert fundsim("fit", "split.csv", *columns, "--fill-members", "--json")["total_hours"] == [
        186,
        162,
    ]
