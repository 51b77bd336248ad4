"""The reference funds, and small variations on them."""

import json
from pathlib import Path

import numpy as np

import fundsim as fs

REFERENCE = Path(__file__).parent / "reference"
CASES = json.loads((REFERENCE / "funds.json").read_text())
SEASONS = CASES["seasonal"]["inputs"]["mean"]


def reference_fund(name):
    given = CASES[name]["inputs"]
    economy = fs.Economy(given["economy_sd"], given["persistence"]) if given["economy_sd"] else None
    fund = fs.Fund(
        hours=fs.NormalHours(mean=given["mean"], sd=given["sd"]),
        rule=fs.Lookback(hours=given["threshold"], periods=given["window"], lag=given["lag"]),
        economy=economy,
        **{k: given[k] for k in ("workers", "contribution_rate", "premium", "expenses", "reserve")},
    )
    return fund, given["horizon"]


def seasonal(**changes):
    return reference_fund("seasonal")[0].replace(**changes)


def made_up_history(members=60, periods=36, seed=0):
    """Decimal hours with seasons, lasting differences between members, and idle months."""
    rng = np.random.default_rng(seed)
    hours = np.resize(SEASONS, periods) * rng.uniform(0.6, 1.3, (members, 1))
    hours = (hours + rng.normal(0, 20, hours.shape)).clip(0) * (rng.random(hours.shape) > 0.1)
    return fs.History(hours=hours.round(1))


def assert_within_4_errors(estimate, truth, truth_stderr=0.0):
    error = np.hypot(estimate.stderr, truth_stderr)
    assert abs(estimate.value - truth) <= 4 * error, f"{estimate} against {truth}"
