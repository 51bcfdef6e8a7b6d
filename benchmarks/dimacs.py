"""`memetic` on the DIMACS graphs: 5 seeds, 10 s each, stopping at the best known value."""

from statistics import median
from tempfile import TemporaryDirectory

import mcde_batch
from benchmarks.measuring import show
from benchmarks.public import dimacs_graphs
from mcde_batch.results.study import open_study


def main() -> None:
    graphs = [graph.source for graph in dimacs_graphs()]
    job = {"runs": 5, "algorithm": "memetic", "time_limit": 10, "stop_at_omega": True}
    with TemporaryDirectory() as out:
        done = mcde_batch.run(job | {"graphs": graphs}, out=out, workers=1, quiet=True)
        outcomes = open_study(done.folder, print).outcomes
    rows = [
        [
            outcome.graph.label,
            outcome.omega,
            median(outcome.scores),
            outcome.successes,
            f"{median(record.seconds for record in outcome.records):.3f}",
        ]
        for outcome in outcomes
    ]
    show(["Graph", "ω", "Median", "Runs that reached it", "Median seconds"], rows)
    reached = sum(outcome.successes >= 3 for outcome in outcomes)
    print(f"The median reaches best known on {reached} of {len(outcomes)} graphs.")
