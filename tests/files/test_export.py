import json
import os
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import python_calamine
from funds import seasonal

import fundsim as fs

RISKY = ["=1+1", "+1", "-x", "@SUM(A1)", " =1", "{=1}", "http://example.com", "caf\u00e9"]


@pytest.fixture(scope="module")
def table():
    return fs.sweep(seasonal(name="=1+1"), 12, {"reserve": [5e4, 1e9]}, paths=200, rng=2**60)


def test_a_table_reads_back_from_each_format(table, tmp_path):
    for ending in ("csv", "json", "XLSX"):
        fs.export(table, tmp_path / f"t.{ending}")
    saved = json.loads((tmp_path / "t.json").read_text(), parse_constant=pytest.fail)
    assert (saved["format"], saved["seed"], saved["rows"][1]["time_to_ruin"]) == (1, 2**60, None)
    assert saved["inputs"]["fund"]["rule"]["hours"] == 350
    sheets = pd.read_excel(tmp_path / "t.XLSX", None, engine="calamine")
    for copy in (pd.read_csv(tmp_path / "t.csv"), pd.DataFrame(saved["rows"]), sheets["results"]):
        assert list(copy.columns) == list(table.columns)
        np.testing.assert_allclose(copy, table, rtol=1e-13)
    about = sheets["inputs"].set_index("name")["value"]
    assert (about["inputs.fund.name"], int(about["seed"])) == ("=1+1", 2**60)


def test_results_export_with_their_periods(tmp_path):
    run = fs.simulate(seasonal(), 3, paths=200, rng=1)
    fs.export(run, tmp_path / "r.csv")
    assert pd.read_csv(tmp_path / "r.csv").period.tolist() == [1, 2, 3]
    fs.export(found := fs.solve(seasonal(), 3, "reserve", risk=0.1, paths=200), tmp_path / "s.csv")
    assert pd.read_csv(tmp_path / "s.csv").value.item() == pytest.approx(found.value)


def test_text_stays_text(tmp_path):
    frame = pd.DataFrame({"=name": RISKY, "change": -1.5})
    fs.export(frame, tmp_path / "t.xlsx")
    assert pd.read_excel(tmp_path / "t.xlsx", engine="calamine").equals(frame)
    sheet = zipfile.ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b"hyperlink" not in sheet
    fs.export(frame, tmp_path / "t.csv")
    saved = pd.read_csv(tmp_path / "t.csv")
    assert saved["'=name"].tolist() == [f"'{text}" for text in RISKY[:5]] + RISKY[5:]
    assert (saved.change == -1.5).all()


def first_sheet(frame, path):
    fs.export(frame, path)
    with python_calamine.load_workbook(path) as book:
        return book.get_sheet_by_index(0).to_python()


@pytest.mark.parametrize(
    "column",
    [
        *(pd.Series([None], dtype=kind) for kind in ("Int64", "Float64", "boolean", "string")),
        *(pd.Series([None], dtype=kind) for kind in ("M8[ns]", "M8[ns, UTC]", "m8[ns]")),
        *(pd.Series([None], dtype=kind) for kind in ("period[M]", "category", "float32")),
        *(
            pd.Series([gap], dtype=object)
            for gap in (
                pd.NA,
                pd.NaT,
                np.datetime64("NaT", "s"),
                np.longdouble("nan"),
                Decimal("nan"),
            )
        ),
    ],
)
def test_every_kind_of_missing_value_is_blank(column, tmp_path):
    frame = pd.DataFrame({"gap": column, "text": "<NA>"})
    assert first_sheet(frame, tmp_path / "t.xlsx") == [["gap", "text"], ["", "<NA>"]]
    indexed = frame[["text"]].set_axis(pd.Index(column, dtype=column.dtype, name="gap"))
    assert first_sheet(indexed, tmp_path / "t.xlsx")[1] == ["", "<NA>"]
    fs.export(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "gap,text\n,<NA>\n"
    fs.export(frame, tmp_path / "t.json")
    assert json.loads((tmp_path / "t.json").read_text())["rows"] == [{"gap": None, "text": "<NA>"}]


@pytest.mark.parametrize("kind", [float, np.float32, np.longdouble, Decimal])
def test_infinity_is_not_taken_for_a_gap(kind, tmp_path):
    frame = pd.DataFrame({"cap": [kind("inf"), kind("-inf"), kind("nan")], "n": 1})
    rows = first_sheet(frame, tmp_path / "t.xlsx")
    assert rows == [["cap", "n"], ["inf", 1], ["-inf", 1], ["", 1]]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space"), fs.InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_earlier_file_whole(table, tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    (path := tmp_path / "t.csv").write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        fs.export(table, path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("earlier", ["t.csv"])


@pytest.mark.skipif(os.name == "nt", reason="POSIX links and modes")
def test_a_link_and_its_targets_mode_are_kept(table, tmp_path):
    (tmp_path / "real.csv").touch(0o600)
    (tmp_path / "link.csv").symlink_to("real.csv")
    fs.export(table, tmp_path / "link.csv")
    assert (tmp_path / "real.csv").read_text().startswith("reserve,")
    assert (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "message"), [("t.xls", "did you mean '.xlsx'"), ("no/t.csv", "no folder")]
)
def test_bad_paths(table, tmp_path, name, message):
    with pytest.raises(fs.InputError, match=message):
        fs.export(table, tmp_path / name)
