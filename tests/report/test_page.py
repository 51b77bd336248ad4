"""What a reader finds on the page."""

import html
import re
from typing import NamedTuple

import numpy as np
import pytest
import trades
from funds import made_up_history, seasonal
from matplotlib.figure import Figure

import fundsim as fs
from fundsim._base.cautions import Caution
from fundsim._report import charts

pytestmark = pytest.mark.filterwarnings("ignore::fundsim.FundsimWarning")
NAME = "<script>Pay $5 & $6_{"
LIVES = fs.InjuredLives(
    [70, 80], 500, fs.mortality.LifeTable([70 + i for i in range(20)], [0.1] * 20, "<b>")
)
OUR_WORDS = re.compile(
    r"(?i:\b(paths|asymptotic|exact|seed|ruin|rebuilt|pilot|nan|inf)\b)|±|\w_\w| = |=\"|\(None|"
    r"[a-z]Hours|an Economy|HourBank|Lookback|\d\.\d\d%|\de[-+]\d"
)
SMALL = seasonal(workers=60, expenses=4200, reserve=70_000)
DRAW = charts.draw_charts


class Report(NamedTuple):
    run: fs.Simulation
    source: str
    first_page: str
    later_pages: str
    appendix: str


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Writes a report, and checks that the trustees' pages are in their words."""
    monkeypatch.setattr(charts, "draw_charts", lambda found: {})  # they take most of the time
    monkeypatch.setattr("fundsim._engine.members.pilot._FEWEST_RUNS", 64)
    monkeypatch.setattr("fundsim._analysis.hindcast._MOST_PATHS", 400)

    def write(fund, horizon=14, **options):
        file = tmp_path / "r.html"
        run = fs.write_report(fund, horizon, file, **{"paths": 400, "rng": 9} | options)
        source = file.read_text("utf-8")
        parts = re.split(r'<div id="\w+"[^>]*>', source)[1:]
        words = [" ".join(html.unescape(re.sub(r"<[^>]*>", " ", p)).split()) for p in parts]
        assert not OUR_WORDS.search(" ".join(words[:2]).replace(NAME, ""))
        return Report(run, source, *words)

    return write


def projected(history, **changes):
    terms = {"rule": trades.BANK, "contribution_rate": 8.39, "premium": 1150, "reserve": 100_000}
    return fs.Fund.from_history(history, **terms | changes)


def test_the_page_is_whole_and_self_contained(report, monkeypatch):
    titles = []
    monkeypatch.setattr(charts, "draw_charts", DRAW)
    monkeypatch.setattr(
        Figure, "savefig", lambda figure, *_, **__: titles.append(figure.axes[0].get_title("right"))
    )
    fund, steps = SMALL.replace(name=NAME, injured=LIVES, interest=0.03, reserve=45_000), []
    page = report(fund, progress=lambda *step: steps.append(step))
    assert page.run.to_dict() == fs.simulate(fund, 14, paths=400, rng=9).to_dict()
    assert page.run.reserves is None
    assert steps == [(done, len(steps)) for done in range(1, len(steps) + 1)]
    assert NAME in page.first_page
    assert titles.count(NAME) == page.source.count("<img") == 2
    risk = page.run.ruin_probability
    for fact in (f"{risk.value:.1%} ± {risk.stderr:.1%}", "seed 9", fs.__version__, "Verdict"):
        assert fact in page.appendix
    assert not re.search(r"<script|<b>|https?:|url\(|href=|src(set)?=\"(?!data:)", page.source)


def test_the_figures_against_the_closed_form(report):
    fund = seasonal(interest=0.05, contribution_rate=fs.Trend(8, 0.1))
    page = report(fund, 36, method="asymptotic")
    assert page.run.method == "asymptotic"
    rate = float(re.search(r"Break-even contribution rate \$([\d.]+)", page.appendix)[1])
    low, high = (
        fs.moments(
            fund.replace(contribution_rate=fs.Trend(rate + step, 0.1), reserve=0), 36
        ).reserve_mean[-1]
        for step in (-0.0005, 0.0005)
    )
    assert low < 0 < high
    outgo = 1378 * fs.moments(fund, 1).covered_mean[0] + 14_000
    assert f"{147_000 / outgo:.1f} months of outgo in reserve today: $147,000" in page.first_page


def test_the_cushions_are_months_whatever_the_period(report):
    fund = SMALL.replace(
        hours=fs.NormalHours(420, 90),
        rule=fs.Lookback(350, 1),
        premium=4750,
        reserve=520_000,
        periods_per_year=4,
        start="2026-Q2",
        economy=fs.Economy(0.12, 0.9),
    )
    page = report(fund, 12)
    assert "from April 2026 to March 2029" in page.first_page
    for months in (6, 3):
        risk = fs.simulate(fund.replace(floor=months / 3), 12, paths=400, rng=9).ruin_probability
        assert 0 < risk.value < 1
        assert f"falling to {months} months of outgo {risk.value:.1%}"[:-1] in page.appendix


