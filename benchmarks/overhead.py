"""What a run costs outside the solver: many tiny runs on 2 workers."""

import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import MCDE, measure, show
from mcde_batch.results.journals.reading import RunSummary, read_journals

WORKERS = 2


def main() -> None:
    rows = []
    with TemporaryDirectory() as scratch:
        job, out = Path(scratch, "tiny.yaml"), Path(scratch, "out")
        job.write_text("algorithm: {np: 4, ng: 1}\ngraphs: [myciel3]\n")
        command = (*MCDE, job, "--workers", WORKERS, "--out", out, "--quiet", "--runs")
        measure(*command, 1)
        for runs, rounds in ((2, 3), (100_000, 1), (1_000_000, 1)):
            samples = []
            for _ in range(rounds):
                shutil.rmtree(out)
                usage = measure(*command, runs)
                (stored,) = read_journals(out, print, RunSummary.of).runs.values()
                inside = sum(run.seconds for run in stored.values()) / WORKERS
                samples.append((usage.seconds, inside, usage.own_cpu_seconds, usage.megabytes))
            wall, inside, driver, megabytes = map(median, zip(*samples, strict=True))
            each = f"{1e3 * (wall - inside) / runs:.3f} ms" if runs > 2 else "–"
            rows.append(
                [f"{runs:,}", f"{wall:.2f} s", each, f"{driver:.2f} s", f"{megabytes:.0f} MB"]
            )
    show(["Runs", "Wall", "Overhead a run", "Driver CPU", "Largest process"], rows)
