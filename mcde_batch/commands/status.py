"""`status`: how far a folder's job has come. It only reads, so the job may be running."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mcde_batch.errors import InputError
from mcde_batch.execution.estimate import Estimate, Workload, estimate
from mcde_batch.job.shards import Division, Load, Shard
from mcde_batch.report.publish import stamp_of_finished_job, tables_are_current
from mcde_batch.results.claims import read_claims, shard_of
from mcde_batch.results.folder import not_a_folder_message
from mcde_batch.results.heartbeat import SILENT_SECONDS, Heartbeat
from mcde_batch.results.journals.reading import (
    Journals,
    RunSummary,
    Stored,
    read_journals,
    writer_of,
)
from mcde_batch.results.manifest import NAME, Manifest, RowFacts, read_manifest, runs_in_no_table
from mcde_batch.results.record import Failure

_Stage = Literal["done", "failed", "remaining"]
_MOST_FAILURES = 5


@dataclass(frozen=True)
class TableStatus:
    """The runs of one table. Tables that share runs each count them."""

    id: str
    done: int
    failed: int
    remaining: int


@dataclass(frozen=True)
class ShardStatus:
    """The runs of one shard's share."""

    shard: str  # K/N
    done: int
    failed: int
    remaining: int
    state: Literal["running", "silent", "done", "failed", "not running"]


@dataclass(frozen=True)
class ProcessStatus:
    """A process that has a claim on the folder."""

    host: str
    pid: int
    shard: str | None
    workers: int
    silent: bool  # it is on another machine, and seems to be killed or paused
    heartbeat_age: float = 0.0  # seconds since its last beat, if the machines' clocks agree


@dataclass(frozen=True)
class Status:
    """How far a folder's job has come, as `status` returns it.

    Attributes:
        name: The job's name.
        done, failed, remaining: Counts of runs. Each run is in one of them, and is failed if it was
            so when it was last tried.
        running: Whether some process is at work in the folder.
        tables_current: Whether nothing is running, and the table files show just what is stored.
        seconds_left: The time left at the present pace. None if nothing runs, or no run is timed.
        worker_seconds_left: The time left for a single worker. None if no run is timed.
        untimed: Whether an algorithm has no timed run yet, and so is missing from those two.
        searches_left: The number of graphs whose ω is still to be searched for.
        left_out: The number of stored runs that are in no table.
        tables: The counts of each table.
        shards: The counts and the state of each shard, if the job was divided.
        processes: The processes that have a claim on the folder.
        failures: The messages of a few failed runs, with different causes.
    """

    name: str
    done: int
    failed: int
    remaining: int
    running: bool
    tables_current: bool
    seconds_left: float | None
    worker_seconds_left: float | None
    untimed: bool
    searches_left: int
    left_out: int
    tables: tuple[TableStatus, ...]
    shards: tuple[ShardStatus, ...]
    processes: tuple[ProcessStatus, ...]
    failures: tuple[str, ...]


def folder_status(folder: Path, warn: Callable[[str], None]) -> Status:
    """Count the folder's done, failed and remaining runs, and find what is working on them."""
    # In this order, a job that ends meanwhile shows as running, and never as stopped short.
    claims = read_claims(folder)
    written = _require_manifest(folder, starting=bool(claims))
    finished = stamp_of_finished_job(folder)
    found: Stored[RunSummary] = Stored(Journals(folder), generation=0)
    if not finished:
        found = read_journals(folder, warn, RunSummary.of)
    manifest = written.with_searches(found.searches)
    heard = [claim.path.name for claim in claims if not _is_silent(claim)]
    running = bool(heard)
    failed = {
        run: failure
        for run, (failure, journal) in found.failures.items()
        if not _is_being_retried(journal, heard)
    }
    stored = defaultdict(dict, found.runs)
    for key in {row.key for row in manifest.rows if row.on_limit == "fail"}:
        stored[key] = {seed: run for seed, run in stored[key].items() if not run.timed_out}

    def stage(key: str, seed: int) -> _Stage:
        if finished or seed in stored[key]:
            return "done"
        return "failed" if (key, seed) in failed else "remaining"

    # Rows that ask for the same runs count them once.
    rows = {row.key: row for row in manifest.rows}
    stages: dict[str, dict[int, _Stage]] = {key: {} for key in rows}
    for row in manifest.rows:
        stages[row.key].update((seed, stage(row.key, seed)) for seed in manifest.seeds_of(row))
    by_key = {key: Counter(of_key.values()) for key, of_key in stages.items()}
    total: Counter[_Stage] = sum(by_key.values(), Counter())

    work = estimate(_workload(rows[k], stored[k], by_key[k]["remaining"]) for k in rows)
    timed = work.done > 0 or total["remaining"] == 0
    shards = _shard_statuses(manifest, stages, claims)
    still_failed = (
        one for one in failed.values() if stages.get(one.key, {}).get(one.seed) == "failed"
    )
    return Status(
        name=manifest.name,
        done=total["done"],
        failed=total["failed"],
        remaining=total["remaining"],
        running=running,
        tables_current=not running and bool(finished or tables_are_current(folder, written, found)),
        seconds_left=_seconds_left(work, total["remaining"], shards, claims) if timed else None,
        worker_seconds_left=work.left if timed else None,
        untimed=work.guessed > 0,
        searches_left=len({g.search_key for g in manifest.graphs if manifest.omega_of(g) is None}),
        left_out=finished.left_out if finished else len(runs_in_no_table(manifest, stored)),
        tables=_table_statuses(manifest, stages),
        shards=shards,
        processes=tuple(map(_process_status, sorted(claims, key=_shard_number))),
        failures=_example_failures(still_failed),
    )


