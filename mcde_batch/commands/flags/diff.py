"""The command that compares two sets of tables."""

import re
from pathlib import Path

import click

from mcde_batch.commands.flags.terminal import PATH, say


@click.command()
@click.argument("a", type=PATH)
@click.argument("b", type=PATH)
@click.option("--format", type=click.Choice(["text", "markdown", "json"]), default="text")
@click.option("--statistical", is_flag=True, help="Fail only where B is significantly worse.")
@click.option("--alpha", type=float, help="The false-alarm rate of --statistical.  [default: 0.05]")
@click.option("--runs", metavar="N|A,B", help="Runs in a row, for --statistical on bare tables.")
def diff(
    a: Path, b: Path, format: str, statistical: bool, alpha: float | None, runs: str | None
) -> int:
    """Compare two results folders, or two CSV tables."""
    from mcde_batch.commands.diff import diff_tables
    from mcde_batch.report.diff.render import RENDERERS, caveats, summary_line

    if not statistical and (alpha is not None or runs):
        raise click.UsageError("--alpha and --runs go with --statistical")
    if runs is not None and not re.fullmatch(r"[1-9]\d{0,6}(,[1-9]\d{0,6})?", runs):
        raise click.UsageError(f'--runs: found "{runs}"; expected a count such as 20, or 20,400')
    counts = [int(count) for count in runs.split(",")] if runs else []
    difference = diff_tables(
        a,
        b,
        statistical,
        0.05 if alpha is None else alpha,
        (counts[0], counts[-1]) if counts else None,
    )
    click.echo(RENDERERS[format](difference), nl=False)
    if format == "text":
        say("\n".join([summary_line(difference), *caveats(difference)]))
    return int(bool(difference))


COMMANDS = (diff,)
