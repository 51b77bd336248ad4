"""The main job: from a fund's file of hours to its chance of running dry within five years."""

import tempfile
from pathlib import Path

from made_up_hours import write_hours

import fundsim as fs

with tempfile.TemporaryDirectory() as folder:
    write_hours(Path(folder, "hours.csv"))
    history = fs.read_hours(Path(folder, "hours.csv"))
print(history, end="\n\n")

rule = fs.HourBank(charge=120, cap=1000, initial=300, lag=1, forfeit_after=12)
print(fs.hindcast(history, rule, rng=1), end="\n\n")

# U.S. figures: medical trend of 1988-2023, one person's claims, and construction's swings.
medical = {"rate": 0.06, "sd": 0.037, "persistence": 0.8}
fund = fs.Fund.from_history(
    history,
    name="Example Trades Welfare Fund",
    rule=rule,
    contribution_rate=fs.Trend(8.39, 0.05),
    premium=fs.Trend(90, **medical),
    claims=fs.Claims(cost=fs.Trend(1025, **medical), cv=2.4, stop_loss=250_000, error=0.03),
    expenses=fs.Trend(25_000, 0.03),
    reserve=7_000_000,
    interest=fs.Returns(mean=0.048, sd=0.079),
    economy=fs.Economy(sd=0.125, persistence=0.988, headcount=0.7),
    floor=3,
    policy=fs.Policy(below=6, contribution=0.05),
)
checked = fs.validate(fund, horizon=60, rng=1)
print(checked.exact, end="\n\n")

sources = fs.risk_sources(fund, horizon=60, rng=1)
print("Where the risk comes from", sources.round(4).to_string(index=False), sep="\n", end="\n\n")
print("Two independent methods were run, to check each other:", checked, sep="\n")
