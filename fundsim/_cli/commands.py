"""The commands."""

import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import click
import numpy as np

import fundsim as fs
from fundsim import _kernels
from fundsim._analysis import parameters
from fundsim._analysis.sweep import risk_of
from fundsim._base import checks, limits, machine
from fundsim._base.display import Summary, document
from fundsim._base.words import counted, percent, period_word
from fundsim._cli import records
from fundsim._cli.common import (
    FILE,
    Chart,
    Commands,
    Output,
    chart_option,
    json_option,
    method_option,
    output_options,
    protect,
    risk_option,
    running,
    scenario_options,
    together,
)
from fundsim._cli.example import example
from fundsim._engine.results.periods import span_in_words
from fundsim._model.fund import terms_of

NO_AGREEMENT = 1
_SETTINGS = {
    "help_option_names": ["-h", "--help"],
    "token_normalize_func": lambda word: word.replace("_", "-"),
}


@click.group(cls=Commands, context_settings=_SETTINGS)
@click.version_option(fs.__version__, prog_name="fundsim")
def main() -> None:
    """Ruin risk and coverage for multi-employer health and welfare funds.

    Start with `fundsim example --history hours.csv`, which writes a scenario for your members.
    """


for command in (example, records.fit, records.backtest, records.hindcast):
    main.add_command(command)


@main.command()
@together(scenario_options, method_option)
@click.option(
    "--precision",
    type=float,
    help="Give only the chance of ruin, with a standard error of this share of it, such as 0.01.",
)
@output_options
def run(precision: float | None, as_json: bool, output: Path | None, **given: Any) -> None:
    """Simulate a scenario."""
    out = Output(as_json, output)
    if precision is not None:
        _run_to_precision(precision, out, given)
        return
    with running(**given) as (_, options):
        result = fs.simulate(**options)
    fund = result.fund
    if fund.injured is None:
        out.give(result)
        return
    year, paths = fund.periods_per_year, min(result.paths, 100_000)
    value = fs.present_value(
        fund.injured,
        terms_of(fund).returns.mean,
        periods_per_year=year,
        paths=paths,
        rng=result.seed,
    )
    out.give(result, f"{result}\n\n{value}", injured_present_value=value)


def _run_to_precision(rtol: float, out: Output, given: dict[str, Any]) -> None:
    if given.pop("paths") is not None or given.pop("method") == "asymptotic":
        raise fs.InputError("--precision chooses its own paths, and is for the exact model")
    with running(**given) as (scenario, options):
        risk = fs.ruin_probability(rtol=rtol, **options)
    span = span_in_words(terms_of(scenario.fund).calendar, options["horizon"])
    title = scenario.fund.name or "Fund"
    rows = [(f"Chance of ruin within {span}", percent(risk) + f" ({risk.note})" * bool(risk.note))]
    out.give(risk, Summary(title, rows, notes=_footnotes(risk.seed, risk.notes)).text())


@main.command("risk-sources")
@together(scenario_options, method_option, chart_option, output_options)
def risk_sources(chart: Path | None, as_json: bool, output: Path | None, **given: Any) -> None:
    """Show where the risk comes from."""
    out, drawing = Output(as_json, output), Chart(chart)
    with running(**given) as (_, options):
        table = fs.risk_sources(**options)

    paths, whole = table.attrs["inputs"]["paths"], table.attrs["ruin_probability"]
    rows = [
        (
            row["source"],
            _risk_in_words(row["ruin_without"], row["ruin_without_stderr"], paths),
            percent(fs.Estimate(row["variance_share"], row["variance_share_stderr"])),
        )
        for row in table.to_dict("records")
    ]
    title = f"The chance of ruin is {_risk_in_words(whole['value'], whole['stderr'], paths)}"
    header = ("Source", "Chance of ruin without it", "Share of the last reserve's variance")
    notes = _footnotes(table.attrs["seed"], table.attrs["notes"])
    out.give(table, Summary(title, rows, header, notes).text())
    drawing.save(1, lambda axes: fs.plots.risk_sources(table, axes[0]))


@main.command()
@scenario_options
@click.option(
    "--rtol", type=float, help="The gap tolerated, as a share of the risk. [default: 0.1]"
)
@click.option("--atol", type=float, help="The gap always tolerated. [default: 0.002]")
@output_options
def validate(as_json: bool, output: Path | None, **given: Any) -> None:
    """Set the two engines side by side. Exits with 1 unless they agree."""
    out = Output(as_json, output)
    with running(**given) as (_, options):
        result = fs.validate(**options)
    out.give(result)
    if result.verdict != "agree":
        click.get_current_context().exit(NO_AGREEMENT)


