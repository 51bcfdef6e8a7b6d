"""How often `diff --statistical` fails: by chance, and after a real loss. Nothing here is timed."""

from collections import Counter
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mcde_batch
from benchmarks.measuring import show
from mcde_batch.report.diff.chance import find_significant_losses
from mcde_batch.report.diff.sizes import RowSizes

RESEEDINGS = 200
TRIALS = 400
ALPHA = 0.05
# On these graphs few runs reach ω, so that the tests of the sizes have the most to do.
HARD = {
    "runs": 20,
    "evaluations": 3000,
    "algorithms": ["de", "de-plus"],
    "columns": ["Mean", "SD"],
    "graphs": ["gnp100_0.5", "gnp100_0.9", "gnp150_0.7", "queen8_8", "hamming8-4"],
}
# And on these some runs do, so that both of a row's tests are made.
MIXED = HARD | {
    "evaluations": 20_000,
    "algorithms": ["de", "shade"],
    "columns": [],
    "graphs": ["queen6_6", "queen7_7", "queen8_8", "chain7_7_6", "chain10_9_11"],
}


def false_alarms(job: object, scratch: Path) -> list[int]:
    """Compare each job seed with the one before, with and without the counts of sizes."""
    sides = [scratch / str(seed) for seed in range(RESEEDINGS + 1)]
    for seed, side in enumerate(sides):
        mcde_batch.run(job, out=side, seed=seed, scheduler="serial", quiet=True)
    with_counts = sum(bool(mcde_batch.diff(a, b, statistical=True)) for a, b in pairwise(sides))
    for side in sides:
        (side / "tables.json").unlink()
    without = sum(
        bool(mcde_batch.diff(a, b, statistical=True, runs=20)) for a, b in pairwise(sides)
    )
    return [with_counts, without]


def least_loss_caught(runs: int, rows: int) -> float:
    """Return the fall of one row's mean, in vertices, that fails the gate 4 times in 5.

    The sizes are normal with a standard deviation of one vertex, rounded, and far below ω.
    """
    rng = np.random.default_rng(0)

    def drawn(mean: float) -> RowSizes:
        return RowSizes.from_counts(Counter(round(x) for x in rng.normal(mean, 1, runs)), omega=99)

    def is_caught(loss: float) -> bool:
        # By Holm's correction, a row that is alone in being worse is tested at alpha / rows.
        return bool(
            find_significant_losses([(drawn(50), drawn(50 - loss))], ALPHA / rows)[0].losses
        )

    losses = (tenths / 10 for tenths in range(1, 100))
    return next(one for one in losses if sum(map(is_caught, [one] * TRIALS)) >= 0.8 * TRIALS)


def main() -> None:
    rows = [
        [runs, *(least_loss_caught(runs, rows) for rows in (1, 27))] for runs in (10, 20, 50, 100)
    ]
    show(["Runs", "Loss caught in 1 row", "Among 27 rows"], rows)
    alarms = []
    for name, job in {
        "Mixed success": MIXED,
        "Hard graphs": HARD,
    }.items():
        with TemporaryDirectory() as scratch:
            alarms.append([name, *false_alarms(job, Path(scratch))])
    show(["Job", f"False alarms in {RESEEDINGS}", "From the CSV files alone"], alarms)
