"""What every command shares: options, progress, warnings, output and exit status."""

import io
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from fundsim._base import checks
from fundsim._base.errors import ClusterError, InputError, one_line
from fundsim._base.extras import require
from fundsim._engine.running.options import METHODS, Progress
from fundsim._files.export import checked_target, to_json, write_result
from fundsim._files.scenario import Scenario, load_scenario
from fundsim._files.writing import check_writable, write_atomically

_Command = TypeVar("_Command", bound=Callable[..., Any])
FILE = click.Path(path_type=Path)
BAD_INPUT, CLUSTER_FAILED, INTERRUPTED = 2, 3, 130
_CONNECT_SECONDS = 10


def together(*decorators: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
seed_option = click.option("--seed", type=int, help="Repeat a run that printed this seed.")
method_option = click.option("--method", type=click.Choice(METHODS), help="[default: exact]")
risk_option = click.option(
    "--risk", default=0.05, show_default=True, help="The target chance of ruin."
)
chart_option = click.option("--chart", type=FILE, help="Also draw a .png, .svg or .pdf file.")
output_options = together(
    json_option,
    click.option("--output", "-o", type=FILE, help="Also write a .csv, .json or .xlsx file."),
)
scenario_options = together(
    click.argument("scenario", type=FILE),
    click.option("--horizon", type=int, help="Periods to simulate, in place of the scenario's."),
    click.option("--paths", type=int, help="Futures to simulate."),
    seed_option,
    click.option("--threads", type=int, help="[default: all cores]"),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask scheduler at this address."
    ),
)


class Commands(click.Group):
    """Turns errors into messages and exit statuses, and warnings into lines on standard error."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # a legacy console may have no ±
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default")
            try:
                return super().invoke(ctx)
            except (InputError, ImportError) as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(BAD_INPUT)
            except ClusterError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(CLUSTER_FAILED)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                ctx.exit(INTERRUPTED)
            finally:
                for message in dict.fromkeys(str(item.message) for item in caught):
                    if message not in ctx.meta.get("printed", ""):
                        click.echo(f"Warning: {message}", err=True)


@dataclass(frozen=True)
class Output:
    """Where a result goes. Made before the run, so that a bad path wastes no work."""

    as_json: bool
    file: Path | None = None

    def __post_init__(self) -> None:
        if self.file:
            checked_target(self.file)

    def give(self, result: Any, text: str | None = None, /, **extra: object) -> None:
        """Print the result, or `text` in its place. `extra` fields join its JSON."""
        if self.as_json:
            click.echo(to_json(result, extra))
        else:
            printed = str(result) if text is None else text
            click.get_current_context().meta["printed"] = printed
            click.echo(printed)
        if self.file:
            write_result(result, self.file, extra)


@dataclass(frozen=True)
class Chart:
    """Where a chart goes, if anywhere. Made before the run, as an `Output` is."""

    file: Path | None

    def __post_init__(self) -> None:
        if self.file:
            checks.choice("the chart's ending", self.file.suffix.lower(), (".png", ".svg", ".pdf"))
            check_writable(self.file)
            require("matplotlib", "report")

    def save(self, panels: int, draw: Callable[[Any], object]) -> None:
        if not self.file:
            return
        size = (2 + 5 * panels, 4.2)
        figure = require("matplotlib.figure", "report").Figure(size, layout="constrained")
        draw(figure.subplots(1, panels, squeeze=False)[0])
        image = io.BytesIO()
        figure.savefig(image, format=self.file.suffix.lower()[1:], dpi=150)
        write_atomically(self.file, image.getvalue())


def protect(source: Path, target: Path | None) -> None:
    if target and target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{target} is an input, and would be overwritten; name another output")


@contextmanager
def running(
    scenario: Path, horizon: int | None, scheduler: str | None, seed: int | None, **given: Any
) -> Iterator[tuple[Scenario, dict[str, Any]]]:
    """The scenario, and the arguments of a call on it. The command line overrides the file."""
    loaded = load_scenario(scenario)
    for source in loaded.files:
        protect(source, click.get_current_context().params.get("output"))
    options = {"fund": loaded.fund, "horizon": loaded.horizon, "rng": loaded.seed}
    options |= {name: getattr(loaded, name, None) for name in given}
    chosen = {"horizon": horizon, "rng": seed, **given}
    options |= {name: value for name, value in chosen.items() if value is not None}
    with ExitStack() as stack:
        if scheduler:
            options["executor"] = stack.enter_context(_connect(scheduler))
        if sys.stderr.isatty():
            options["progress"] = stack.enter_context(_progress_bar())
        yield loaded, {name: value for name, value in options.items() if value is not None}


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    connect = require("distributed", "dask").Client
    with _no_logs():
        try:
            client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask has many kinds for an address that it cannot use
            reason = one_line(error)
            raise InputError(f"cannot reach a Dask scheduler at {address}: {reason}") from None
        try:
            yield client
        finally:
            with suppress(Exception):  # a failure to part must not hide the result, or its error
                client.close()


@contextmanager
def _no_logs() -> Iterator[None]:
    """Dask, Tornado and asyncio each log tracebacks for a failure that is told in one line."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Simulating", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
