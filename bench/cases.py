"""Funds on which the shortcut and the precise method are measured."""

import sys
from pathlib import Path

import fundsim as fs

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from trades import BANK, Trade

SEASONS = [124, 123, 128, 135, 143, 148, 151, 152, 148, 149, 143, 136]
CONSTRUCTION = fs.Economy(sd=0.125, persistence=0.988)
MEDICAL = {"rate": 0.06, "sd": 0.037, "persistence": 0.8}


def textbook(workers, **changes):
    fund = fs.Fund(
        workers=workers,
        hours=fs.NormalHours(140, 45),
        rule=fs.Lookback(250, 3),
        contribution_rate=8.39,
        premium=1180,
        reserve=0,
        economy=CONSTRUCTION,
    )
    return fund.replace(**changes)


def projected(jobs, turnover=0.0, **changes):
    arguments = {
        "rule": BANK,
        "contribution_rate": 8.39,
        "premium": 1080,
        "reserve": 0,
        "economy": CONSTRUCTION,
    }
    history = Trade(jobs=jobs, turnover=turnover).history()
    return fs.Fund.from_history(history, **(arguments | changes))


def whole_ledger(fund):
    """The fund, self-insured, with every source of chance and trustees who act."""
    return fund.replace(
        contribution_rate=fs.Trend(8.39, 0.06),
        premium=fs.Trend(90, **MEDICAL),
        claims=fs.Claims(fs.Trend(1050, **MEDICAL), cv=2.4, stop_loss=250_000, error=0.03),
        interest=fs.Returns(0.045, 0.06, correlation=0.3),
        floor=1,
        policy=fs.Policy(below=3, contribution=0.03, benefits=0.01),
    )


def for_the_shortcut(size):
    layoffs, seasonal = CONSTRUCTION.replace(headcount=0.7), fs.NormalHours(SEASONS, 45)
    windows = fs.AnyOf(fs.Lookback(400, 3), fs.Lookback(1700, 12))
    return {
        "A bank, with an economy": textbook(size, rule=BANK),
        "Two windows, no economy": textbook(size, rule=windows, premium=1690, economy=None),
        "Projected members, with layoffs": projected(size, 0.2, economy=layoffs),
        "Projected members, no economy": projected(size, 0.2, premium=1110, economy=None),
        "Self-insured and seasonal, with everything on": whole_ledger(
            textbook(size, hours=seasonal, rule=BANK, economy=layoffs)
        ),
        "A look-back whose layoffs nearly cancel the economy": textbook(
            size, economy=CONSTRUCTION.replace(headcount=0.95)
        ),
        "The same, with a threshold that many miss": textbook(
            size, rule=fs.Lookback(350, 3), premium=1440, economy=CONSTRUCTION.replace(headcount=1)
        ),
    }


def at_risk(fund, risk, horizon=60):
    """The fund, with the reserve that gives about this risk."""
    run = fs.simulate(fund, horizon, paths=100_000, method="asymptotic", rng=0)
    return fund.replace(reserve=round(run.required_reserve(risk).value))
