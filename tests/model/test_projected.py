"""A fund from its records: against futures that it has not seen, and against the record itself."""

import numpy as np
import pandas as pd
import pytest
import trades
from trades import BANK, CHANGED, LOOKBACK, TRADES, Trade

import fundsim as fs

HISTORY = Trade(jobs=200, turnover=0.2, last="2025-05").history(53)
LAST_YEAR = np.nansum(HISTORY.hours[:, -12:])


def fund_of(history=HISTORY, **changes):
    money = {"contribution_rate": 8.39, "premium": 1100, "reserve": 1e6, "rule": BANK}
    return fs.Fund.from_history(history, **(money | changes))


def drawn(fund, horizon, paths=400):
    return fs.simulate(fund, horizon, paths=paths, rng=1, keep_paths=True)


def assert_mean(sample, truth, allowance=0.0):
    error = sample.std(axis=0, ddof=1) / np.sqrt(len(sample))
    assert np.all(np.abs(sample.mean(axis=0) - truth) <= 4 * error + allowance)


def test_five_years_ahead_of_trades_with_known_futures():
    misses = np.abs([trades.misses(trade, seed, 6) for trade in TRADES.values() for seed in (0, 1)])
    assert misses[:, 0].max() < 0.025
    assert misses[:, 1:].max() < 0.015
    assert misses[:, 1:].mean() < 0.007


@pytest.mark.filterwarnings("ignore:In the hours records")
@pytest.mark.parametrize("name", CHANGED)
def test_a_change_in_the_records_last_year_lasts(name):
    """With one year of donors, one record's luck has an sd of 0.8%, so three are averaged."""
    misses = [trades.misses(CHANGED[name], seed, 3, paths=50) for seed in range(3)]
    hours, *coverage = np.abs(np.mean(misses, axis=0))
    assert hours < 0.025
    assert max(coverage) < 0.015


def test_it_says_when_it_leaves_years_out():
    for spells, said in ((1, False), (1.8, True)):
        notes = drawn(fund_of(Trade(spells=spells).history().until("2025-12")), 1, 1).notes
        assert any("leaves out 3 earlier years" in note for note in notes) == said


def test_members_on_a_round_figure_stay_on_it_when_others_hours_change():
    hours = np.random.default_rng(1).uniform(130, 200, (60, 48)).round()
    hours[:, -12:] += 15
    hours[:20] = 120
    assert (
        drawn(fund_of(fs.History(hours=hours), rule=fs.Lookback(120, 1)), 48, 9).covered == 60
    ).all()


def test_it_takes_its_size_and_calendar_from_the_history():
    fund = fund_of()
    recent = (HISTORY.hours[:, -12:] > 0).any(axis=1).sum()
    assert (fund.workers, fund.opening.members, fund.start) == (recent, recent, "2025-06")
    assert fund.hours == fs.ProjectedHours(HISTORY)
    assert recent > HISTORY.active.sum()


@pytest.mark.parametrize("growth", [0, 0.03, -0.05])
def test_joiners_keep_hours_at_the_last_years(growth):
    yearly = drawn(fund_of(growth=growth), 72).hours.reshape(-1, 6, 12).sum(axis=2)
    # The number of joiners is smoothed, which may cost the first years half a percent.
    assert_mean(yearly, LAST_YEAR * (1 + growth) ** np.arange(1, 7), 0.005 * LAST_YEAR)


def test_a_decline_faster_than_members_leave_gets_a_note():
    notes = {growth: " ".join(drawn(fund_of(growth=growth), 12, 1).notes) for growth in (0, -0.15)}
    assert "even with nobody joining" in notes[-0.15]
    assert "cannot follow" not in notes[0]
    with pytest.warns(fs.FundsimWarning, match="cannot follow"):
        drawn(fund_of(growth=-0.24), 60, 1)


def test_a_closed_crew_can_still_grow():
    hours = np.random.default_rng(1).normal(140, 20, (60, 36)).round()
    run = drawn(fund_of(fs.History(hours=hours), growth=0.1), 24)
    assert_mean(run.hours[:, 12:].sum(axis=1), 1.21 * hours[:, 24:].sum(), 0.005 * hours.sum() / 3)
    assert any("hardly any joiners" in note for note in run.notes)


@pytest.mark.parametrize("rule", [BANK.replace(lag=3), LOOKBACK.replace(lag=3)])
def test_cover_that_the_record_has_decided_is_exact(rule):
    fund = fund_of(rule=rule, economy=fs.Economy(0.2, 0.9, headcount=0.5))
    whole = np.pad(HISTORY.hours, ((0, 0), (0, 30)))
    whole[:, :53] = np.where(np.logical_or.accumulate(whole[:, :53] > 0, 1), whole[:, :53], np.nan)
    whole[:, :53][np.isnan(whole[:, :53]) & np.logical_or.accumulate(HISTORY.hours > 0, 1)] = 0
    if_all_work_stops = trades.covered(rule, whole)[53:]
    assert (drawn(fund, 12, 30).covered[:, :4] == if_all_work_stops[:4]).all()
    assert np.array_equal(fs.earned_coverage(fund, 30).covered, if_all_work_stops)


