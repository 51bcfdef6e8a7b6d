"""`export`: the raw runs and the best cliques of a results folder, as plain files."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mcde_batch.errors import InputError, counted
from mcde_batch.platforms.scratch import scratch_folder
from mcde_batch.report.export import CLIQUES_FOLDER, RUNS_FILE, SOLUTION_SUFFIX, export_files
from mcde_batch.results.folder import JOURNALS, RUNS, SCRATCH, writing
from mcde_batch.results.our_files import OwnedFiles
from mcde_batch.results.study import open_study


@dataclass(frozen=True)
class Exported:
    """What `export` wrote. It can stand wherever its folder's path is wanted.

    Attributes:
        folder: The folder with `runs.csv` and `cliques/`.
        runs: The number of rows in `runs.csv`.
        cliques: The number of files in `cliques/`.
    """

    folder: Path
    runs: int
    cliques: int

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        runs, cliques = counted(self.runs, "run"), counted(self.cliques, "clique")
        return (
            f"{runs} in {self.folder / RUNS_FILE}, and {cliques} in {self.folder / CLIQUES_FOLDER}"
        )


def export_folder(folder: Path, out: Path, warn: Callable[[str], None]) -> Exported:
    """Write the folder's runs and cliques into `out`. The folder itself is only read."""
    study = open_study(folder, warn)
    if not (runs := sum(len(outcome.records) for outcome in study.outcomes)):
        raise InputError("no run is stored here, so there is nothing to export", folder)
    if (out / RUNS).exists() or (out / JOURNALS).exists():
        cause = f"this is a results folder, in which {RUNS_FILE} would pass for a table"
        raise InputError(f"{cause}; give --out a folder of its own", out)
    if missing := sum(outcome.row.runs for outcome in study.outcomes) - runs:
        warn(f"the job is incomplete, so the export lacks {counted(missing, 'run')}")

    table, solutions = export_files(study)
    with writing(out):
        (out / CLIQUES_FOLDER).mkdir(parents=True, exist_ok=True)
    with writing(out), scratch_folder(out, SCRATCH, mode=0o777) as scratch:
        top, cliques = OwnedFiles(out, scratch), OwnedFiles(out / CLIQUES_FOLDER, scratch)
        top.refuse_foreign([RUNS_FILE])
        cliques.refuse_foreign(solutions)
        # The clique of a row that has gone would pass for current.
        cliques.remove({n for n in cliques.names if n.endswith(SOLUTION_SUFFIX)} - solutions.keys())
        for owned, files in ((cliques, solutions), (top, {RUNS_FILE: table})):
            owned.write(files)
            owned.compact_lists()
    return Exported(out, runs, len(solutions))
