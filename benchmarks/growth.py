"""How the driver's work grows with a job's graphs: many small ones, and a few large ones."""

import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import MCDE, Usage, measure, show

ROUNDS = 3
FILES, VERTICES, EDGES = 20, 100_000, 1_000_000


def many_small_graphs(folder: Path) -> None:
    """With `serial`, all the work and all the writing are one process's."""
    rows = []
    for count in (1, 250, 2000):
        names = ", ".join(f"gnp30_0.5_seed{seed}" for seed in range(count))
        job = folder / "small.yaml"
        job.write_text(f"runs: 1\nalgorithm: {{np: 4, ng: 1}}\ngraphs: [{names}]\n", "utf-8")
        samples = [run(job, folder / "out", "--scheduler", "serial") for _ in range(ROUNDS)]
        cpu = median(usage.own_cpu_seconds for usage in samples)
        written = median(usage.own_megabytes_written for usage in samples)
        rows.append([f"{count:,}", f"{cpu:.1f} s", f"{written:.1f} MB"])
    show(["Graphs whose ω needs a search", "CPU", "Written"], rows)


def a_few_large_graphs(folder: Path) -> None:
    for number in range(FILES):
        ends = np.random.default_rng(number).integers(1, VERTICES + 1, (EDGES, 2))
        ends = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]]), axis=0)
        np.savetxt(folder / f"g{number}.txt", ends, "%d")
    settings = "runs: 1\nalgorithm: {name: memetic, steps: 1000}\ngraphs: "
    one, whole, out = folder / "one.yaml", folder / "whole.yaml", folder / "out"
    one.write_text(settings + "[g0.txt]\n", "utf-8")
    whole.write_text(settings + '["g*.txt"]\n', "utf-8")
    run(one, out)  # which compiles
    rows = []
    for name, job, options, before in (
        ("A job of one file", one, (), None),
        (f"`--only g0`, of {FILES} files", whole, ("--only", "g0"), None),
        (f"`--only g{FILES - 1}`", whole, ("--only", f"g{FILES - 1}"), None),
        ("The whole job", whole, (), None),
        ("A rerun with nothing to do", whole, (), ()),
        (f"The first shard of {FILES}", whole, ("--shard", f"1/{FILES}"), None),
        ("A later shard", whole, ("--shard", f"2/{FILES}"), ("--shard", f"1/{FILES}")),
    ):
        samples = []
        for _ in range(ROUNDS):
            if before is not None:
                run(job, out, *before)
            samples.append(run(job, out, "--workers", 2, *options, resume=before is not None))
        seconds = median(usage.seconds for usage in samples)
        memory = median(usage.own_megabytes for usage in samples)
        rows.append([name, f"{seconds:.1f} s", f"{memory:.0f} MB"])
    show([f"Files of {EDGES:,} edges", "Wall", "Driver's memory"], rows)


def run(job: Path, out: Path, *options: object, resume: bool = False) -> Usage:
    if not resume:
        shutil.rmtree(out, ignore_errors=True)
    return measure(*MCDE, job, "--out", out, "--quiet", *options)


def main() -> None:
    with TemporaryDirectory() as scratch:
        many_small_graphs(Path(scratch))
        a_few_large_graphs(Path(scratch))
