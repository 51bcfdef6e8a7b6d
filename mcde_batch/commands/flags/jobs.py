"""The commands that work on a job: `run`, `verify` and `init`."""

import sys
from pathlib import Path
from typing import Any

import click

from mcde_batch.commands.flags.terminal import (
    PATH,
    backend_option,
    print_tables,
    reserve_stdout,
    say,
)
from mcde_batch.platforms.command_line import shell_quote


@click.command()
@click.argument("job", type=PATH, envvar="MCDE_BATCH_JOB")
@click.option(
    "--scheduler",
    default="local",
    metavar="WHERE",
    help="local, serial, slurm, tcp://HOST:PORT, tls://… or a scheduler file.  [default: local]",
)
@click.option(
    "--workers", type=click.IntRange(1, 100_000), metavar="N", help="Default: one for each CPU."
)
@click.option("--out", type=PATH, metavar="DIR", help="Default: results/<job name>.")
@backend_option
@click.option("--runs", type=int, metavar="N", help="Replace every run count in the job.")
@click.option("--seed", type=int, metavar="S", help="Replace the job's seed.")
@click.option(
    "--only", multiple=True, metavar="GLOB", help="Keep the graphs, groups or tables that match."
)
@click.option(
    "--only-algorithm", multiple=True, metavar="GLOB", help="Run only the algorithms that match."
)
@click.option(
    "--shard",
    metavar="K/N",
    help="Make only share K of N of the runs. `array` takes both from a Slurm job array.",
)
@click.option("--fresh", is_flag=True, help="Reuse no earlier run.")
@click.option("--dry-run", is_flag=True, help="Show what is done and what remains.")
@click.option("--fail-fast", is_flag=True, help="Stop at the first failed run.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
@click.option("--interface", metavar="NAME", help="The network between Slurm nodes, such as ib0.")
@click.option("--dashboard", is_flag=True, help="Serve Dask's dashboard on loopback.")
@click.option(
    "--worker-timeout",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="How long to wait while there is no worker.",
)
def run(
    job: Path,
    out: Path | None,
    runs: int | None,
    seed: int | None,
    only: tuple[str, ...],
    only_algorithm: tuple[str, ...],
    shard: str | None,
    dry_run: bool,
    quiet: bool,
    **how: Any,
) -> None:
    """Make a job's missing runs, and write its tables."""
    from mcde_batch.execution.clusters.launching import head_start

    with head_start(wanted=how["scheduler"] == "local" and not dry_run) as early:
        from mcde_batch.job.loading.job import load_job

        loaded = load_job(job)

        from mcde_batch.commands import run as command
        from mcde_batch.execution.options import Options, sharded

        options = sharded(Options(**how, head_start=early), shard)
        download = not dry_run
        plan = command.make_runnable_plan(
            loaded, options, only, runs, seed, download, quiet, only_algorithm, out
        )
        if dry_run:
            print_tables([command.dry_run(plan, out, options, quiet)], sys.stdout)
            return
        stdout = reserve_stdout()
        summary = command.run_plan(plan, out, options, quiet)
    # A shard shows the tables only if it is the one that completes them.
    worth_showing = not summary.stopped and (summary.complete or not summary.shard)
    if worth_showing:
        print_tables(summary.tables, stdout)
    summary.raise_if_unfinished()
    if not quiet:
        hint = "For plots: mcde-batch report" if worth_showing else "Progress: mcde-batch status"
        say(f"\n{summary}\n{hint} {shell_quote(str(summary.folder))}")


@click.command()
@click.argument("job", type=PATH, envvar="MCDE_BATCH_JOB")
@click.option("--out", type=PATH, metavar="DIR", help="Default: results/<job name>.")
@click.option(
    "--rerun", type=int, default=0, metavar="N", help="Also make N runs again, and compare them."
)
def verify(job: Path, out: Path | None, rerun: int) -> int:
    """Check a job's stored cliques against its graphs, and its tables against the runs."""
    from mcde_batch.commands.verify import verify_folder
    from mcde_batch.job.loading.job import load_job

    loaded, stdout = load_job(job), reserve_stdout()
    found = verify_folder(loaded, out, rerun, say)
    click.echo("".join(f"{fault}\n" for fault in found.faults), stdout, nl=False)
    for note in found.notes:
        say(f"note: {note}")
    say(str(found))
    return int(bool(found))


@click.command()
@click.argument("folder", metavar="[DIR]", type=PATH, default=".")
def init(folder: Path) -> None:
    """Write the bundled jobs/, graphs/ and slurm/, overwriting nothing."""
    from mcde_batch.commands.init import copy_bundled_files

    written, kept = copy_bundled_files(folder)
    say(f"Wrote {len(written)} files" + (f", and kept {len(kept)} that exist" if kept else ""))
    say(f"Try: mcde-batch {folder / 'jobs' / 'quick.yaml'}")


COMMANDS = (run, verify, init)
