"""The commands that take a file of hours."""

import re
from pathlib import Path
from typing import Any

import click

import fundsim as fs
from fundsim._base.display import document
from fundsim._base.errors import warn
from fundsim._base.words import period_word
from fundsim._cli.common import (
    FILE,
    Chart,
    Output,
    chart_option,
    output_options,
    protect,
    seed_option,
    together,
)
from fundsim._model.fund import terms_of
from fundsim._model.history import calendar_of
from fundsim._model.hours import supply_of
from fundsim._model.rules import Rule, counted_from_earlier

reader_options = together(
    *(
        click.option(f"--{name}-column", name, metavar="HEADING", help=f"The column of {what}.")
        for name, what in (
            ("member", "IDs"),
            ("period", "periods"),
            ("year", "years"),
        )
    ),
    click.option(
        "--hours-column",
        "hours",
        multiple=True,
        metavar="HEADING",
        help="The column of hours. Repeat it to add up several.",
    ),
    click.option("--fill-members", is_flag=True, help="A blank member is the one above."),
    click.option("--until", metavar="PERIOD", help="The last period to use, such as 2025-10."),
    click.option("--sheet", help="The workbook's sheet."),
    click.option("--periods-per-year", type=int, help="Where the periods do not show it."),
    click.option("--day-first/--month-first", default=None, help="How to read 01/02/2024."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
)
hours_options = together(click.argument("file", metavar="HOURS", type=FILE), reader_options)
rule_options = together(
    click.option("--hours", "threshold", type=float, help="The hours that earn coverage."),
    click.option("--periods", type=int, help="The periods in which to work them."),
    click.option("--lag", default=0, help="Periods between the window and the coverage."),
    click.option("--scenario", type=FILE, help="Take the rule from this scenario instead."),
)


@click.command()
@together(hours_options, output_options)
def fit(file: Path, as_json: bool, output: Path | None, **reading: Any) -> None:
    """Check a file of members' hours, and fit normal hours to it."""
    out = Output(as_json, output)
    protect(file, output)
    history = read_history(file, reading)
    hours, workers = fs.NormalHours.fit(history), int(history.active.sum())
    means = [
        round(mean, 2) for mean in supply_of(hours).shared(1, history.periods_per_year).tolist()
    ]
    text = (
        f"{history}\n\nFor a scenario that starts after {history.periods[-1]}:\n\n"
        f"[fund]\nworkers = {workers}\nperiods_per_year = {history.periods_per_year}\n\n"
        f"[hours]\nmean = {means if len(means) > 1 else means[0]}\nsd = {hours.sd:.2f}"
    )
    fitted = document("fit", {"file": file.name}, workers=workers, mean=hours.mean, sd=hours.sd)
    out.give(history, text, **fitted)


@click.command()
@together(hours_options, rule_options, seed_option, output_options)
def backtest(
    file: Path, seed: int | None, as_json: bool, output: Path | None, **given: Any
) -> None:
    """Set real coverage beside each hours model's fit to it."""
    out = Output(as_json, output)
    protect(file, output)
    out.give(fs.backtest(*_history_and_rule(file, **given), rng=seed))


@click.command()
@together(hours_options, rule_options)
@click.option("--holdout", type=int, help="The periods to hold out. [default: a year]")
@together(seed_option, chart_option, output_options)
def hindcast(
    file: Path,
    holdout: int | None,
    seed: int | None,
    chart: Path | None,
    as_json: bool,
    output: Path | None,
    **given: Any,
) -> None:
    """Forecast the last periods from those before them, with each hours model."""
    out, drawing = Output(as_json, output), Chart(chart)
    protect(file, output)
    result = fs.hindcast(*_history_and_rule(file, **given), holdout, seed)
    out.give(result)
    drawing.save(2, lambda axes: fs.plots.hindcast(result, axes))


def _history_and_rule(
    file: Path,
    threshold: float | None,
    periods: int | None,
    lag: int,
    scenario: Path | None,
    **reading: Any,
) -> tuple[fs.History, Rule]:
    history = read_history(file, reading)
    if not scenario and threshold is not None and periods is not None:
        return history, fs.Lookback(hours=threshold, periods=periods, lag=lag)
    if not scenario or threshold is not None or periods is not None or lag:
        raise fs.InputError("give the rule as --hours and --periods, or as --scenario")
    loaded = fs.load_scenario(scenario)
    if history.periods_per_year != (year := loaded.fund.periods_per_year):
        warn(
            f"The rule in {scenario} is by {period_word(year)}, but is applied here to hours by "
            f"{period_word(history.periods_per_year)}.",
            fs.FundsimWarning,
        )
    # A scenario's `until` is about its own file, and says nothing of a newer one.
    if loaded.history and not reading["until"] and any(map(file.samefile, loaded.files)):
        last, end = loaded.history.periods[-1], history.periods[-1]
        if last in history.periods[:-1]:
            history = history.until(last)
            click.echo(
                f"Note: the hours after {last} are left out, as in {scenario}. "
                f"To use them, give --until {end}.",
                err=True,
            )
    return history, counted_from_earlier(loaded.fund.rule, _elapsed(history, loaded))


def _elapsed(history: fs.History, scenario: fs.Scenario) -> int:
    """The periods from the history's first, which these commands count from, to the scenario's."""
    record, ahead = calendar_of(history), terms_of(scenario.fund).calendar
    if record.dated and ahead.dated:
        return (ahead.month(1) - record.month(1)) * history.periods_per_year // 12
    last = (scenario.history or history).periods[-1]
    return history.periods.index(last) + 1 if last in history.periods else len(history.periods)


def reader_arguments(reading: dict[str, Any]) -> dict[str, Any]:
    """Those of `reader_options` that were given, as `read_hours` takes them, and any `until`."""
    columns = reading["hours"]
    arguments = reading | {
        "hours": list(columns) if len(columns) > 1 else next(iter(columns), None),
        "fill_members": reading["fill_members"] or None,
    }
    return {name: value for name, value in arguments.items() if value is not None}


def read_history(file: Path, reading: dict[str, Any]) -> fs.History:
    """`read_hours`, with the remedies in its errors worded as this command's options."""
    arguments = reader_arguments(reading)
    until = arguments.pop("until", None)
    try:
        history = fs.read_hours(file, **arguments)
        return history.until(until) if until else history
    except fs.InputError as error:
        message = str(error).replace("day_first=False", "--month-first")
        message = re.sub(r"day_first=(True)?", "--day-first", message)
        message = message.replace("fill_members=True", "--fill-members")
        for option in click.get_current_context().command.params:
            if option.name in reading:
                message = re.sub(rf"\b{option.name}=(?=[\w'])", f"{option.opts[0]} ", message)
                message = re.sub(rf"\b{option.name}=", option.opts[0], message)
        raise fs.InputError(message) from None
