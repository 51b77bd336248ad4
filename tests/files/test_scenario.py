import re
from importlib import resources

import numpy as np
import pytest
from funds import made_up_history

import fundsim as fs

BASIC = """\
format = 1
horizon = 60
name = "Caf\u00e9 Workers"

[fund]
workers = 200
contribution_rate = 8.39
premium = { start = 1378, rate = 0.043 }
expenses = 14_000
reserve = 147_000

[hours]
mean = 140
sd = 45

[rule]
kind = "lookback"
hours = 350
periods = 3
"""
FUND = fs.Fund(
    name="Caf\u00e9 Workers",
    workers=200,
    hours=fs.NormalHours(140, 45),
    rule=fs.Lookback(350, 3),
    contribution_rate=8.39,
    premium=fs.Trend(1378, 0.043),
    expenses=14_000,
    reserve=147_000,
)
NO_RULE = BASIC.partition("[rule]")[0]
FROM_HISTORY = BASIC.replace("workers = 200\n", "").replace(
    "mean = 140\nsd = 45", "history = 'data\\hours.csv'"
)
BANKED = (
    NO_RULE.replace("workers = 200\n", "")
    + "[rule]\nkind = 'hour-bank'\ncharge = 120\ncap = 900\n[opening]\nbalances = 'banks.csv'"
)
TABLE = fs.mortality.LifeTable.builtin("us_life_1969_71_total")


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "fund.toml").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return fs.load_scenario(tmp_path / "fund.toml")

    return load


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_format_1_as_any_editor_saves_it(load, encoding, ending):
    assert load(BASIC.replace("\n", ending).encode(encoding)) == fs.Scenario(FUND, 60)


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (
            BASIC + "[economy]\nsd = 0.1\npersistence = 0.9\nstart = -1",
            {"economy": fs.Economy(0.1, 0.9, -1)},
        ),
        (BASIC + "[stress]\nlevels = [0.9, 0.7]", {"economy": fs.Stress([0.9, 0.7])}),
        (BASIC + f"[stress]\nindex = {[8] * 12 + [6] * 12}", {"economy": fs.Stress([0.75] * 12)}),
        (
            BASIC + "[injured]\nages = [40, 50]\nbenefit = 900\ntable = 'us_life_1969_71_total'\n"
            "adjust = { multiple = 10 }",
            {"injured": fs.InjuredLives([40, 50], 900, TABLE.adjust(multiple=10))},
        ),
        (
            NO_RULE + "[rule]\nkind = 'any-of'\nrules = [{ hours = 500, periods = 6 },"
            "{ kind = 'hour-bank', charge = 120, cap = inf }]",
            {"rule": fs.AnyOf(fs.Lookback(500, 6), fs.HourBank(120, np.inf))},
        ),
    ],
)
def test_each_table(load, text, changes):
    assert load(text).fund == FUND.replace(**changes)


@pytest.mark.parametrize(
    "content", ['name = "\u0424\u043e\u043d\u0434"'.encode("cp1251"), b"# \xe9\n" + BASIC.encode()]
)
def test_another_code_page_or_a_mix_is_refused(load, content):
    with pytest.raises(fs.InputError, match="save it as UTF-8"):
        load(content)


def test_settings_and_a_sweep(load):
    scenario = load(
        "paths = 500\nseed = 7\nmethod = 'asymptotic'\n"
        + BASIC
        + "[sweep]\nreserve = [1, 2]\nrule.hours = [300]"
    )
    assert (scenario.paths, scenario.seed, scenario.method) == (500, 7, "asymptotic")
    assert scenario.grid == {"reserve": [1, 2], "rule.hours": [300]}


def test_a_life_table_beside_the_scenario(load, tmp_path):
    (tmp_path / "q.csv").write_text("age,qx\n60,0.5\n61,1\n")
    lives = load(BASIC + "[injured]\nages = [60]\nbenefit = 1\ntable = 'q.csv'").fund.injured
    assert lives.table.qx.tolist() == [0.5, 1]


