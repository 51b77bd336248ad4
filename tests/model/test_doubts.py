"""Doubtful records and slips of units never pass in silence, and sound ones do."""

import warnings

import numpy as np
import pandas as pd
import pytest
from funds import seasonal
from trades import BANK, TRADES, Trade

import fundsim as fs

HISTORY = Trade(jobs=300, turnover=0.1).history(48)
MONEY = {"rule": BANK, "contribution_rate": 8.39, "premium": 1100, "reserve": 1e6}


def rebuilt(hours, periods=HISTORY.periods):
    return fs.History(hours=hours[~np.isnan(hours).all(axis=1)], periods=periods)


def unreported(periods, share=0.6):
    hours = np.where(HISTORY.hours > 0, HISTORY.hours, np.nan)
    hours[np.random.default_rng(1).random(len(hours)) < share, periods] = np.nan
    return rebuilt(hours)


def with_an_early_row():
    hours = np.pad(HISTORY.hours, ((0, 0), (0, 1)), constant_values=np.nan)
    hours[np.argmax(HISTORY.active), -1] = 40
    return rebuilt(hours, (*HISTORY.periods, "2026-01"))


def warned(fund, ask=lambda fund: fs.simulate(fund, 12, paths=1)):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = ask(fund)
    said = [str(each.message) for each in caught]
    assert set(said) <= set(
        result.attrs["notes"] if hasattr(result, "attrs") else result.to_dict()["notes"]
    )
    return " ".join(said)


@pytest.mark.parametrize(
    ("history", "thin", "whole"),
    [
        (unreported(np.s_[-1]), "2025-12", "2025-11"),
        (unreported(np.s_[-3:], 0.4), "2025-10, 2025-11, 2025-12", "2025-09"),
        (with_an_early_row(), "2026-01", "2025-12"),
    ],
)
def test_thin_last_periods(history, thin, whole):
    with pytest.raises(fs.InputError, match=f'{thin} may be only partly.*until = "{whole}"'):
        fs.Fund.from_history(history, **MONEY)
    with pytest.raises(fs.InputError, match="until"):
        fs.Economy.fit(history)
    for hours in (fs.NormalHours.fit(history), fs.ResampledHours(history)):
        assert "partly reported" in warned(seasonal(hours=hours, workers=1000))
    assert history.until(whole) == HISTORY.until(whole)
    for last in (whole, history.periods[-1]):
        assert warned(fs.Fund.from_history(history.until(last), **MONEY)) == ""


def test_a_last_year_that_is_half_reported():
    yearly = np.nan_to_num(HISTORY.hours).reshape(-1, 4, 12)
    yearly[:, -1, 6:] = 0
    with pytest.raises(fs.InputError, match='until = "2024"'):
        fs.ProjectedHours(
            fs.History(hours=yearly.sum(axis=2), periods=["2022", "2023", "2024", "2025"])
        )


def test_stray_rows_that_run_over_a_year_ahead():
    hours = np.pad(HISTORY.hours, ((0, 0), (0, 27)), constant_values=np.nan)
    hours[np.argmax(HISTORY.active), -27:] = 160
    periods = [str(month) for month in pd.period_range("2022-01", periods=75, freq="M")]
    with pytest.raises(fs.InputError, match='until = "2025-12"'):
        fs.ProjectedHours(rebuilt(hours, periods))


def test_a_last_period_that_is_only_a_little_short_is_flagged_until_confirmed():
    monthly = Trade(jobs=2000).history(48)
    late = np.array(monthly.hours)
    late[::7, -1] = 0
    ten_months = np.nan_to_num(monthly.hours).reshape(-1, 4, 12)
    ten_months[:, -1, 10:] = 0
    for history in (
        rebuilt(late),
        rebuilt(ten_months.sum(axis=2), ["2022", "2023", "2024", "2025"]),
    ):
        assert "look for late reports" in history.flags[0]
        assert history.until(history.periods[-1]).flags == ()


@pytest.mark.parametrize("periods", [np.s_[:12], np.s_[-12:], np.s_[30:31]])
def test_periods_entered_twice(periods):
    hours = np.array(HISTORY.hours)
    hours[:, periods] *= 2
    history, first = rebuilt(hours), HISTORY.periods[periods][0]
    assert any("entered twice" in flag and first in flag for flag in history.flags)
    with warnings.catch_warnings(record=True, action="always") as caught:
        fs.Economy.fit(history.until("2025-12"))
    assert any("entered twice" in str(each.message) for each in caught)


def test_a_merger_is_not_taken_for_reports_entered_twice():
    newcomers = np.where(np.arange(48) < 30, np.nan, HISTORY.hours)
    assert rebuilt(np.vstack([HISTORY.hours, newcomers])).flags == ()


@pytest.mark.parametrize("jobs", [30, 100, 1000])
def test_sound_records_get_no_flag(jobs):
    for seed, trade in enumerate([*TRADES.values()] * 5):
        assert Trade(jobs, trade.turnover, trade.winter, trade.last).history(40, seed).flags == ()


def test_a_slump_as_bad_as_any_on_record_is_no_thin_period():
    slump = np.interp(np.arange(48), [24, 48], [1, 0.7])
    assert rebuilt(HISTORY.hours * slump).flags == ()


