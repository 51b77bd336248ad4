import io

import numpy as np
import pytest
from funds import seasonal
from matplotlib import pyplot
from matplotlib.figure import Figure

import fundsim as fs
from fundsim import plots


@pytest.fixture(scope="module")
def table():
    grid = {
        "reserve": [5e4, 9e4, 0],
        "premium": [1370, 1380],
        "rule.hours": [340, 350],
        "rule.periods": [3, 4],
    }
    return fs.sweep(seasonal(), 12, grid, paths=200, rng=1)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_coverage_has_a_curve_for_each_window(table):
    given = Figure().subplots(1, 2)
    mean, variance = plots.coverage(table, given)
    assert (mean, variance) == tuple(given)
    assert legend(mean) == ["in 3 months", "in 4 months"]
    assert mean.get_xlabel() == "Hours required"
    rows = table[table["rule.periods"] == 4].drop_duplicates("rule.hours")
    assert np.array_equal(
        variance.lines[1].get_xydata(), rows[["rule.hours", "average_covered_var"]]
    )


def test_ruin_has_a_panel_for_each_rule_and_a_curve_for_each_premium(table):
    panels = plots.ruin_by_reserve(table)
    pyplot.close(panels[0].figure)
    assert [ax.get_title() for ax in panels][1:3] == [
        "340 hours, in 4 months",
        "350 hours, in 3 months",
    ]
    assert legend(panels[2]) == [r"premium \$1,370", r"premium \$1,380"]
    rows = table.query("premium == 1380 and `rule.hours` == 350 and `rule.periods` == 3")
    expected = rows.sort_values("reserve")[["reserve", "ruin_probability"]]
    assert np.array_equal(panels[2].lines[1].get_xydata(), expected)


def test_the_fan_and_the_ruin_curve(ax):
    run = fs.simulate(seasonal(periods_per_year=4), 40, paths=500, rng=1)
    assert plots.reserve_fan(run, ax) is ax
    assert np.array_equal(ax.lines[0].get_ydata(), [147_000, *run.reserve_quantiles(0.5)])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Quarter", "Reserve (dollars)")
    ax.clear()
    assert np.array_equal(plots.ruin_curve(run, ax).lines[0].get_ydata()[1:], run.ruin_curve)


def test_the_frontier_and_the_engines(ax):
    table = fs.frontier(seasonal(), 12, [400, 300, 9000], risk=0.1, paths=200, rng=1)
    assert np.array_equal(
        plots.frontier(table, ax).lines[0].get_xydata(), table[["covered_share", "premium"]][:2]
    )
    ax.clear()
    gaps = fs.engine_gap(seasonal(), 12, [5, 50], paths=500, rng=1)
    assert np.array_equal(plots.engine_gap(gaps, ax).lines[0].get_ydata(), 100 * gaps.gap)
    ax.clear()
    plots.engines(fs.validate(seasonal(), 12, paths=500, rng=1), ax)
    assert [label.split(",")[0] for label in legend(ax)] == ["exact", "asymptotic"]
    ax.figure.savefig(io.BytesIO())


def test_the_wrong_table_or_axes(table, ax):
    with pytest.raises(fs.InputError, match="premium_stderr"):
        plots.frontier(table, ax)
    with pytest.raises(fs.InputError, match="must be 4"):
        plots.ruin_by_reserve(table, [ax])
