"""The trustees' trade between benefits, coverage and solvency, as PNG files in this folder."""

import tempfile
from pathlib import Path

import numpy as np
from made_up_hours import write_hours

import fundsim as fs
from fundsim import plots

fund = fs.Fund(
    workers=200,
    hours=fs.NormalHours(mean=[124, 123, 128, 135, 143, 148, 151, 152, 148, 149, 143, 136], sd=45),
    rule=fs.Lookback(hours=350, periods=3),
    contribution_rate=8.39,
    premium=1378,
    expenses=14_000,
    reserve=147_000,
)
shortcut = {"method": "asymptotic", "rng": 1}

rules = {"rule.hours": range(0, 1001, 20), "rule.periods": [1, 3, 6]}
money = {
    "reserve": np.linspace(0, 400_000, 41),
    "premium": [1370, 1380, 1390],
    "rule.hours": [348, 352],
    "rule.periods": [3],
}
checked = fs.validate(fund, 60, paths=20_000, rng=1)
with tempfile.TemporaryDirectory() as folder:
    write_hours(Path(folder, "hours.csv"))
    history = fs.read_hours(Path(folder, "hours.csv"))
uncertain = fund.replace(economy=fs.Economy(0.02, 0.988), premium=fs.Trend(1378, 0, sd=0.01))
charts = {
    "hindcast": plots.hindcast(fs.hindcast(history, fund.rule, rng=1))[0],
    "risk-sources": plots.risk_sources(fs.risk_sources(uncertain, 60, paths=4000, rng=1)),
    "coverage": plots.coverage(fs.sweep(fund, 12, rules, paths=1000, rng=1))[0],
    "ruin-by-reserve": plots.ruin_by_reserve(fs.sweep(fund, 60, money, rng=1))[0],
    "fan": plots.reserve_fan(checked.exact),
    "ruin-curve": plots.ruin_curve(checked.exact),
    "frontier": plots.frontier(fs.frontier(fund, 60, range(300, 421, 20), risk=0.05, **shortcut)),
    "engines": plots.engines(checked),
    "engine-gap": plots.engine_gap(fs.engine_gap(fund, 12, [3, 10, 30, 100, 300], rng=1)),
}
for name, ax in charts.items():
    ax.figure.savefig(f"{name}.png", dpi=110)
    print(f"Wrote {name}.png")