def test_nobodys_count_towards_a_forfeit_runs_before_they_join():
    hours = np.full((40, 24), 150.0)
    hours[0, :22], hours[0, 22:] = np.nan, 100  # a count from month 1 would end in month 24
    closing = fund_of(fs.History(hours=hours), rule=BANK.replace(lag=0))
    assert drawn(closing, 2, 20).covered.tolist() == [[39, 40]] * 20


class TestEconomy:
    def test_it_starts_from_todays_hours(self):
        economy = fs.Economy(0.125, 0.988)
        steady, swinging = (drawn(fund_of(economy=e), 24, 4000).hours for e in (None, economy))
        spread = 0.125 * np.sqrt(2 * (1 - 0.988 ** np.arange(1, 25)))
        assert_mean((swinging / steady - 1) ** 2, spread**2)

    def test_hours_recover_from_a_slump(self):
        steady, slump = (
            drawn(fund_of(economy=e), 36).hours for e in (None, fs.Economy(0.1, 0.9, -1))
        )
        assert_mean(slump / steady, 1 + 0.1 * (1 - 0.9 ** np.arange(1, 37)))

    @pytest.mark.parametrize("level", [0.7, 1.3])
    @pytest.mark.parametrize("headcount", [0.5, 1])
    def test_layoffs_keep_the_expected_hours(self, level, headcount):
        steady = drawn(fund_of(), 30, 1000).hours
        changed = drawn(fund_of(economy=fs.Stress([level], headcount)), 30, 1000).hours
        assert_mean((changed - level * steady)[:, ::4], 0)


