"""`verify`: whether a results folder says what is so. It writes nothing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mcde_batch.commands.run import results_folder_of
from mcde_batch.commands.verify.rerun import choose_runs, rerun_and_compare
from mcde_batch.errors import InputError, counted, whole_number
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.plan import Plan, make_plan
from mcde_batch.job.spec import Job
from mcde_batch.platforms.command_line import shell_quote
from mcde_batch.report.files import (
    COMPARISON,
    files_to_compare,
    has_old_style_tables,
    refuse_bad_names,
)
from mcde_batch.report.verify.against_job import JobGraphs
from mcde_batch.report.verify.cells import CellCheck
from mcde_batch.report.verify.cliques import CliqueCheck
from mcde_batch.results.claims import read_claims
from mcde_batch.results.folder import RUNS, retry_if_replaced
from mcde_batch.results.journals.copies import copy_is_current
from mcde_batch.results.journals.reading import Journals, Stored, collect_lines
from mcde_batch.results.manifest import Manifest, runs_in_no_table_note
from mcde_batch.results.record import Record
from mcde_batch.results.study import Study, build_study, require_manifest


@dataclass(frozen=True)
class Verification:
    """What `verify` found. Like a `Difference`, it is true if the check fails.

    Attributes:
        folder: The results folder.
        faults: Each wrong run, graph and table cell, with its file and line.
        notes: What could not be checked, or is unusual but not wrong.
        runs: The number of runs whose cliques were checked.
        files: The number of table files whose cells were checked.
        rerun: The number of runs that were made again.
    """

    folder: Path
    faults: tuple[str, ...]
    notes: tuple[str, ...]
    runs: int
    files: int
    rerun: int

    def __bool__(self) -> bool:
        return bool(self.faults)

    def __repr__(self) -> str:
        checked = f"Checked {counted(self.runs, 'clique')} and {counted(self.files, 'table file')}"
        again = f", and made {counted(self.rerun, 'run')} again" if self.rerun else ""
        verdict = counted(len(self.faults), "fault") if self.faults else "no fault"
        return f"{checked} in {self.folder}{again}: {verdict}."


def verify_folder(
    job: Job, out: Path | None, rerun: int, say: Callable[[str], None]
) -> Verification:
    """Check a folder's manifest, cliques and tables against the job, and repeat `rerun` runs."""
    rerun = whole_number("rerun", rerun, 0, MAX_RUNS)
    folder = results_folder_of(job, out)
    manifest = require_manifest(folder)
    plan = _plan_without_downloads(job, manifest, folder)
    graphs = JobGraphs(plan, manifest)
    if not any(row.key in graphs.by_key for row in manifest.rows):
        cause = f'it holds the job "{manifest.name}", which has no graph in common with this one'
        raise InputError(f"{cause}; name the job's own folder with --out", folder)

    cliques, stored = _read_cliques_and_runs(folder, graphs, manifest)
    if not stored.runs and not cliques.faults:
        raise InputError("no run is stored here, so there is nothing to check", folder)
    cliques.check()
    study = build_study(manifest.with_searches(stored.searches), stored.runs)
    files = files_to_compare(study, folder)
    refuse_bad_names(files, folder)
    cells = CellCheck(only_figures=has_old_style_tables(folder))
    if manifest.format_version == 1 and len(study.algorithms) > 1:
        cells.notes.append(f"{COMPARISON} is not checked: the first release made other tests")
    cells.compare_all(folder, files)

    chosen = choose_runs(plan, study, rerun)
    faults = [*graphs.faults(), *cliques.faults, *cells.faults]
    searched = [g.search_key for g in manifest.graphs if g.search_key in study.manifest.searches]
    searches = {key: graphs.by_key[key] for key in searched if key in graphs.by_key}
    again = dict(islice(searches.items(), rerun))
    faults += rerun_and_compare(plan, study, chosen, again, say)
    notes = [*_folder_notes(study, stored, cliques.unchecked), *graphs.notes(), *cells.notes]
    if believed := len(searches.keys() - cliques.searches - again.keys()):
        count = counted(believed, "graph")
        notes.append(f"ω of {count} is taken from the manifest; --rerun searches for it again")
    if len(chosen) < rerun:
        notes.append(f"only {len(chosen):,} of the stored runs are this job's and repeatable")
    return Verification(
        folder,
        tuple(dict.fromkeys(faults)),
        tuple(notes),
        cliques.checked,
        cells.checked,
        len(chosen),
    )


def _plan_without_downloads(job: Job, manifest: Manifest, folder: Path) -> Plan:
    """Plan the job with every graph read anew. Raise InputError if one needs a download."""
    plan = make_plan(job, runs=1, download=False)  # its own counts may be over the limit
    shown = {graph.label for graph in manifest.graphs}
    if lacking := [graph.label for graph, _ in plan.unfetched if graph.label in shown]:
        command = f"mcde-batch fetch {shell_quote(str(job.file or lacking[0]))}"
        cause = f"its graph {lacking[0]} is not in the cache, and verify downloads nothing"
        raise InputError(f"{cause}; first run {command}", folder)
    return plan


@retry_if_replaced
def _read_cliques_and_runs(
    folder: Path, graphs: JobGraphs, manifest: Manifest
) -> tuple[CliqueCheck, Stored[Record]]:
    """Read the journals once, for both the check of their cliques and the tables."""
    cliques, journals = CliqueCheck(graphs, manifest), Journals(folder)
    lines = cliques.collect_from(journals.lines())
    return cliques, collect_lines(journals, lines, lambda warning: None, Record.for_tables)


def _folder_notes(study: Study, stored: Stored[Record], unchecked: int) -> Iterator[str]:
    """Yield what is unusual about the folder, or went unchecked, but is no fault."""
    folder = stored.journals.folder
    if read_claims(folder):
        yield "a job is running here, or was killed, so the tables may be behind the runs"
    if missing := sum(outcome.row.runs - len(outcome.records) for outcome in study.outcomes):
        yield f"the job is incomplete: its tables lack {counted(missing, 'run')}"
    if unchecked:
        yield f"not checked: {counted(unchecked, 'run')} on graphs that the job no longer has"
    if not copy_is_current(stored):
        yield f"{folder / RUNS} is not a copy of the runs that count; report writes it anew"
    if note := runs_in_no_table_note(study.manifest, stored.runs, folder):
        yield note
