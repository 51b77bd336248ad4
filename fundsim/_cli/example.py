"""The command that writes a first scenario."""

import os
from pathlib import Path
from typing import Any

import click

from fundsim._base.errors import InputError
from fundsim._cli.common import FILE
from fundsim._cli.records import read_history, reader_arguments, reader_options
from fundsim._files.starter import shipped, starter
from fundsim._files.writing import check_writable, write_atomically


@click.command()
@click.argument("path", type=FILE, default="fund.toml")
@click.option(
    "--history", "file", type=FILE, metavar="HOURS", help="Forecast the members in this file."
)
@reader_options
def example(path: Path, file: Path | None, **reading: Any) -> None:
    """Write a scenario to start from. [default: fund.toml]

    With --history, it is for your own file of members' hours, and marks the figures to edit.
    Without, it is for a made-up fund.
    """
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; name a new file")
    check_writable(path)
    arguments = reader_arguments(reading)
    if file:
        text = starter(read_history(file, reading), file, arguments, path)
        advice = "Put your own figures on the lines marked EDIT, then run fundsim report on it."
    elif arguments:
        raise InputError("the options for reading a file of hours need --history")
    else:
        text = shipped("example")
        advice = "It is a made-up fund. For your own, add --history and your file of hours."
    write_atomically(path, text.encode())
    click.echo(f"Wrote {path}\n{advice}")
