import html
import re

import numpy as np
import pytest
from funds import made_up_history, seasonal
from matplotlib.figure import Figure

import fundsim as fs

NAME = "<script>Pay $5 & $6_{"
LIVES = fs.InjuredLives(
    [70, 80], 500, fs.mortality.LifeTable([70 + i for i in range(20)], [0.1] * 20, "<b>")
)


def report(tmp_path, fund, horizon=14, **options):
    run = fs.write_report(fund, horizon, tmp_path / "r.html", **{"paths": 400, "rng": 9} | options)
    page = (tmp_path / "r.html").read_text("utf-8")
    words = html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.S))
    return run, page, " ".join(words.split())


def test_the_page_is_whole_and_self_contained(tmp_path, monkeypatch):
    titles, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda f, *a, **k: (titles.append(f.get_suptitle()), save(f, *a, **k))
    )
    fund = seasonal(name=NAME, reserve=90_000, injured=LIVES, interest=0.03)
    run, page, words = report(tmp_path, fund)
    assert run.to_dict() == fs.simulate(fund, 14, paths=400, rng=9).to_dict()
    assert re.findall(r"<h2>(.*)</h2>", page)[::3] == ["Summary", "Year by year", "Assumptions"]
    for fact in (
        NAME,
        f"{100 * run.ruin_probability.value:.1f}%",
        "seed 9",
        f"fundsim {fs.__version__}",
        "Verdict",
    ):
        assert fact in words
    assert titles == [NAME] * 5
    assert not re.search(r"<script|<b>|https?:|url\(|href=|src=\"(?!data:)", page)


def test_the_summary_against_the_closed_form(tmp_path):
    fund = seasonal(interest=0.05, contribution_rate=fs.Trend(8, 0.1))
    words = report(tmp_path, fund, 36, method="asymptotic")[2]
    rate = float(re.search(r"Break-even contribution rate \$([\d.]+)", words)[1])
    low, high = (
        fs.moments(
            fund.replace(contribution_rate=fs.Trend(rate + step, 0.1), reserve=0), 36
        ).reserve_mean[-1]
        for step in (-0.0005, 0.0005)
    )
    assert low < 0 < high
    outgo = 1378 * fs.moments(fund, 12).average_covered_mean + 14_000
    assert f"$147,000, or {147_000 / outgo:.1f} months of outgo" in words


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        (
            {
                "hours": fs.ResampledHours(history := made_up_history(200)),
                "opening": fs.Opening(history),
                "rule": fs.AnyOf(
                    fs.HourBank(3000, np.inf, credit=7.61, every=3, forfeit_after=6),
                    fs.Lookback(9e3, 3),
                ),
                "economy": fs.Stress([0.9]),
                "name": "\u5de5\u4f1a",
            },
            "no formula for ResampledHours",
        ),
        (
            {"hours": fs.NormalHours(0, 0), "premium": 0, "expenses": 0, "contribution_rate": 0},
            "no hours are worked",
        ),
        ({"economy": fs.Economy(0.1, 0.9), "expenses": [1e7] * 14}, "more in reserve"),
    ],
)
def test_other_models(tmp_path, changes, phrase):
    assert phrase in report(tmp_path, seasonal(**changes))[2]
