"""The `mcde-batch` command: choosing a subcommand, and turning errors into exit codes."""

import gc
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import click

from mcde_batch.commands.flags import diff, folders, graphs, jobs
from mcde_batch.commands.flags.terminal import say
from mcde_batch.errors import McdeError, Stopped, suggestion
from mcde_batch.execution.signals import on_stop_signal
from mcde_batch.platforms.ending import kill_descendants
from mcde_batch.platforms.terminal import set_output_to_utf8
from mcde_batch.version import __version__


class _RunByDefault(click.Group):
    """Takes a first argument that is no command for a job to run."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, "-h", "--help", "--version"):
            if args[0].isalpha() and not Path(args[0]).exists():
                ctx.fail(f'no command or job file "{args[0]}"{suggestion(args[0], self.commands)}')
            args = ["run", *args]
        return super().parse_args(ctx, args)


@click.group(
    commands=[*jobs.COMMANDS, *folders.COMMANDS, *graphs.COMMANDS, *diff.COMMANDS],
    cls=_RunByDefault,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="mcde-batch")
def cli() -> None:
    """Run maximum-clique experiments in parallel.

    `mcde-batch JOB.yaml` is short for `mcde-batch run JOB.yaml`.
    """


def _interrupt(stopped: Stopped) -> NoReturn:
    """Until runs begin there is nothing to save. No `except Exception` may swallow this."""
    say(f"mcde-batch: {stopped}")
    raise SystemExit(stopped.exit_code)


def _exit_code() -> int:
    """Run the command, print any error as a message, and return the exit code."""
    try:
        with on_stop_signal(_interrupt):
            code = cli.main(prog_name="mcde-batch", standalone_mode=False) or 0
            sys.stdout.flush()
            return code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except McdeError as error:
        say(str(error))
        return error.exit_code
    except MemoryError:
        say("mcde-batch: out of memory")
        return 2
    except OSError as error:
        say(f"{error.filename or 'mcde-batch'}: {error.strerror or error}")
        return 2
    except SystemExit as leaving:
        return int(leaving.code or 0)


def main() -> NoReturn:
    """Be the `mcde-batch` process: set it up, run the command, and exit."""
    # A run is one thread's work, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and journals make many objects and no garbage, so look for it less often.
    gc.set_threshold(500_000)
    set_output_to_utf8()
    code = _exit_code()
    if code in (75, 130):  # what a solver in this process started would outlive us
        kill_descendants(os.getpid())
    if "numba" in sys.modules or "distributed" in sys.modules:
        # All is saved. An orderly exit would wait on a cancelled solver and on Dask's threads.
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)
    sys.exit(code)
