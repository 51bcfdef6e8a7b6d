"""How long `status` takes on 100,000 runs: in one journal, and in those of 50 running shards."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from mcde_batch.results.journal import NAME, Journal, shard_journal

import mcde_batch
from benchmarks.measuring import MCDE, ROOT, measure, show
from mcde_batch.job.identity import run_seeds
from mcde_batch.job.shards import Shard
from mcde_batch.results.claims import claiming

ROUNDS, SHARDS = 5, 50
RUNS_A_GRAPH = 3704  # on the paper's 27 graphs


def main() -> None:
    rows = []
    with TemporaryDirectory() as scratch, ExitStack() as claims:
        out, job = Path(scratch), ROOT / "jobs/paper.yaml"
        # One real run on each graph, copied under the other seeds, gives lines of the true length.
        mcde_batch.run(job, out=out, runs=1, quiet=True)
        models = mcde_batch.load_results(out)
        seeds = list(enumerate(run_seeds(0, RUNS_A_GRAPH)))
        records = [replace(model, run=run, seed=seed) for model in models for run, seed in seeds]
        lines = [record.to_json().encode() + b"\n" for record in records]

        def time_status(layout: str) -> None:
            assert mcde_batch.status(out).done == len(records)
            samples = [measure(*MCDE, "status", out) for _ in range(ROUNDS)]
            seconds = median(usage.seconds for usage in samples)
            cpu = median(usage.own_cpu_seconds for usage in samples)
            size = f"{sum(map(len, lines)) / 1e6:.0f} MB"
            rows.append([layout, f"{len(records):,}", size, f"{seconds:.2f} s", f"{cpu:.2f} s"])

        (out / NAME).write_bytes(b"".join(lines))
        mcde_batch.run(job, out=out, runs=RUNS_A_GRAPH, quiet=True)
        time_status("one journal")

        mcde_batch.run(job, out=out, runs=RUNS_A_GRAPH, shard=(1, SHARDS), quiet=True)
        (out / NAME).write_bytes(b"")
        for number in range(1, SHARDS + 1):
            claim = claims.enter_context(claiming(out, print, Shard(number, SHARDS), "digest"))
            journal = Journal(shard_journal(out, claim.name))
            journal.append_lines(lines[number - 1 :: SHARDS])
            journal.close()
        time_status(f"{SHARDS} running shards")
    show(["Folder", "Runs", "Journals", "Wall", "CPU"], rows)
