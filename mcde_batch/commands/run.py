"""`run`: from a job to its tables."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from mcde_batch.errors import RunError, Stopped, counted, whole_number
from mcde_batch.execution.clusters.choice import check_options, memory_for_a_run
from mcde_batch.execution.options import Options
from mcde_batch.execution.progress import Progress, duration
from mcde_batch.execution.resume.pending import Pending, find_pending
from mcde_batch.execution.resume.request import fresh_group
from mcde_batch.execution.resume.share import Share
from mcde_batch.execution.runner import Runner
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.plan import Plan, check_runnable, make_plan
from mcde_batch.job.shards import Shard
from mcde_batch.job.spec import Job
from mcde_batch.platforms.scratch import remove_abandoned_scratch
from mcde_batch.report.files import reserve_file_names, table_file_names
from mcde_batch.report.publish import Publisher, Snapshot
from mcde_batch.report.tables.notes import contradiction_warnings
from mcde_batch.report.tables.table import Column, Table
from mcde_batch.results.changes import explain_changes
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.describe import describe
from mcde_batch.results.folder import SUMMARIES, log_path, suggest_out_if_unwritable
from mcde_batch.results.heartbeat import BEAT_SECONDS, wait_for_live_process
from mcde_batch.results.manifest import FORMAT_VERSION, runs_in_no_table_note
from mcde_batch.results.record import Failure
from mcde_batch.results.study import Study


@dataclass(frozen=True)
class Summary:
    """What one call of `run` did. It can stand wherever its folder's path is wanted.

    Attributes:
        folder: The results folder.
        tables: The job's tables. A shard that leaves them to another has none.
        made: The number of runs that this call made.
        reused: The number of runs that were stored already.
        failures: The runs that gave no clique, each with its `cause`.
        stopped: Why the job ended early, or None.
        seconds: How long it took, once the job was planned.
        shard: The share of the job that it worked on, or None for all of it.
        complete: Whether the tables have every run, those of other shards included.
    """

    folder: Path
    tables: tuple[Table, ...]
    made: int
    reused: int
    failures: tuple[Failure, ...]
    stopped: Stopped | None
    seconds: float
    shard: Shard | None = None
    complete: bool = True

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        made = counted(self.made, "run")
        counts = f"{made} made and {self.reused:,} reused in {duration(self.seconds)}"
        if self.shard is None:
            return f"{counts}; the tables are in {self.folder}"
        if self.complete:
            return f"shard {self.shard}: {counts}; the job's tables are complete in {self.folder}"
        rest = f"the last shard completes the tables in {self.folder}"
        return f"shard {self.shard}: {counts}; {rest}, or merge joins shards of several folders"

    def raise_if_unfinished(self) -> None:
        """Raise Stopped if the job ended early, or RunError if some runs failed."""
        if self.stopped:
            saved = f"{self.made + self.reused:,} runs are saved; the same command resumes"
            raise Stopped(f"{self.stopped}\n{saved}", self.stopped.exit_code)
        if self.failures:
            count = counted(len(self.failures), "run")
            log = log_path(self.folder, self.shard)
            raise RunError(f"{count} failed, so the tables are incomplete; see {log}")


def make_runnable_plan(
    job: Job,
    options: Options,
    only: Sequence[str],
    runs: int | None,
    seed: int | None,
    download: bool = True,
    quiet: bool = False,
    only_algorithm: Sequence[str] = (),
    out: Path | None = None,
) -> Plan:
    """Check the arguments of `run`, and expand the job into a plan that can be run with them."""
    runs = None if runs is None else whole_number("runs", runs, 1, MAX_RUNS)
    seed = None if seed is None else whole_number("a job's seed", seed, 0, 2**32 - 1)
    check_options(options)
    job = job if seed is None else replace(job, seed=seed)
    say, summaries = None if quiet else Progress().warn, results_folder_of(job, out) / SUMMARIES
    plan = make_plan(job, only, runs, download, say, only_algorithm, summaries)
    check_runnable(plan, options.backend, memory_for_a_run(options))
    return plan


@suggest_out_if_unwritable()
def run_plan(plan: Plan, out: Path | None, options: Options, quiet: bool) -> Summary:
    """Claim the results folder, make the plan's missing runs, and write the tables."""
    named, progress, start = results_folder_of(plan.job, out), Progress(quiet), time.monotonic()
    _show_notes(plan, progress)
    if options.array:
        options = replace(options, shard=options.array.take_shard(named))
    share = Share(plan, options.shard)
    # The shards of an older format delete journals, so they are no part of this division.
    division = f"{share.division.digest(plan.job.seed)}v{FORMAT_VERSION}" if options.shard else ""
    with suppress(OSError):  # there is no such folder
        remove_abandoned_scratch(Path(tempfile.gettempdir()), "mcde-")

    with claim_folder(named, progress.warn, options.shard, division, fresh_group(options)) as claim:
        reserve_file_names(claim, _file_names(plan))
        runner = Runner(share, named, claim, options, progress)
        runner.execute(write_first_tables=lambda: Publisher(claim).write_once())
        study, tables = _write_final_tables(runner)
    sections = study.sections if study else ()
    for warning in dict.fromkeys(w for one in sections for w in contradiction_warnings(one)):
        progress.warn(f"WARNING: {warning}")
    return Summary(
        folder=named,
        tables=tuple(tables),
        made=runner.made,
        reused=runner.reused,
        failures=tuple(runner.failures),
        stopped=runner.stopped,
        seconds=time.monotonic() - start,
        shard=options.shard,
        complete=study is not None and study.is_complete,
    )


