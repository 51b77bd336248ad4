"""Forecasts of held-out periods."""

import re

import numpy as np
import pytest
import trades
from trades import BANK, LOOKBACK, Trade

import fundsim as fs
from fundsim._analysis.hindcast import Miss

HISTORY = Trade(jobs=400, turnover=0.15, winter=0.3, last="2026-02").history(48)


def test_only_the_projection_keeps_those_between_jobs():
    result = fs.hindcast(HISTORY, BANK, rng=1)
    assert result.best == "projected"
    assert abs(result.misses["projected"]["hours"]) < 0.04
    assert max(result.misses[model]["hours"] for model in ("normal", "resampled")) < -0.15
    assert "The projected model forecast" in fs.backtest(HISTORY, BANK, rng=1).advice


@pytest.mark.parametrize("rule", [BANK, LOOKBACK])
def test_the_figures_are_the_funds_totals(rule):
    result, hours = fs.hindcast(HISTORY, rule, holdout=7, rng=1), np.nan_to_num(HISTORY.hours)
    table = result.to_frame()
    joined = np.where(np.logical_or.accumulate(hours > 0, axis=1), hours, np.nan)
    assert tuple(table.index) == HISTORY.periods[-7:]
    assert np.array_equal(table.real_covered, trades.covered(rule, joined)[-7:])
    np.testing.assert_allclose(table.real_hours, hours.sum(axis=0)[-7:])
    for model, misses in result.misses.items():
        worked, covered = (
            table[f"{model}_{n}"].sum() / table[f"real_{n}"].sum() for n in ("hours", "covered")
        )
        expected = {
            "hours": worked - 1,
            "covered": covered - 1,
            "covered_per_hour": covered / worked - 1,
        }
        assert misses == pytest.approx(expected)
    assert np.array_equal(table.projected_covered[:2], table.real_covered[:2])


def test_it_cannot_see_the_held_out_periods():
    hours = np.array(HISTORY.hours)
    hours[:, -12:] = np.random.default_rng(1).uniform(50, 100, (len(hours), 12))  # all come back
    altered = fs.History(
        hours=np.vstack([hours, [[np.nan] * 36 + [9] * 12]]), periods=HISTORY.periods
    )
    altered = altered.until(altered.periods[-1])
    before, after = (fs.hindcast(each, BANK, rng=1).to_frame() for each in (HISTORY, altered))
    assert before.iloc[:, 2:].equals(after.iloc[:, 2:])
    assert not before.real_hours.equals(after.real_hours)


def test_a_numbered_first_counts_from_the_historys_start():
    named = fs.HourBank(360, 720, every=3, first="May", lag=1)
    by_name, by_number = (
        fs.hindcast(HISTORY, r, 5, rng=1) for r in (named, named.replace(first=3))
    )
    assert by_name.to_frame().equals(by_number.to_frame())
    assert "February, May, August and November" in " ".join(by_number.notes)


def test_a_trend_is_pointed_out():
    growing = fs.History(hours=HISTORY.hours * 1.01 ** np.arange(48), periods=HISTORY.periods)
    assert "Look for a trend" in fs.hindcast(growing, BANK, rng=1).advice


def test_short_histories():
    result = fs.hindcast(HISTORY.until(HISTORY.periods[29]), LOOKBACK, rng=1)
    assert np.isnan(result.misses["projected"]["hours"])
    assert result.best != "projected"
    assert "No projected forecast" in repr(result)
    with pytest.raises(fs.InputError, match="needs a year before them"):
        fs.hindcast(HISTORY, BANK, holdout=40)


@pytest.mark.parametrize(
    ("miss", "luck", "words"),
    [
        (0.008, 0.002, "best.$"),
        (0.03, 0.02, "enough to matter to the reserve, but .* cannot be told from members' luck"),
        (-0.058, 0.02, "more than members' luck explains"),
        (0.018, 0.004, "more than members' luck explains"),
    ],
)
def test_a_miss_is_judged_by_its_size_and_by_luck(miss, luck, words):
    misses = {"hours": Miss(0, 0, luck), "covered_per_hour": Miss(miss, 0, luck)}
    result = fs.Hindcast(HISTORY, BANK, 1, ("2025",), (), {"projected": misses}, {}, {})
    assert re.search(words, result.advice)
    assert "forecast 2025 best" in result.advice