def test_a_real_fund_has_dates_its_hindcast_and_its_doubts(report, monkeypatch):
    monkeypatch.setattr(charts, "draw_charts", DRAW)
    record = trades.Trade(jobs=50, turnover=0.1).history(48)
    hours = np.array(record.hours)
    hours[np.nanargmax(hours[:, 5]), 5] = 900
    members = [f"987-65-{i:04}" for i in range(len(hours))]
    history = fs.History(hours=hours, periods=record.periods, members=members)
    page = report(projected(history, economy=fs.Economy(0.1, 0.98, headcount=0.7)), 24)
    for fact in ("by December 2027", "Impossible totals", "which is more than the reserve"):
        assert fact in page.first_page
    miss = fs.hindcast(history, trades.BANK, rng=9).misses["projected"]["hours"]
    size, side = re.search(r"forecast was ([\d.]+)% too (\w+) on hours", page.first_page).groups()
    assert float(size) / 100 * {"high": 1, "low": -1}[side] == pytest.approx(miss, abs=0.0051)
    assert "Booms and slumps in work" in page.later_pages
    assert "Investment losses." in page.later_pages
    assert page.source.count('<img src="data:image/png;base64,iVBOR') == 3
    assert "987-65" not in page.source


def test_the_years_outgo_is_the_one_that_months_are_counted_in(report):
    lives = LIVES.replace(benefit=20_000)
    fund = SMALL.replace(rule=fs.Lookback(0, 3), premium=1000, injured=lives, reserve=1_284_000)
    page = report(fund, 12)
    assert "20.0 months of outgo in reserve today" in page.first_page  # of $64,200 each
    assert "leave out injured members' benefits" in page.first_page
    assert "today's reserve is 12.4 months of payments" in page.first_page
    assert re.search(r"Year 1 60 \$[\d,]+ \$770,000 \$4[56]\d,000 ", page.later_pages)
    assert "Months of outgo leave out injured members' benefits" in repr(page.run)


@pytest.mark.parametrize("count", [6, 30])
def test_every_warning_reaches_the_first_page(report, monkeypatch, count):
    texts = [f"Doubt {i} is grave. {'It has a long story. ' * 8}".strip() for i in range(count)]
    cautions = [Caution(text, text) for text in texts] + [Caution("", "A lesser one.", None)]
    monkeypatch.setattr("fundsim._report.engines.cautions_of", lambda *_: cautions)
    page = report(SMALL, 3)
    assert all(f"Doubt {i} is grave." in page.first_page for i in range(count))
    assert all(text in page.later_pages for text in texts)
    assert (texts[-1] in page.first_page) == ("A lesser one." in page.first_page) == (count == 6)
    assert len(page.first_page) < 4000


def test_a_slump_that_helps_the_fund_is_explained(report):
    fund = SMALL.replace(
        rule=fs.Lookback(420, 3), premium=2300, economy=fs.Economy(0.05, 0.99), reserve=40_000
    )
    pages = report(fund).later_pages
    assert re.search(r"in a slump” lowers the chance, .* saves more on coverage", pages)


def test_swings_that_help_a_failing_fund_are_explained(report):
    fund = SMALL.replace(rule=fs.Lookback(0, 3), premium=1200)
    pages = report(fund).later_pages
    assert re.search(r"construction” lowers the chance, .* hope lies in good luck", pages)


def test_a_shortcut_that_fits_poorly_gives_way(report):
    page = report(seasonal(workers=5, expenses=0, reserve=5000), method="asymptotic")
    assert page.run.method == "asymptotic"
    assert "first page is from the one that follows every member" in page.later_pages
    assert "the exact one took its place" in page.appendix


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
@pytest.mark.parametrize(
    ("changes", "horizon", "phrase"),
    [
        (
            {
                "hours": fs.ResampledHours(history := made_up_history()),
                "opening": fs.Opening(history),
                "rule": fs.AnyOf(
                    fs.HourBank(3000, np.inf, credit=7.61, every=3, forfeit_after=6),
                    fs.Lookback(9e3, 3),
                ),
                "economy": fs.Stress([0.9]),
                "name": "\u5de5\u4f1a",
            },
            14,
            "9,000 hours in 3 months, or $3,000 banked for 3 months",
        ),
        (
            {"hours": fs.NormalHours(0, 0), "premium": 0, "expenses": 0, "contribution_rate": 0},
            14,
            "$70,000 in reserve today",
        ),
        ({"expenses": [1e7] * 14, "reserve": -5}, 14, "Cannot meet the target alone"),
        (
            {
                "premium": 0,
                "claims": fs.Claims(fs.Trend(1378, 0.3, 0.03), sample=[0, 1, 9], error=0.03),
                "interest": fs.Returns(0.04, 0.1),
                "floor": 0.5,
                "policy": fs.Policy(6, 0.05, 0.02),
            },
            26,
            "its floor of 0.5 months of outgo",
        ),
        (
            {"periods_per_year": 1, "start": "2026", "hours": fs.NormalHours(140, 120)},
            1,
            "by December 2026",
        ),
        ({"workers": 2, "injured": LIVES, "expenses": 0}, 601, "within 601 months"),
    ],
)
def test_any_fund_gets_a_report(report, changes, horizon, phrase, method):
    page = report(SMALL.replace(**changes), horizon, method=method, paths=200)
    assert phrase in page.first_page


def test_a_fund_too_large_for_the_exact_engine(report):
    page = report(seasonal(workers=10**9, reserve=10**11), method="asymptotic")
    assert "Only one method of calculation could be run" in page.later_pages
