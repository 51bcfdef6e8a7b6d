"""What all commands share: two kinds of argument, and writing to the terminal."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

if TYPE_CHECKING:
    from mcde_batch.report.tables.table import Table

PATH = click.Path(path_type=Path)
backend_option = click.option(
    "--backend",
    type=click.Choice(["numba", "numpy"]),
    default="numba",
    help="The DE's core. Both give the same results.  [default: numba]",
)


def say(message: str) -> None:
    """Print a message to standard error, unless that is closed."""
    with suppress(OSError):
        click.echo(message, err=True)


def reserve_stdout() -> TextIO:
    """Return a private stream to standard output, and send all other output to stderr.

    That keeps what a user's solver or its subprocess prints out of the tables.
    """
    encoding, errors = sys.stdout.encoding, sys.stdout.errors
    ours = os.fdopen(os.dup(1), "w", encoding=encoding, errors=errors, newline="\n")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return ours


def print_tables(tables: Iterable["Table"], stdout: TextIO) -> None:
    """Print the tables: aligned for a terminal, and as Markdown for a pipe or a file."""
    from mcde_batch.report.formats import markdown, terminal

    render = terminal.render if stdout.isatty() else markdown.render
    click.echo("\n".join(map(render, tables)), stdout, nl=False)
