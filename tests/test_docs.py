"""The manual's examples run, its links lead somewhere, and what it says of the code holds."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import fundsim as fs
from fundsim._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [page for page in PAGES if re.search("```(python|toml)", page.read_text("utf-8"))]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


def run_toml(code):
    """A block that opens with a file's name is that file; any other is one table of fund.toml."""
    if named := re.match(r"# (\S+\.toml)", code):
        (path := Path(named[1])).write_text(code)
    else:
        others = Path("fund.toml").read_text().partition(code.split("\n")[0])[0]
        (path := Path("changed.toml")).write_text(f"{others}\n{code}")
    fs.load_scenario(path)


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_a_pages_examples(page):
    names = {"__name__": "__main__"}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.S):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            run_toml(code)
        for script in re.findall(r"^python (examples/\S+)", code, re.M):
            runpy.run_path(str(ROOT / script), run_name="__main__")
        for line in re.findall(r"^fundsim (.*)", code, re.M):
            result = CliRunner().invoke(
                main, shlex.split(line, comments=True), catch_exceptions=False
            )
            assert result.exit_code == 0, result.output


@pytest.mark.parametrize("name", ["demo", "investments", "charts"])
def test_an_example(name, capsys, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    expected = {"demo": "Verdict: agree", "investments": "least risk", "charts": "engine-gap.png"}
    assert expected[name] in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_public_name_is_documented():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert [
        name for name in fs.__all__ + fs.plots.__all__ if not re.search(rf"[`.]{name}\b", text)
    ] == []
