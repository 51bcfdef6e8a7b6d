"""`verify`: whether a results folder says what is so. It writes nothing."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

from mcde_batch.commands.run import folder_of
from mcde_batch.errors import InputError, counted, whole_number
from mcde_batch.execution.batching import Demand, RunQueue
from mcde_batch.execution.dispatch import dispatch
from mcde_batch.execution.graph_supply import GraphSupply
from mcde_batch.execution.pools.serial import serial_pool
from mcde_batch.execution.runner import search_demand
from mcde_batch.execution.worker.messages import PlannedRun, Result, cell_assignment
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.plan import Instance, Plan, make_plan
from mcde_batch.job.spec import Job
from mcde_batch.platforms import quoted
from mcde_batch.report.files import COMPARISON, refuse_bad_names, render_files, tables_of
from mcde_batch.report.verify.against_job import JobGraphs
from mcde_batch.report.verify.cells import CellCheck
from mcde_batch.report.verify.cliques import CliqueCheck
from mcde_batch.results.claims import read_claims
from mcde_batch.results.folder import RUNS, again_if_replaced
from mcde_batch.results.journals.copies import copy_is_current
from mcde_batch.results.journals.reading import Journals, Stored, join_lines
from mcde_batch.results.manifest import Manifest, left_out_note
from mcde_batch.results.record import Failure, Record
from mcde_batch.results.study import Study, join, require_manifest


@dataclass(frozen=True)
class Verification:
    """What `verify` found. Like a `diff`, it is true if the gate fails."""

    folder: Path
    faults: tuple[str, ...]  # each wrong run, graph and table cell, with its file and line
    notes: tuple[str, ...]  # what could not be checked, or is unusual but not wrong
    runs: int  # whose cliques were checked
    files: int  # of tables, whose cells were checked
    rerun: int  # runs that were made again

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
    rerun = whole_number("rerun", rerun, 0, MAX_RUNS)
    folder = folder_of(job, out)
    manifest = require_manifest(folder)
    plan = _plan_of(job, manifest, folder)
    graphs = JobGraphs(plan, manifest)
    if not any(row.key in graphs.by_key for row in manifest.rows):
        cause = f'it holds the job "{manifest.name}", which has no graph in common with this one'
        raise InputError(f"{cause}; name the job's own folder with --out", folder)

    cliques, stored = again_if_replaced(lambda: _read(folder, graphs, manifest))
    if not stored.runs and not cliques.faults:
        raise InputError("no run is stored here, so there is nothing to check", folder)
    cliques.check()
    study = join(manifest.with_searches(stored.searches), stored.runs)
    files = render_files(study, tables_of(study))
    refuse_bad_names(files, folder)
    cells = CellCheck()
    if manifest.format_version == 1 and COMPARISON in files:
        del files[COMPARISON]
        cells.notes.append(f"{COMPARISON} is not checked: the first release made other tests")
    cells.compare_all(folder, files)

    chosen = _spread(plan, study, rerun)
    faults = [*graphs.faults(), *cliques.faults, *cells.faults]
    searched = [g.search_key for g in manifest.graphs if g.search_key in study.manifest.searches]
    searches = {key: graphs.by_key[key] for key in searched if key in graphs.by_key}
    again = dict(islice(searches.items(), rerun))
    faults += _make_again(plan, study, chosen, again, say)
    notes = [*_notes(study, stored, cliques.unchecked), *graphs.notes(), *cells.notes]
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


def _plan_of(job: Job, manifest: Manifest, folder: Path) -> Plan:
    """Read every graph anew, and download none."""
    plan = make_plan(job, runs=1, download=False)  # its own counts may be over the limit
    shown = {graph.label for graph in manifest.graphs}
    if lacking := [graph.label for graph, _ in plan.unfetched if graph.label in shown]:
        command = f"mcde-batch fetch {quoted(str(job.file or lacking[0]))}"
        cause = f"its graph {lacking[0]} is not in the cache, and verify downloads nothing"
        raise InputError(f"{cause}; first run {command}", folder)
    return plan


def _read(
    folder: Path, graphs: JobGraphs, manifest: Manifest
) -> tuple[CliqueCheck, Stored[Record]]:
    cliques, journals = CliqueCheck(graphs, manifest), Journals(folder)
    lines = cliques.watch(journals.lines())
    return cliques, join_lines(journals, lines, lambda warning: None, Record.for_tables)


def _notes(study: Study, stored: Stored[Record], unchecked: int) -> Iterator[str]:
    folder = stored.journals.folder
    if read_claims(folder):
        yield "a job is running here, or was killed, so the tables may be behind the runs"
    if missing := sum(outcome.row.runs - len(outcome.records) for outcome in study.outcomes):
        yield f"the job is incomplete: its tables lack {counted(missing, 'run')}"
    if unchecked:
        yield f"not checked: {counted(unchecked, 'run')} on graphs that the job no longer has"
    if not copy_is_current(stored):
        yield f"{folder / RUNS} is not a copy of the runs that count; report writes it anew"
    if note := left_out_note(study.manifest, stored.runs, folder):
        yield note


def _spread(plan: Plan, study: Study, count: int) -> list[Record]:
    """Choose runs that the job would repeat: the first of every row, then the second, and so on."""
    keys = {cell.key for cell in plan.cells if cell.variant.time_limit is None}
    outcomes = (outcome for outcome in study.outcomes if outcome.row.key in keys)
    rows = list({one.row.key: one.records for one in outcomes if one.records}.values())
    if count < len(rows):
        rows = [rows[k * len(rows) // count] for k in range(count)]
    in_turns = (run for turn in zip_longest(*rows) for run in turn if run)
    return list(islice(in_turns, count))


def _make_again(
    plan: Plan,
    study: Study,
    chosen: list[Record],
    searches: dict[str, Instance],
    say: Callable[[str], None],
) -> list[str]:
    """Make these runs and searches in this process, and say which gave another answer."""
    cells = {cell.key: cell for cell in plan.cells}
    omegas = {o.row.key: study.manifest.omega_of(o.graph) for o in study.outcomes}
    runs: defaultdict[str, deque[PlannedRun]] = defaultdict(deque)
    for run in chosen:
        runs[run.key].append(PlannedRun(run.run, run.seed))
    demands = [search_demand(instance) for instance in searches.values()]
    for key, waiting in runs.items():
        cell = cells[key]
        assignment = cell_assignment(cell, omegas[key], "numba")
        demands.append(
            Demand(assignment, cell.cost / 1e6, waiting, cell.instance.is_read_on_demand)
        )
    results: list[Result] = []
    if demands:
        say(f"making {counted(len(chosen), 'run')} again")
        supply = GraphSupply(cell.instance for cell in cells.values())
        with serial_pool(say) as pool:
            dispatch(RunQueue(demands), pool, supply, results.extend, lambda: False)
    again = {(result.key, result.seed): result for result in results}
    faults = []
    for run in chosen:
        if difference := _difference(run, again.get((run.key, run.seed))):
            name = f"{run.graph}, {run.algorithm}, run {run.run} (seed {run.seed})"
            faults.append(f"{name}: made again, it {difference}")
    for key, instance in searches.items():
        result, stated = again[key, 0], study.manifest.searches[key]
        found = (
            Omega(result.size, result.optimal, "search") if isinstance(result, Record) else result
        )
        if found != stated:
            faults.append(
                f"{instance.label}: the search for ω gives {found}, and {stated} is stored"
            )
    return faults


def _difference(stored: Record, again: Result | None) -> str | None:
    if again is None:
        return "was not started, since its algorithm had failed"
    if isinstance(again, Failure):
        return f"failed: {again.cause}"
    for name in ("clique", "objective", "evaluations", "optimal"):
        before, now = getattr(stored, name), getattr(again, name)
        if repr(before) != repr(now):
            return f"gives the {name} {now}, and {before} is stored"
    steps, stored_steps = ([(work, size) for work, _, size in run.trace] for run in (again, stored))
    return (
        f"gives the trace {steps}, and {stored_steps} is stored" if steps != stored_steps else None
    )