def test_until_is_the_history_as_it_stood():
    hours = [[5, np.nan, np.nan, 7], [1, 2, 3, np.nan], [np.nan, np.nan, np.nan, 4]]
    then = fs.History(hours=hours, members=["a", "b", "c"]).until("3")
    assert then == fs.History(hours=[[5, np.nan, np.nan], [1, 2, 3]], members=["a", "b"])
    with pytest.raises(fs.InputError, match="from '2022-01' to '2025-12'"):
        HISTORY.until("2026-01")


@pytest.mark.parametrize(
    "ask",
    [
        lambda fund: fs.simulate(fund, 12, paths=1),
        lambda fund: fs.sweep(fund, 12, {"reserve": [0, 1]}, paths=1),
        lambda fund: fs.solve(fund, 12, "reserve", risk=0.5, paths=20),
        lambda fund: fs.ruin_probability(fund, 12, atol=0.1),
        lambda fund: fs.risk_sources(fund, 2, paths=10),
    ],
)
def test_flags_reach_every_run(ask, tmp_path):
    frame = unreported(np.s_[30]).hours
    rows = [f"{m},{HISTORY.periods[t]},{frame[m, t]}" for m, t in np.argwhere(frame > 0)]
    (file := tmp_path / "hours.csv").write_text(
        "\n".join(["member,month,hours", *rows, rows[0], "0,2022-01,900"])
    )
    history = fs.read_hours(file)
    fitted = seasonal(hours=fs.NormalHours.fit(history).replace(sd=40), workers=1000)
    for fund in (fs.Fund.from_history(history, **MONEY), fitted):
        said = warned(fund, ask)
        assert all(words in said for words in ("repeat", "Impossible", "period 2024-07"))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"premium": 12 * 1378}, "premium is in dollars a month"),
        ({"premium": 1378 / 12}, "premium is in dollars a month"),
        ({"contribution_rate": 839}, "contribution_rate in dollars an hour"),
        ({"expenses": 2e6}, "expenses is in dollars a month"),
        ({"claims": fs.Claims(12_000, cv=2)}, "claims.cost is in"),
        ({"premium": fs.Trend(1378, 0.6)}, "premium.rate is 0.6"),
        (
            {"premium": 90, "claims": fs.Claims(1200, cv=2, stop_loss=250)},
            "stop_loss is in dollars",
        ),
        ({"interest": 0.3}, "interest is 0.3"),
        ({"interest": fs.Returns(0.45, 0.1)}, "interest is 0.45"),
    ],
)
def test_slips_of_units(changes, key):
    assert key in warned(seasonal(**changes))


def test_a_year_is_no_step():
    with pytest.raises(fs.InputError, match="not a year"):
        fs.Trend(1100, 0.06, step=2027)


@pytest.mark.parametrize(("years", "cycle"), [(5, 11), (14, 6)])
def test_an_economy_fitted_to_few_swings_says_so(years, cycle):
    with pytest.warns(fs.FundsimWarning, match=f"{years} years show few booms"):
        fs.Economy.fit(np.exp(0.1 * np.sin(np.arange(12 * years) / cycle)))


def test_the_older_kinds_say_whom_they_leave_out_and_when_the_economy_jumps():
    opened = seasonal(workers=int(HISTORY.active.sum()), opening=fs.Opening(HISTORY), **MONEY)
    missing = ((HISTORY.hours[:, -12:] > 0).any(axis=1) & ~HISTORY.active).sum()
    assert f"leaves out {missing} of" in warned(opened)
    assert "has no start" in warned(opened.replace(economy=fs.Economy(0.1, 0.9)))
    assert "has no start" not in warned(opened.replace(economy=fs.Economy(0.1, 0.9, start=0)))
    assert warned(fs.Fund.from_history(HISTORY, **MONEY, economy=fs.Economy(0.1, 0.9))) == ""


class TestHeadcount:
    @staticmethod
    def history(share, years=14, sd=0.15):
        rng, months = np.random.default_rng(1), 12 * years
        level = np.exp(sd * np.sqrt(2) * np.sin(np.arange(months) / 11))
        at_work = np.linspace(0, 1.5, 900)[:, None] < level**share
        hours = rng.normal(140 * level ** (1 - share), 25, (900, months)).clip(1)
        hours *= at_work & (rng.random(hours.shape) > 0.1)
        return fs.History(hours=hours[hours.any(axis=1)]).until(str(months))

    @pytest.mark.parametrize("share", [0, 0.4, 0.9])
    def test_it_is_estimated_where_work_swings(self, share):
        economy = fs.Economy.fit(history := self.history(share))
        assert economy.headcount == pytest.approx(share, abs=0.04)
        assert economy.replace(headcount=0) == fs.Economy.fit(np.nansum(history.hours, axis=0))

    @pytest.mark.parametrize(
        ("years", "sd", "why"), [(4, 0.15, "needs 5 years"), (14, 0, "too little")]
    )
    def test_otherwise_it_says_why_not(self, years, sd, why):
        with pytest.warns(fs.FundsimWarning, match=why):
            assert fs.Economy.fit(self.history(0.5, years, sd)).headcount == 0


@pytest.mark.parametrize("needed", [0, 100])
def test_corrections_that_outweigh_the_work_are_no_slip_of_units(needed):
    hours = fs.ResampledHours(fs.History(hours=np.full((3, 12), -0.1)))
    assert "Outgo" not in warned(seasonal(workers=3, hours=hours, rule=fs.Lookback(needed, 1)))
