"""The commands that work on results folders alone: `report`, `export`, `merge` and `status`."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mcde_batch.commands.flags.terminal import PATH, print_tables, say

if TYPE_CHECKING:
    from mcde_batch.commands.status import Status
    from mcde_batch.report.tables.table import Table


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--figures", type=PATH, metavar="DIR", help="Also save each plot as PDF and SVG.")
@click.option(
    "--figure",
    "patterns",
    multiple=True,
    metavar="NAME",
    help="Save only the plots with this name or glob, and write nothing else.",
)
def report(folder: Path, figures: Path | None, patterns: tuple[str, ...]) -> None:
    """Rebuild the tables and report.html from a results folder."""
    from mcde_batch.commands.report import draw_figures, rebuild_report

    if patterns:
        if figures is None:
            raise click.UsageError("--figure needs --figures DIR, the folder to save it in")
        names = draw_figures(folder, figures, patterns, say)
        say(f"Wrote to {figures}, as PDF and SVG: {', '.join(names)}")
        return
    tables, page = rebuild_report(folder, figures, say)
    print_tables(tables, sys.stdout)
    say(f"\nWrote {page}" + (f", and the plots in {figures}" if figures else ""))


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--out", type=PATH, metavar="FOLDER", required=True, help="The folder to write.")
def export(folder: Path, out: Path) -> None:
    """Write every run as a row of runs.csv, and each row's best clique as a DIMACS solution."""
    from mcde_batch.commands.export import export_folder

    say(f"Wrote {export_folder(folder, out, say)}")


@click.command()
@click.argument("folders", metavar="DIR...", type=PATH, nargs=-1, required=True)
@click.option(
    "--out", type=PATH, metavar="DIR", required=True, help="The folder to make or add to."
)
def merge(folders: tuple[Path, ...], out: Path) -> None:
    """Join results folders into one, and write its tables."""
    from mcde_batch.commands.merge import merge_folders

    merged = merge_folders(folders, out, say)
    print_tables(merged.tables, sys.stdout)
    say(f"\n{merged}")


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def status(folder: Path, as_json: bool) -> None:
    """Show what is done, failed and remaining, also while the job runs."""
    from mcde_batch.commands.status import folder_status

    found = folder_status(folder, say)
    if as_json:
        click.echo(json.dumps(asdict(found), indent=1))
        return
    click.echo("\n".join(_status_lines(found)) + "\n")
    print_tables(_status_tables(found), sys.stdout)


def _status_lines(found: "Status") -> list[str]:
    """Word the counts of runs, what is running, silent processes and failures."""
    from mcde_batch.execution.progress import duration

    counts = f"{found.done:,} done, {found.failed:,} failed, {found.remaining:,} remaining"
    lines = [f"{found.name}: {counts}", _activity_line(found)]
    lines += [
        f"Process {one.pid} on {one.host} has gone silent: its last heartbeat is "
        f"{duration(one.heartbeat_age)} old. It was killed or is paused, unless the clocks differ."
        for one in found.processes
        if one.silent
    ]
    if found.searches_left:
        lines.append(f"ω is still to be searched for on {found.searches_left:,} of the graphs.")
    if found.left_out:
        lines.append(f"Stored runs that are in none of this job's tables: {found.left_out:,}.")
    return [*lines, *found.failures]


def _activity_line(found: "Status") -> str:
    """Say what is running and for how much longer, or else what running the job again would do."""
    from mcde_batch.execution.progress import duration, time_left

    if found.running:
        active = [one for one in found.processes if not one.silent]
        workers = sum(one.workers for one in active)
        if active[0].shard:
            who = f"{len(active):,} of {active[0].shard.partition('/')[2]} shards"
        else:
            who = f"process {active[0].pid} on {active[0].host}"
        if workers:
            who += ", with 1 worker" if workers == 1 else f", with {workers:,} workers"
        left = "" if found.seconds_left is None else time_left(found.seconds_left, found.untimed)
        pace = f"Running: {who}; {left} left." if left else f"Running: {who}."
        return f"{pace} Last heartbeat: {duration(min(p.heartbeat_age for p in active))} ago."
    if not (found.remaining or found.failed or found.searches_left):
        if found.tables_current:
            return "Complete. Nothing is running."
        return (
            "Every run is made, but the tables are not up to date. Run the job again to write them."
        )
    seconds = found.worker_seconds_left
    left = time_left(seconds, found.untimed) if seconds else ""
    work = f" ({left} on one CPU)" if left else ""
    outdated = "" if found.tables_current else " The tables are not up to date."
    return f"Nothing is running. Running the job again makes what is missing{work}.{outdated}"


def _status_tables(found: "Status") -> list["Table"]:
    """Return the counts of runs by table and, for a job in shards, by shard."""
    from mcde_batch.report.tables.table import Column, Table

    counts = tuple(map(Column, ("Done", "Failed", "Remaining")))
    rows = tuple((t.id, str(t.done), str(t.failed), str(t.remaining)) for t in found.tables)
    tables = [Table("By table", None, (Column("Table", False), *counts), rows)]
    if found.shards:
        hosts = {one.shard: f" on {one.host}" for one in found.processes}
        columns = Column("Shard", False), *counts, Column("State", False)
        shards = tuple(
            (
                s.shard,
                str(s.done),
                str(s.failed),
                str(s.remaining),
                s.state + hosts.get(s.shard, ""),
            )
            for s in found.shards
        )
        tables.append(Table("By shard", None, columns, shards))
    return tables


COMMANDS = (report, export, merge, status)