def _require_manifest(folder: Path, starting: bool) -> Manifest:
    """Return the folder's manifest, or raise InputError with why there is none."""
    if manifest := read_manifest(folder):
        return manifest
    if starting:
        raise InputError(f"a job is starting here, and has not written {NAME} yet", folder)
    cause = f"no {NAME} here, so no job has started in this folder"
    raise InputError(cause if folder.is_dir() else not_a_folder_message(folder), folder)


def _is_being_retried(journal: Path, running: list[str]) -> bool:
    """Whether a failure in this journal is left over from before the claims with these names."""
    writer = writer_of(journal)
    if not running or writer in running:
        return False
    theirs, ours = shard_of(writer), set(map(shard_of, running))
    is_other_share = theirs and all(one and one.count == theirs.count for one in ours)
    return theirs in ours or not is_other_share


def _workload(row: RowFacts, stored: dict[int, RunSummary], left: int) -> Workload:
    """Return a row's timed and remaining runs, from which the time left is estimated."""
    seconds = sum(run.seconds for run in stored.values())
    guess = (row.cost or 1e6) / 1e6  # without a guess, every graph counts alike
    return Workload(row.algorithm, guess, row.time_limit, len(stored), seconds, left)


def _table_statuses(
    manifest: Manifest, stages: dict[str, dict[int, _Stage]]
) -> tuple[TableStatus, ...]:
    tables = []
    for table in manifest.tables:
        rows = (row for graph in table.graphs for row in graph.rows)
        count = Counter(stages[row.key][seed] for row in rows for seed in manifest.seeds_of(row))
        tables.append(TableStatus(table.id, count["done"], count["failed"], count["remaining"]))
    return tuple(tables)


def _shard_statuses(
    manifest: Manifest, stages: dict[str, dict[int, _Stage]], claims: list[Heartbeat]
) -> tuple[ShardStatus, ...]:
    """Return each shard's counts and state, with the job divided as it last was here."""
    if manifest.shards is None:
        return ()
    loads = [Load(row.key, row.runs, row.cost) for row in manifest.rows if row.cost]
    division = Division(loads, manifest.shards)
    counts: defaultdict[int, Counter[_Stage]] = defaultdict(Counter)
    for key in {load.key for load in loads}:
        for number, stage in enumerate(stages[key].values()):
            counts[division.shard_of(key, number)][stage] += 1

    by_shard = {shard_of(claim.path.name): claim for claim in claims}
    shards = []
    for number in range(1, manifest.shards + 1):
        shard, count = Shard(number, manifest.shards), counts[number]
        tally = str(shard), count["done"], count["failed"], count["remaining"]
        if claim := by_shard.get(shard):
            shards.append(ShardStatus(*tally, "silent" if _is_silent(claim) else "running"))
        elif count["remaining"]:
            shards.append(ShardStatus(*tally, "not running"))
        else:
            shards.append(ShardStatus(*tally, "failed" if count["failed"] else "done"))
    return tuple(shards)


def _seconds_left(
    work: Estimate, remaining: int, shards: tuple[ShardStatus, ...], claims: list[Heartbeat]
) -> float | None:
    """Estimate the seconds until the job ends, or return None if nothing is running.

    It supposes that as many workers stay busy as are now, but that none helps another shard.
    """
    heard = (claim for claim in claims if not _is_silent(claim))
    workers = {str(shard_of(claim.path.name)): max(1, claim.holder.workers) for claim in heard}
    if not workers:
        return None
    a_run = work.left / max(1, remaining)
    slowest = (one.remaining * a_run / workers[one.shard] for one in shards if one.shard in workers)
    return max([work.left / sum(workers.values()), *slowest])


def _is_silent(claim: Heartbeat) -> bool:
    """Whether a process elsewhere seems to be killed or paused, by the age of its heartbeat.

    It is a guess. To be sure, one would have to wait for its next beat.
    """
    return not claim.is_alive and claim.age >= SILENT_SECONDS


def _shard_number(claim: Heartbeat) -> int:
    shard = shard_of(claim.path.name)
    return shard.number if shard else 0


def _process_status(claim: Heartbeat) -> ProcessStatus:
    holder, shard = claim.holder, shard_of(claim.path.name)
    name = str(shard) if shard else None
    return ProcessStatus(
        holder.host, holder.pid, name, holder.workers, _is_silent(claim), round(claim.age, 1)
    )


def _example_failures(failures: Iterable[Failure]) -> tuple[str, ...]:
    """Word the first failure of each cause, for a few causes."""
    by_cause: dict[str, Failure] = {}
    for failure in failures:
        by_cause.setdefault(failure.cause, failure)
    return tuple(map(str, by_cause.values()))[:_MOST_FAILURES]