@main.command()
@scenario_options
@click.option(
    "--grid",
    "axes",
    multiple=True,
    metavar="NAME=VALUES",
    help="Such as premium=1300,1400 or reserve=0:2e6:9 (from, to, count). Repeatable. "
    "[default: the scenario's [sweep], or else reserves up to twice its own]",
)
@together(method_option, output_options)
def sweep(axes: tuple[str, ...], as_json: bool, output: Path | None, **given: Any) -> None:
    """Simulate a grid of parameter values."""
    out, grid = Output(as_json, output), dict(map(_axis, axes))
    if len(grid) < len(axes):
        raise fs.InputError("--grid names a parameter twice; list all its values in one")
    with running(**given) as (scenario, options):
        reserves = {"reserve": np.unique(np.linspace(0, 2 * scenario.fund.reserve, 9))}
        table = fs.sweep(grid=grid or scenario.grid or reserves, **options)
    names, paths = list(table.attrs["inputs"]["grid"]), table.attrs["inputs"]["paths"]
    acts = [name for name in table if name == "action_probability"]
    rows = [
        (
            *(f"{row[name]:,.10g}" for name in names),
            _risk_in_words(row["ruin_probability"], row["ruin_stderr"], paths),
            str(fs.Estimate(row["time_to_ruin"], row["time_to_ruin_stderr"]))
            if row["ruin_probability"]
            else "none ruined",
            str(fs.Estimate(row["average_covered_mean"], row["average_covered_mean_stderr"])),
            *(_risk_in_words(row[name], row["action_stderr"], paths) for name in acts),
        )
        for row in table.to_dict("records")
    ]
    header = (
        *names,
        "Chance of ruin",
        "Time to ruin",
        "Members covered",
        *["Trustees act"] * len(acts),
    )
    notes = _footnotes(table.attrs["seed"], table.attrs["notes"])
    title = f"{counted(len(rows), 'point')} of {counted(paths, 'path')}"
    out.give(table, Summary(title, rows, header, notes).text())


@main.command()
@scenario_options
@click.option(
    "--parameter",
    default="reserve",
    show_default=True,
    help="Such as premium, contribution_rate or rule.hours.",
)
@risk_option
@click.option("--bounds", nargs=2, type=float, metavar="LOW HIGH", help="Where to search.")
@together(method_option, output_options)
def solve(as_json: bool, output: Path | None, **given: Any) -> None:
    """Find the value of a parameter that meets a target risk."""
    out = Output(as_json, output)
    with running(**given) as (scenario, options):
        found = fs.solve(**options)
    span = counted(options["horizon"], period_word(scenario.fund.periods_per_year))
    now = parameters.value_of(scenario.fund, found.parameter)
    title = f"For a {percent(found.risk)} chance of ruin within {span}:"
    rows = [(found.parameter, f"{found}", "" if now is None else f"(now {now:,.10g})")]
    notes = _footnotes(found.seed, found.to_dict()["notes"])
    out.give(found, Summary(title, rows, notes=notes).text())


@main.command()
@together(scenario_options, risk_option, method_option, json_option)
@click.option("--output", "-o", type=FILE, help="[default: the scenario's name with .html, here]")
def report(as_json: bool, output: Path | None, **given: Any) -> None:
    """Write an HTML report for a board."""
    target = output or Path(f"{given['scenario'].stem}.html")
    protect(given["scenario"], target)
    with running(**given) as (_, options):
        result = fs.write_report(path=target, **options)
    Output(as_json).give(result, f"Wrote {target}", report=str(target))


@main.command()
@json_option
def info(as_json: bool) -> None:
    """Show the versions, instruction set and threads in use."""
    facts = {
        "version": fs.__version__,
        "instruction_set": _kernels.instruction_set(),
        "instruction_sets": _kernels.instruction_sets(),
        "threads": machine.thread_count(None),
        "python": platform.python_version(),
        **{name: metadata.version(name) for name in ("numpy", "scipy")},
        "platform": platform.platform(),
    }
    rows = [
        (name.replace("_", " "), ", ".join(fact) if isinstance(fact, list) else str(fact))
        for name, fact in facts.items()
    ]
    Output(as_json).give(document("info", {}, **facts), Summary("fundsim", rows).text())


def _risk_in_words(risk: float, stderr: float, paths: int) -> str:
    return percent(risk_of(risk, stderr, paths), brief=True)


def _footnotes(seed: int, notes: Iterable[str]) -> tuple[str, ...]:
    return f"Seed {seed}. ± is one standard error.", *notes


def _axis(text: str) -> tuple[str, Any]:
    name, _, values = text.partition("=")
    try:
        numbers = [float(value) for value in values.split(":" if ":" in values else ",")]
        if ":" in values:
            start, stop, count = checks.array(name, numbers, -limits.MONEY, limits.MONEY)
            return name.strip(), np.linspace(
                start, stop, checks.whole("count", count, 1, limits.GRID_POINTS)
            )
    except ValueError:
        raise checks.refuse("--grid", "like premium=1300,1400 or reserve=0:2e6:9", text) from None
    if any(
        len(value) == 3 and value.startswith("0") and value.isdigit() for value in values.split(",")
    ):
        raise checks.refuse("--grid", "numbers without thousands separators", text)
    return name.strip(), numbers
