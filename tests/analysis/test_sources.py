"""Where the risk comes from."""

import numpy as np
import pytest
from funds import seasonal

import fundsim as fs

LIVES = fs.InjuredLives([85, 90, 95], 9000, fs.mortality.LifeTable.builtin("us_life_1969_71_total"))
OPTIONS = {"paths": 4000, "rng": 1}


def test_each_source_is_held_at_its_mean():
    fund = seasonal(
        economy=fs.Economy(0.02, 0.9),
        premium=fs.Trend(1378, 0, sd=0.02),
        interest=fs.Returns(0.03, 0.3),
    )
    table = fs.risk_sources(fund, 36, **OPTIONS).set_index("source")
    assert list(table.index) == ["members", "economy", "trend", "returns"]
    whole = fs.simulate(fund, 36, **OPTIONS)
    assert table.attrs["ruin_probability"]["value"] == whole.ruin_probability.value
    without = {
        "economy": {"economy": None},
        "trend": {"premium": 1378},
        "returns": {"interest": 0.03},
    }
    for source, changes in without.items():
        run = fs.simulate(fund.replace(**changes), 36, **OPTIONS)
        assert table.ruin_without[source] == run.ruin_probability.value
        share = 1 - run.reserve_var[-1] / whole.reserve_var[-1]
        assert table.variance_share[source] == pytest.approx(share, abs=1e-3)


def test_shares_against_closed_forms():
    """Everyone is covered, so hours, claims and deaths are independent, and their variances add."""
    bare = seasonal(rule=fs.Lookback(1, 3), premium=1000)
    fund = bare.replace(claims=fs.Claims(100, cv=3), injured=LIVES)
    members = 200 * 24 * (8.39 * 45) ** 2
    deaths = fs.moments(bare.replace(injured=LIVES), 24).reserve_var[-1] - members
    variances = np.array([members, 400 * (1200 * 3) ** 2, deaths])
    table = fs.risk_sources(fund, 24, paths=20_000, rng=1)
    assert list(table.source) == ["members", "claims", "deaths"]
    gaps = table.variance_share - variances / variances.sum()
    assert (np.abs(gaps) < 4 * table.variance_share_stderr).all()
    assert table.variance_share_stderr.max() < 0.02


def test_the_chart(ax):
    table = fs.risk_sources(seasonal(economy=fs.Economy(0.05, 0.9)), 12, paths=300, rng=1)
    widths = [bar.get_width() for bar in fs.plots.risk_sources(table, ax).patches]
    assert widths == sorted(table.variance_share)