def test_a_history_gives_the_hours_the_workers_and_the_opening(load, tmp_path):
    rows = [
        f"{i},{2020 + t},{h}"
        for (i, t), h in np.ndenumerate(made_up_history(9, 4).hours)
        if (i, t) != (0, 3)
    ]
    (tmp_path / "data").mkdir()
    (tmp_path / "data/hours.csv").write_text("\n".join(["member,year,hours", *rows]))
    with pytest.warns(fs.FundsimWarning, match="by year too.*periods_per_year = 1"):
        history, fund = fs.read_hours(tmp_path / "data/hours.csv"), load(FROM_HISTORY).fund
    assert fund.start == "2024"
    assert fund == FUND.replace(workers=8, periods_per_year=1, hours=fs.NormalHours.fit(history))
    resampled = (
        FROM_HISTORY.replace("[hours]", "[hours]\nkind = 'resampled'") + "[opening]\nhistory = true"
    )
    assert load(resampled.replace("[fund]", "[fund]\nperiods_per_year = 1")).fund == fund.replace(
        hours=fs.ResampledHours(history), opening=fs.Opening(history)
    )


@pytest.mark.parametrize(
    "content",
    [
        b"member,balance,covered\n1,1200.5,yes\n2,0,no\n",
        'Banks\r\n\r\nBalance;Covered;Name\r\n"1.200,50";1;\u00c9\r\n0;0;B\r\n;;\r\n'.encode(
            "cp1252"
        ),
        "balance\tcovered\n$1,200.50\tTRUE\n0\tFALSE".encode("utf-16"),
    ],
)
def test_real_balances(load, tmp_path, content):
    (tmp_path / "banks.csv").write_bytes(content)
    assert load(BANKED).fund.opening == fs.Opening(balances=[1200.5, 0], covered=[True, False])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("balance\n1\n", "headings balance and covered"),
        ("balance,covered\n987654321,1\n", "row 2"),
        ("balance,covered\n1,987-65-4321\n", "covered in row 2"),
        ("balance,covered\n1,200,1\n", "row 2"),
        ("balance;covered\n1.200;1\n", "decimals or thousands"),
        ("id,balance,covered\nA,1,1\nTotal,1,1\n", "row 3 is a total"),
    ],
)
def test_bad_balances(load, tmp_path, content, message):
    (tmp_path / "banks.csv").write_text(content)
    with pytest.raises(fs.InputError, match=message) as error:
        load(BANKED)
    assert "4321" not in str(error.value).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("premium", "premum", "[fund]: unknown key 'premum'; did you mean 'premium'?"),
        ("rate = 0.043", "rat = 0.043", "[fund]: premium: unknown key 'rat'; did you mean 'rate'?"),
        ("[rule]", "[rules]", "did you mean 'rule'?"),
        ("horizon", "Horizon", "did you mean 'horizon'?"),
        ("periods = 3", "periods = 3\ncap = 5", "[rule]: unknown key 'cap'"),
        ('"lookback"', '"hour_bank"', "did you mean 'hour-bank'?"),
        ("sd = 45", "", "[hours]: sd must be given"),
        ("workers = 200", "", "workers must be given"),
        ("sd = 45", "sd = nan", "[hours]: sd must be a finite number"),
        ("sd = 45", "sd = 45\nhistory = 'h.csv'", "not both"),
        ("14_000", "[1, 2]", "expenses has 2 values"),
        ("147_000", '"147000"', "reserve must be"),
        ("147_000", "147,000", "no separators"),
        ("8.39", "$8.39", "no $"),
        ('"lookback"', "\u201clookback\u201d", "straight quotation marks"),
        ("mean = 140\nsd = 45", 'history = "C:\\data\\h.csv"', "write a path with /"),
        ("mean = 140\nsd = 45", 'history = "data\\new.csv"', "write / instead"),
        ("mean = 140\nsd = 45", 'history = "gone.csv"', "cannot read"),
        ("format = 1", "format = 2\nfuture = 1", "needs a later release"),
        ("60", "[" * 5000, "nested too deeply"),
        ("format", "a." * 50_000 + "a", "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_say_where_and_what(load, old, new, message):
    with pytest.raises(fs.InputError, match=re.escape(message)):
        load(BASIC.replace(old, new))


def test_the_shipped_example_loads(load):
    assert (
        load(
            resources.files("fundsim._files").joinpath("data/example.toml").read_bytes()
        ).fund.workers
        == 1000
    )