class TestBalances:
    IDS = np.array(HISTORY.members)
    BALANCES = 10.0 * (np.arange(len(IDS)) % 97)
    COVERED = BALANCES > 100

    def results(self, opening):
        return drawn(fund_of(opening=opening), 18, 20).covered.tolist()

    def test_they_are_matched_by_id(self):
        in_order = self.results(fs.Opening(balances=self.BALANCES, covered=self.COVERED))
        mixed = np.random.default_rng(1).permutation(len(self.IDS))
        balances, covered, ids = self.BALANCES[mixed], self.COVERED[mixed], self.IDS[mixed]
        series = {"balances": pd.Series(balances, ids), "covered": pd.Series(covered, ids)}
        assert self.results(fs.Opening(balances=balances, covered=covered, ids=ids)) == in_order
        assert self.results(fs.Opening(**series)) == in_order
        assert self.results(fs.Opening(balances=balances, covered=covered)) != in_order
        assert in_order[0][:2] == [self.COVERED.sum()] * 2

    def test_an_index_that_leaves_the_match_in_doubt_is_refused(self):
        balances, covered = pd.Series(self.BALANCES, self.IDS), pd.Series(self.COVERED, self.IDS)
        repeated = balances.rename({self.IDS[1]: self.IDS[0]})
        from_zero = fs.History(
            hours=HISTORY.hours, members=[str(int(i) - 1) for i in self.IDS[::-1]]
        )
        for history, cause, columns in (
            (HISTORY, "repeats a member", {"balances": repeated, "covered": self.COVERED}),
            (HISTORY, "different orders", {"ids": self.IDS[::-1]}),
            (HISTORY, "same index", {"covered": covered[::-1], "ids": self.IDS}),
            (
                from_zero,
                "give ids",
                {"balances": pd.Series(self.BALANCES), "covered": self.COVERED},
            ),
        ):
            with pytest.raises(fs.InputError, match=cause):
                fund_of(
                    history,
                    opening=fs.Opening(**{"balances": balances, "covered": covered} | columns),
                )

    @pytest.mark.parametrize(("unit", "odd"), [(8.39, "far above"), (1 / 120, "reach only 8,")])
    def test_dollars_or_months_for_hours_are_remarked_on(self, unit, odd):
        fund = fund_of(opening=fs.Opening(balances=self.BALANCES * unit, covered=self.COVERED))
        for ask in (fs.simulate, fs.earned_coverage):
            with pytest.warns(fs.FundsimWarning, match=odd):
                ask(fund, 1)

    def test_a_stranger_runs_down_their_bank_and_is_remarked_on(self):
        known = self.results(fs.Opening(balances=self.BALANCES, covered=self.COVERED))
        more = fs.Opening(
            balances=[*self.BALANCES, 500], covered=[*self.COVERED, True], ids=[*self.IDS, "987654"]
        )
        with pytest.warns(fs.FundsimWarning, match="no hours in the history: 1") as caught:
            gained = np.subtract(self.results(more), known)
        assert gained.tolist() == [[1] * 6 + [0] * 12] * 20
        assert "987654" not in str(caught[0].message)

    def test_working_members_with_no_balance_are_remarked_on(self):
        some = slice(len(self.IDS) - 30)
        with pytest.warns(fs.FundsimWarning, match="The balances lack"):
            self.results(
                fs.Opening(
                    balances=self.BALANCES[some], covered=self.COVERED[some], ids=self.IDS[some]
                )
            )

    @pytest.mark.parametrize(
        ("ids", "cause"), [(None, "need member IDs"), (["x", "y"], "leading zeros")]
    )
    def test_balances_that_cannot_be_matched(self, ids, cause):
        with pytest.raises(fs.InputError, match=cause):
            fund_of(opening=fs.Opening(balances=[1, 2], covered=[True, True], ids=ids))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fund_of(fs.History(hours=np.ones((29, 24)))), "at least 30 members"),
        (lambda: fund_of(fs.History(hours=np.ones((30, 23)))), "needs 2 years"),
        (lambda: fund_of(workers=10), "use growth"),
        (lambda: fund_of(start="2026-06"), "after the history"),
        (lambda: fund_of(periods_per_year=4), "periods_per_year"),
        (lambda: fund_of(rule=fs.Lookback(0, 3)), "must ask for some hours"),
        (lambda: fund_of(opening=fs.Opening(np.ones((5, 24)))), "its own history"),
        (lambda: fund_of(hours=fs.NormalHours(1, 1)), "come from the history"),
        (lambda: fs.simulate(fund_of(), 2401), "at most 200 years"),
        (lambda: fs.simulate(fund_of(growth=0.2), 1200), "past 10,000,000 members"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(fs.InputError, match=cause):
        make()


def test_the_smallest_record_serves_and_threads_change_no_bit():
    fund = fund_of(Trade(jobs=30).history(24), economy=fs.Economy(0.125, 0.988, headcount=0.7))
    one, three = (fs.simulate(fund, 60, paths=5000, rng=1, threads=n).to_dict() for n in (1, 3))
    assert one == three
    assert any("only 2 years" in note for note in one["notes"])


def test_solving_for_a_threshold():
    fund = fund_of(rule=LOOKBACK, premium=1600, reserve=3e5)
    found = fs.solve(fund, 36, "rule.hours", risk=0.1, paths=1000, rng=1)
    risk = fs.simulate(found.fund, 36, paths=1000, rng=1).ruin_probability
    assert abs(risk.value - 0.1) < 2 * risk.stderr


@pytest.mark.parametrize(
    ("today", "stricter"),
    [
        (BANK, BANK.replace(charge=170)),
        (LOOKBACK.replace(lag=3), LOOKBACK.replace(hours=450, lag=3)),
    ],
)
@pytest.mark.parametrize("kind", ["projected", "normal"])
@pytest.mark.filterwarnings("ignore:This fund leaves out")
def test_a_rule_changed_from_today_leaves_earned_cover_alone(today, stricter, kind):
    fund, decided = fund_of(rule=today), today.lag + 1
    if kind == "normal":
        fund = fund.replace(hours=fs.NormalHours.fit(HISTORY))
    always, changed = fund.replace(rule=stricter), fund.replace(rule=stricter, earned_under=today)
    was, now, back = (drawn(each, 12, 30).covered.mean(axis=0) for each in (fund, changed, always))
    assert np.array_equal(now[:decided], was[:decided])
    assert (back[:decided] < was[:decided]).all()
    assert (back[decided:] <= now[decided:]).all()
    assert now[-1] < was[-1]
    for each, said in ((always, True), (changed, False)):
        notes = fs.sweep(each, 2, {"rule.lag": [today.lag]}, paths=1).attrs["notes"]
        assert any("earned_under" in note for note in notes) == said
        assert ("earned_under" in repr(fs.compare(fund, each, 2, paths=2))) == said


def test_banks_filled_under_the_former_rule_pay_the_new_charge():
    history = fs.History(hours=np.full((30, 24), 150.0))  # each has saved 24 times 50 hours
    former = fs.HourBank(charge=100, cap=2000)
    fund = fund_of(history, rule=former.replace(charge=400), earned_under=former)
    assert fs.earned_coverage(fund, 6).covered.tolist() == [30] * 4 + [0] * 2
    with pytest.raises(fs.InputError, match="only its amounts may differ"):
        fund.replace(rule=LOOKBACK)
