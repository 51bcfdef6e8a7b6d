"""One worker against two, on a job that takes one worker about a minute."""

from statistics import median
from tempfile import TemporaryDirectory

import mcde_batch
from benchmarks.measuring import MCDE, ROOT, measure, show

ROUNDS, RUNS = 3, 400


def main() -> None:
    rows, speed_ups = [], []
    with TemporaryDirectory() as out:
        command = (*MCDE, ROOT / "jobs/paper.yaml", "--out", out, "--fresh", "--quiet", "--runs")
        measure(*command, 1)
        for _ in range(ROUNDS):
            row, walls = [], []
            for workers in (1, 2):
                walls.append(measure(*command, RUNS, "--workers", workers).seconds)
                # The runs are the same, so a change in their total time is the machine's doing.
                inside = sum(record.seconds for record in mcde_batch.load_results(out))
                row += [f"{walls[-1]:.1f} s", f"{inside:.1f} s"]
            speed_ups.append(walls[0] / walls[1])
            rows.append([*row, f"{speed_ups[-1]:.2f}"])
    show(["1 worker", "in solver", "2 workers", "in solver", "Speed-up"], rows)
    print(f"Median speed-up: {median(speed_ups):.2f}")
