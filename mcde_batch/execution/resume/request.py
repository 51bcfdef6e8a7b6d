"""What one invocation's `--fresh` is to set aside.

Under Slurm the same command is run by each task of an array, and again after each requeue. Those
are one *request*, which takes effect once. Any other `--fresh` in the job's script is another.
"""

import hashlib
import os
from dataclasses import replace
from typing import Any

from mcde_batch.execution.clusters.slurm_job import restart_count
from mcde_batch.execution.options import Options
from mcde_batch.execution.resume.share import Share
from mcde_batch.job.plan import Plan
from mcde_batch.results.journals.fresh import FreshNote
from mcde_batch.results.journals.reading import Stored
from mcde_batch.results.manifest import Manifest


def fresh_group(options: Options) -> str:
    """Name the Slurm job or array in whose `--fresh` this invocation takes part, if any."""
    if not options.fresh:
        return ""
    if options.array:
        return f"array {options.array.job}"
    if job := os.environ.get("SLURM_JOB_ID"):
        return f"job {job}, shard {options.shard}" if options.shard else f"job {job}"
    return ""


def fresh_note(
    share: Share, options: Options, stored: Stored[Any], manifest: Manifest | None
) -> FreshNote | None:
    """Return the note that this invocation is to leave. It is empty if the request is met."""
    if not options.fresh:
        return None
    note, repeats = FreshNote(stored.generation + 1), 0
    if group := fresh_group(options):
        notes, attempt = stored.journals.notes, restart_count()
        task = options.array.index if options.array else 0
        request = f"{group}, command {_digest_of_command(share.plan)}"
        asked_by = f"{request}, task {task}, attempt {attempt}"
        if repeats := sum(other.asked_by == asked_by for other in notes):
            request += f", task {task}, repeat {repeats}"
        note = replace(note, request=request, asked_by=asked_by)
        # Format 2 noted in the manifest only that some `--fresh` of this job had taken effect.
        is_marked = manifest is not None and group in manifest.fresh_marks
        by_format_2 = is_marked and not repeats and (attempt != "0" or options.array is not None)
        if by_format_2 or any(other.request == request for other in notes):
            return replace(note, generation=stored.generation)
    # Outside an array's common request, the other shards' runs may be new. They must stay.
    if options.shard and (repeats or not options.array):
        cells = [cell for cell in share.cells.values() if share.count_of(cell)]
        seeds = {cell.key: tuple(run.seed for run in share.runs_of(cell)) for cell in cells}
        return replace(note, seeds=seeds)
    if share.plan.partial:
        return replace(note, keys=tuple(share.cells))
    return replace(note, everything=True)


def _digest_of_command(plan: Plan) -> str:
    """Hash only what is the same for every task and attempt.

    The job may be edited while it waits, and each task may read a copy of it under any name.
    """
    return hashlib.sha256(ascii(plan.patterns).encode()).hexdigest()[:12]