def _write_final_tables(runner: Runner) -> tuple[Study | None, list[Table]]:
    """Read back what the folder holds, and write the tables unless a later shard will."""
    claim, publisher = runner.claim, Publisher(runner.claim)
    claim.check()
    # Each shard says this before it looks at the others, so the last to say it waits for none.
    claim.heartbeat.announce(finishing=True)
    tables = publisher.publish(another_will=lambda: _another_shard_is_running(runner))
    snapshot = publisher.snapshot
    if (
        not runner.stopped
        and not runner.failures
        and (lost := _describe_missing(runner.share, snapshot))
    ):
        cause = f"{runner.folder} lacks {lost}: something removed or set aside what was stored"
        raise Stopped(f"{cause}; the same command makes them again")
    if not tables:
        return None, []
    note = runs_in_no_table_note(snapshot.study.manifest, snapshot.stored.runs, runner.folder)
    if note and not runner.explained:
        runner.progress.note(note)
    return snapshot.study, tables


def _another_shard_is_running(runner: Runner) -> bool:
    """Whether another shard is seen to be at work. A mistake only writes the tables twice."""
    at_work = [other for other in runner.claim.others() if not other.holder.finishing]
    if runner.stopped:  # there is no time to watch
        return bool(at_work)
    return wait_for_live_process(at_work, 2 * BEAT_SECONDS, runner.progress.note) is not None


def _describe_missing(share: Share, snapshot: Snapshot) -> str:
    """Word what the folder lacks of this share, if anything."""
    stored = snapshot.stored.runs
    runs = sum(
        run.seed not in stored.get(key, ())
        for key, cell in share.cells.items()
        for run in share.runs_of(cell)
    )
    if runs:
        return f"{runs:,} of this job's runs"
    searches = len(share.search_keys - snapshot.study.manifest.searches.keys())
    return f"ω of {counted(searches, 'graph')}" if searches else ""


def results_folder_of(job: Job, out: Path | None) -> Path:
    return out or Path("results", job.name)


def _file_names(plan: Plan) -> list[str]:
    published = any(cell.instance.entry.published for cell in plan.cells)
    return table_file_names((t.id for t in plan.tables), published, len(plan.job.variants) > 1)


def _read_as_lines(plan: Plan) -> Iterator[str]:
    """Yield a line for each kind of reading, with the first graph that was read so."""
    by_kind: dict[str, dict[str, str]] = {}  # each graph's reading, by its label
    for cell in plan.cells:
        if reading := cell.instance.summary.read_as:
            by_kind.setdefault(reading.partition(": ")[0], {})[cell.instance.label] = reading
    for readings in by_kind.values():
        (label, reading), *others = readings.items()
        more = f"; {counted(len(others), 'more graph')} read the same way" if others else ""
        yield f"{label}: read as {reading}{more}"


def _show_notes(plan: Plan, progress: Progress) -> None:
    """Say how the graphs were read, and warn of what they dropped and of doubtful parameters."""
    for line in _read_as_lines(plan):
        progress.note(line)
    notes = (f"{c.instance.label}: {note}" for c in plan.cells for note in c.instance.summary.notes)
    for note in dict.fromkeys([*notes, *plan.warnings]):
        progress.warn(note)
    # Each once for an algorithm, on the first graph that it holds for.
    cautions: dict[tuple[str, str], str] = {}
    for cell in filter(plan.will_run, plan.cells):
        for caution in cell.parameters.cautions():
            cautions.setdefault((cell.variant.group, caution), cell.instance.label)
    for (algorithm, caution), graph in cautions.items():
        progress.warn(f"{algorithm} on {graph}: {caution}")


def dry_run(plan: Plan, out: Path | None, options: Options, quiet: bool = False) -> Table:
    """Say what is done and what remains. Nothing is written, and no job's code is run."""
    folder, progress = results_folder_of(plan.job, out), Progress(quiet)
    _show_notes(plan, progress)
    shard = options.array.shard_by_index if options.array else options.shard
    pending = find_pending(Share(plan, shard), folder, options, progress.warn)
    if not pending.sets_aside and plan.tables:
        manifest = describe(plan.with_rows_of(pending.finished), pending.searches, {})
        for reason in explain_changes(pending.previous, manifest, pending.finished):
            progress.warn(reason)
    rows = []
    for table in plan.tables:
        for cell in filter(plan.will_run, table.cells):
            wanted, missing = pending.share.count_of(cell), len(pending.missing(cell))
            names = table.id, cell.instance.label, cell.variant.label
            rows.append((*names, str(wanted - missing), str(missing)))
    for graph, runs in plan.unfetched:
        for variant in plan.variants:
            rows.append((graph.table, graph.label, variant.label, "?", str(variant.runs_of(runs))))
    columns = [Column(heading, False) for heading in ("Table", "Graph", "Algorithm")]
    columns += [Column("Done"), Column("Remaining")]
    title = f"{folder}, shard {shard}" if shard else str(folder)
    return Table("dry run", title, tuple(columns), tuple(rows), _dry_run_notes(pending))


def _dry_run_notes(pending: Pending) -> tuple[str, ...]:
    """Word the totals, and which graphs are still to be fetched or searched for their ω."""
    plan = pending.share.plan
    unknown = sum(one.runs_of(runs) for _, runs in plan.unfetched for one in plan.variants)
    notes = [f"{pending.done:,} runs are done and {pending.remaining + unknown:,} remain."]
    if plan.unfetched:
        notes.append(
            "The graphs marked ? are not in the cache, so all their runs count as remaining. "
            "The job will download them, or mcde-batch fetch can do so beforehand."
        )
    if pending.unsearched:
        notes.append(f"ω will be searched for on {len(pending.unsearched)} of the graphs.")
    return tuple(notes)
