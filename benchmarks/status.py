"""How long `status` and `verify` take on 100,000 runs, however the folder came by them."""

import shutil
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mcde_batch
from benchmarks.measuring import MCDE, ROOT, measure, show
from mcde_batch.job.identity import run_seeds
from mcde_batch.job.shards import Shard
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.folder import JOURNALS, RUNS
from mcde_batch.results.journals.writing import Journal
from mcde_batch.results.record import format_line

ROUNDS, SHARDS, INVOCATIONS = 5, 50, 1000
RUNS_A_GRAPH = 3704  # on the paper's 27 graphs
JOB = ROOT / "jobs/paper.yaml"


def main() -> None:
    rows = []
    with TemporaryDirectory() as scratch, ExitStack() as claims:
        out = Path(scratch)
        # 40 real runs on each graph, copied under the other seeds, give lines of the true length.
        mcde_batch.run(JOB, out=out, runs=40, quiet=True)
        real = mcde_batch.load_results(out)
        lines = [
            format_line(replace(real[first + run % 40], run=run, seed=seed), 0)
            for first in range(0, len(real), 40)
            for run, seed in enumerate(run_seeds(0, RUNS_A_GRAPH))
        ]

        def empty() -> None:
            shutil.rmtree(out / JOURNALS)
            (out / RUNS).write_bytes(b"")

        def seconds(*command: object) -> str:
            return f"{median(measure(*MCDE, *command).seconds for _ in range(ROUNDS)):.2f} s"

        for name, count in (("One invocation", 1), (f"{INVOCATIONS:,} invocations", INVOCATIONS)):
            empty()
            for number in range(count):
                with claim_folder(out, print) as claim, closing(Journal(claim)) as journal:
                    journal.append(lines[number::count])
            assert mcde_batch.run(JOB, out=out, runs=RUNS_A_GRAPH, quiet=True).made == 0
            assert mcde_batch.status(out).tables_current
            rows.append([name, seconds("status", out), seconds("verify", JOB, "--out", out)])

        mcde_batch.run(JOB, out=out, runs=RUNS_A_GRAPH, shard=(1, SHARDS), quiet=True)
        empty()
        for number in range(SHARDS):
            claim = claims.enter_context(
                claim_folder(out, print, Shard(number + 1, SHARDS), "digest")
            )
            with closing(Journal(claim)) as journal:
                journal.append(lines[number::SHARDS])
        assert mcde_batch.status(out).done == len(lines)
        rows.append([f"{SHARDS} running shards", seconds("status", out), ""])
    print(f"{len(lines):,} runs in {sum(map(len, lines)) / 1e6:.0f} MB\n")
    show(["The runs are those of", "status", "verify"], rows)
