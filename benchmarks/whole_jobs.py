"""Whole commands, from start to table, in turns with the last release."""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp

from benchmarks.measuring import ROOT, measure, show
from benchmarks.released import COMMIT, released_python

PAPER = (ROOT / "jobs/paper.yaml", "--scheduler", "local")
NAP = "import time\n\ndef solve(graph, seed, seconds):\n    time.sleep(seconds)\n    return [0]\n"


def napping_job(folder: Path, runs: int, seconds: float) -> Path:
    """Write a job whose solver only sleeps, so that two cores can stand for many."""
    (folder / "nap.py").write_text(NAP, encoding="utf-8")
    algorithm = f"{{python: 'nap.py:solve', params: {{seconds: {seconds}}}}}"
    job = folder / f"nap-{runs}-{seconds}.yaml"
    job.write_text(f"runs: {runs}\nalgorithm: {algorithm}\ngraphs: [myciel3]\n", encoding="utf-8")
    return job


def seconds_of(python: tuple[str, ...], arguments: tuple[object, ...], cold: bool) -> float:
    with TemporaryDirectory() as scratch:
        cache = ("env", f"NUMBA_CACHE_DIR={mkdtemp(dir=scratch)}") if cold else ()
        out = ("--out", Path(scratch, "out"), "--quiet")
        return measure(*cache, *python, "-m", "mcde_batch", *arguments, *out).seconds


def main() -> None:
    pythons = [python for python in (released_python(), (sys.executable, "-P")) if python]
    rows = []
    with TemporaryDirectory() as scratch:
        short, long = napping_job(Path(scratch), 200_000, 0.01), napping_job(Path(scratch), 2560, 1)
        for python in pythons:  # compile, once
            seconds_of(python, (ROOT / "jobs/quick.yaml",), cold=False)
            seconds_of(python, (short, "--runs", 2), cold=False)
        for work, arguments, cold, rounds in (
            ("jobs/paper.yaml", PAPER, False, 15),
            ("jobs/quick.yaml", (ROOT / "jobs/quick.yaml",), False, 9),
            ("The paper's job as the first run, which compiles", PAPER, True, 7),
            ("128 workers, 200,000 runs that sleep 10 ms", (short, "--workers", 128), False, 1),
            ("128 workers, 2,560 runs that sleep 1 s", (long, "--workers", 128), False, 1),
        ):
            turns = [[seconds_of(one, arguments, cold) for one in pythons] for _ in range(rounds)]
            times = [median(column) for column in zip(*turns, strict=True)]
            ratios = [turn[-1] / turn[0] for turn in turns]
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            compared = [f"{times[0]:.2f} s", f"{times[-1] / times[0]:.2f}", spread]
            before = compared if len(pythons) > 1 else [""] * len(compared)
            rows.append([work, rounds, f"{times[-1]:.2f} s", *before])
    show(["Work", "Rounds", "Now", COMMIT, "Ratio", "In single rounds"], rows)
