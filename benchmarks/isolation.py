"""What it costs to keep a user's solver apart: runs of 10 ms, beside 7763893, which did not."""

import shutil
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import measure, show
from benchmarks.released import released_python

RUNS = 1000
ROUNDS = 3
# It reads the whole graph, and then works until its 10 ms are over.
SOLVER = """
import time

def solve(graph, seed):
    end = time.perf_counter() + 0.01
    graph.indices.max()
    while time.perf_counter() < end:
        pass
    return [0]
"""
GRAPHS = {"160": "queen5_5", "1,000,000": "{family: gnp2000_0.5, omega: 16}"}  # by their edges


def main() -> None:
    if (released := released_python("7763893")) is None:
        return
    rows = []
    with TemporaryDirectory() as scratch:
        job, out = Path(scratch, "job.yaml"), Path(scratch, "out")
        Path(scratch, "busy.py").write_text(SOLVER)
        for edges, graph in GRAPHS.items():
            job.write_text(f"runs: {RUNS}\nalgorithm: busy.py:solve\ngraphs: [{graph}]\n")
            for scheduler in ("serial", "local"):
                arguments = (
                    "-m",
                    "mcde_batch",
                    job,
                    "--out",
                    out,
                    "--scheduler",
                    scheduler,
                    "--quiet",
                )
                seconds: dict[tuple[str, ...], list[float]] = {released: [], (sys.executable,): []}
                for _ in range(1 + ROUNDS):  # the first fills the caches
                    for python, taken in seconds.items():
                        shutil.rmtree(out, ignore_errors=True)
                        taken.append(measure(*python, *arguments).seconds)
                before, now = (median(taken[1:]) for taken in seconds.values())
                change = f"{100 * (now / before - 1):+.1f} %"
                rows.append([edges, scheduler, f"{before:.2f} s", f"{now:.2f} s", change])
    show(["Edges", "Scheduler", "7763893", "Now", "Change"], rows)
