"""What the DE adds to `memetic`: the hardest graphs, 40 seeds, 1 s a run."""

from statistics import fmean
from tempfile import TemporaryDirectory

import mcde_batch
from benchmarks.measuring import show
from benchmarks.public import dimacs_graphs
from mcde_batch.results.study import open_study

GRAPHS = ("brock800_2", "brock800_4", "C1000.9", "C2000.9", "keller6", "MANN_a45", "MANN_a81")
# Their steps and evaluations cannot be compared, so the equal budget is one of time.
ALGORITHMS = [
    {"name": "memetic"},
    {"name": "memetic", "label": "restarts", "evolve": False},
    {"name": "de", "ng": 10**9},
]


def main() -> None:
    if not (graphs := [graph.source for graph in dimacs_graphs(GRAPHS)]):
        return
    job = {"runs": 40, "algorithms": ALGORITHMS, "time_limit": 1, "stop_at_omega": True}
    with TemporaryDirectory() as out:
        done = mcde_batch.run(job | {"graphs": graphs}, out=out, quiet=True)
        study = open_study(done.folder, print)
        comparison = (done.folder / "comparison.md").read_text("utf-8")
    rows = [
        [graph[0].graph.label, graph[0].omega]
        + [f"{fmean(outcome.scores):.2f} ({outcome.successes})" for outcome in graph]
        for graph in study.graphs
    ]
    show(["Graph", "ω", *study.algorithms], rows)
    print(comparison)
