"""The commands."""

import platform
import re
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import click
import numpy as np

import fundsim as fs
from fundsim import _kernels
from fundsim._analysis import parameters
from fundsim._base import checks, limits, machine
from fundsim._base.display import Summary, document
from fundsim._base.estimate import Proportion
from fundsim._base.words import counted, percent, period_word
from fundsim._cli.common import (
    FILE,
    Commands,
    Output,
    json_option,
    method_option,
    output_options,
    protect,
    risk_option,
    running,
    scenario_options,
    seed_option,
    together,
)
from fundsim._files.writing import write_atomically

NO_AGREEMENT = 1

hours_options = together(
    click.argument("file", metavar="HOURS", type=FILE),
    *(
        click.option(f"--{name}-column", name, metavar="HEADING", help=f"The column of {what}.")
        for name, what in (
            ("member", "IDs"),
            ("period", "periods"),
            ("year", "years"),
            ("hours", "hours"),
        )
    ),
    click.option("--sheet", help="The workbook's sheet."),
    click.option("--periods-per-year", type=int, help="Where the periods do not show it."),
    click.option("--day-first/--month-first", default=None, help="How to read 01/02/2024."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(fs.__version__, prog_name="fundsim")
def main() -> None:
    """Ruin risk and coverage for multi-employer health and welfare funds.

    Start with `fundsim example`, which writes a scenario to edit.
    """


@main.command()
@together(scenario_options, method_option, output_options)
def run(as_json: bool, output: Path | None, **given: Any) -> None:
    """Simulate a scenario."""
    out = Output(as_json, output)
    with running(**given) as (_, options):
        result = fs.simulate(**options)
    fund = result.fund
    if fund.injured is None:
        out.give(result)
        return
    year, paths = fund.periods_per_year, min(result.paths, 100_000)
    value = fs.present_value(
        fund.injured, fund.interest, periods_per_year=year, paths=paths, rng=result.seed
    )
    out.give(result, f"{result}\n\n{value}", injured_present_value=value)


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
    rows = [
        (
            *(f"{row[name]:,.10g}" for name in names),
            percent(Proportion.of(round(row["ruin_probability"] * paths), paths), brief=True),
            str(fs.Estimate(row["time_to_ruin"], row["time_to_ruin_stderr"])),
            str(fs.Estimate(row["average_covered_mean"], row["average_covered_mean_stderr"])),
        )
        for row in table.to_dict("records")
    ]
    header = (*names, "Chance of ruin", "Time to ruin", "Members covered")
    notes = (f"Seed {table.attrs['seed']}. ± is one standard error.", *table.attrs["notes"])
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
    rows = [(found.parameter, f"{found}", f"(now {now:,.10g})")]
    notes = (f"Seed {found.seed}. ± is one standard error.", *found.to_dict()["notes"])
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
@together(hours_options, output_options)
def fit(file: Path, as_json: bool, output: Path | None, **reading: Any) -> None:
    """Check a file of members' hours, and fit normal hours to it."""
    out = Output(as_json, output)
    protect(file, output)
    history = _read_hours(file, reading)
    hours, workers = fs.NormalHours.fit(history), int(history.active.sum())
    means = [round(mean, 2) for mean in hours._means(1, history.periods_per_year).tolist()]
    text = (
        f"{history}\n\nFor a scenario that starts after {history.periods[-1]}:\n\n"
        f"[fund]\nworkers = {workers}\nperiods_per_year = {history.periods_per_year}\n\n"
        f"[hours]\nmean = {means if len(means) > 1 else means[0]}\nsd = {hours.sd:.2f}"
    )
    fitted = document("fit", {"file": file.name}, workers=workers, mean=hours.mean, sd=hours.sd)
    out.give(history, text, **fitted)


@main.command()
@hours_options
@click.option("--hours", "threshold", type=float, help="The hours that earn coverage.")
@click.option("--periods", type=int, help="The periods in which to work them.")
@click.option("--lag", default=0, help="Periods between the window and the coverage.")
@click.option("--scenario", type=FILE, help="Take the rule from this scenario instead.")
@together(seed_option, output_options)
def backtest(
    file: Path,
    threshold: float | None,
    periods: int | None,
    lag: int,
    scenario: Path | None,
    seed: int | None,
    as_json: bool,
    output: Path | None,
    **reading: Any,
) -> None:
    """Set real coverage beside each hours model's prediction."""
    out = Output(as_json, output)
    protect(file, output)
    history = _read_hours(file, reading)
    if scenario and threshold is None and periods is None and not lag:
        # A scenario counts its periods from the end of the history, and a backtest from the start.
        rule = fs.load_scenario(scenario).fund.rule._counted_from_earlier(len(history.periods))
    elif not scenario and threshold is not None and periods is not None:
        rule = fs.Lookback(hours=threshold, periods=periods, lag=lag)
    else:
        raise fs.InputError("give the rule as --hours and --periods, or as --scenario")
    out.give(fs.backtest(history, rule, rng=seed))


@main.command()
@click.argument("path", type=FILE, default="fund.toml")
def example(path: Path) -> None:
    """Write a scenario to start from. [default: fund.toml]"""
    if path.exists():
        raise fs.InputError(f"{path} exists already; name a new file")
    content = resources.files("fundsim._files").joinpath("data/example.toml").read_bytes()
    write_atomically(path, content)
    click.echo(f"Wrote {path}")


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


def _read_hours(file: Path, reading: dict[str, Any]) -> fs.History:
    """`read_hours`, with the remedies in its errors worded as this command's options."""
    try:
        return fs.read_hours(file, **reading)
    except fs.InputError as error:
        message = str(error).replace("day_first=False", "--month-first")
        message = re.sub(r"day_first=(True)?", "--day-first", message)
        for option in click.get_current_context().command.params:
            if option.name in reading:
                message = re.sub(rf"\b{option.name}=(?=[\w'])", f"{option.opts[0]} ", message)
                message = re.sub(rf"\b{option.name}=", option.opts[0], message)
        raise fs.InputError(message) from None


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
