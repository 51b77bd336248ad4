"""Results print where the output is Windows-1252, as it is when Windows redirects it."""

import ast
from pathlib import Path

import pytest
from funds import made_up_history, seasonal

import fundsim as fs

TABLE = fs.mortality.LifeTable.builtin("us_life_1969_71_total")
LIVES = fs.InjuredLives([70, 80], 500, TABLE)
FUND = seasonal(economy=fs.Economy(0.1, 0.9), injured=LIVES)
COUNT = fs.mixed.MixedBinomial(20, fs.mixed.Beta(2, 3))
RESULTS = {
    "moments": lambda: fs.moments(FUND, 6),
    "exact": lambda: fs.simulate(FUND, 6, paths=50, rng=1),
    "asymptotic": lambda: fs.simulate(FUND, 6, paths=50, rng=1, method="asymptotic"),
    "validation": lambda: fs.validate(FUND, 6, paths=50, rng=1),
    "comparison": lambda: fs.compare(FUND, seasonal(), 6, paths=50, rng=1),
    "solution": lambda: fs.solve(FUND, 6, "reserve", risk=0.2, paths=300, rng=1),
    "sweep": lambda: fs.sweep(FUND, 6, {"reserve": [0, 1]}, paths=50, rng=1),
    "history": made_up_history,
    "backtest": lambda: fs.backtest(made_up_history(), FUND.rule, rng=1),
    "earned": lambda: fs.earned_coverage(FUND.replace(opening=fs.Opening(made_up_history(200))), 6),
    "present value": lambda: fs.present_value(LIVES, 0.03, paths=50, rng=1),
    "life table": lambda: TABLE,
    "ratio fit": lambda: fs.mortality.fit_ratio(*fs.mortality.injured_workers()),
    "mixed comparison": lambda: COUNT.compare(trials=50, rng=1),
    "mixed simulation": lambda: COUNT.simulate(50, rng=1),
}


def unprintable(text):
    return set(text) - set(text.encode("cp1252", "ignore").decode("cp1252"))


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result(kind):
    result = RESULTS[kind]()
    assert unprintable(f"{result} {result!r}") == set()


def test_the_wording_of_every_summary_error_and_warning():
    """This reaches the notes that only rare inputs bring out."""
    wording = []
    for file in Path(fs.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            summary = isinstance(node, ast.FunctionDef) and node.name.endswith("summary")
            if summary or isinstance(node, ast.JoinedStr | ast.Raise):
                wording += [
                    str(part.value) for part in ast.walk(node) if type(part) is ast.Constant
                ]
    assert "±" in "".join(wording)
    assert unprintable("".join(wording)) == set()
