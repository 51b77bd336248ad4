"""What every result can do."""

import io
import json
import pickle

import pytest
from funds import made_up_history, seasonal

import fundsim as fs

HISTORY = fs.History(
    hours=made_up_history(200).hours, members=[f"987-65-{i:04}" for i in range(200)]
)
LIVES = fs.InjuredLives([70, 80], 500, fs.mortality.LifeTable.builtin("us_life_1969_71_total"))
FUND = seasonal(
    name="<script>", economy=fs.Economy(0.1, 0.9), injured=LIVES, premium=fs.Trend(1378, 0.04)
)
REAL = FUND.replace(
    economy=fs.Economy(0.1, 0.9, start=0),
    hours=fs.ResampledHours(HISTORY),
    opening=fs.Opening(HISTORY),
    rule=fs.AnyOf(fs.HourBank(140, float("inf")), fs.Lookback(400, 3)),
)
MAKERS = {
    "moments": lambda: fs.moments(FUND, 14),
    "exact": lambda: fs.simulate(REAL, 14, paths=300, keep_paths=True),
    "asymptotic": lambda: fs.simulate(FUND, 14, paths=300, method="asymptotic"),
    "validation": lambda: fs.validate(FUND, 14, paths=300),
    "comparison": lambda: fs.compare(FUND, REAL, 14, paths=300),
    "backtest": lambda: fs.backtest(HISTORY, REAL.rule),
    "earned": lambda: fs.earned_coverage(REAL, 14),
    "present value": lambda: fs.present_value(LIVES, 0.03, paths=300),
}


@pytest.mark.parametrize("kind", MAKERS)
def test_it_prints_exports_plots_and_pickles(kind, ax):
    result = MAKERS[kind]()
    text = json.dumps(result.to_dict(), allow_nan=False)
    assert json.loads(text)["format"] == 1
    assert "<script>" not in result._repr_html_()
    assert "987-65" not in text + repr(result) + result._repr_html_() + result.to_frame().to_csv()
    assert result.plot(ax) is ax
    assert ax.get_xlabel()
    ax.figure.savefig(io.BytesIO())
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_dict(), repr(copy)) == (result.to_dict(), repr(result))


def test_models_pickle_hash_and_hide_members():
    for fund in (FUND, REAL, FUND.replace(economy=fs.Stress([0.9]))):
        copy = pickle.loads(pickle.dumps(fund))
        assert (copy, hash(copy)) == (fund, hash(fund))
        assert "987-65" not in repr(fund)
    found = fs.solve(FUND, 14, "reserve", risk=0.1, paths=300)
    assert pickle.loads(pickle.dumps(found)) == found
