"""What `de-plus` and plain `de` find under vertex weights. No figure depends on the machine.

The weighted ascent was tuned on seeds from 1000 up, given straight to the solver. These runs take
their seeds from a job, as a user's do.
"""

import csv
from collections import Counter
from statistics import median
from typing import Any

from benchmarks.de_plus import study
from benchmarks.measuring import show
from benchmarks.public import COLLECTION, dimacs_graphs

ALGORITHMS = ["de-plus", "de"]


def compare(graphs: list[Any], weights: str) -> None:
    """Print each algorithm's median weight and successes, in 5 runs of 10⁵ evaluations."""
    (section,) = study(graphs, ALGORITHMS, runs=5, evaluations=10**5, weights=weights).sections
    rows, reached = [], Counter[str]()
    for outcomes in zip(*(section.by_algorithm[name] for name in ALGORITHMS), strict=True):
        row = [outcomes[0].graph.label, f"{outcomes[0].omega.value:,}"]
        for name, outcome in zip(ALGORITHMS, outcomes, strict=True):
            row += [f"{median(outcome.scores):,}", str(outcome.successes)]
            reached[name] += outcome.successes >= 3
        rows.append(row)
    show(["Graph", "Optimum", "de-plus", "NS of 5", "de", "NS of 5"], rows)
    for name in ALGORITHMS:
        print(f"The median of {name} reaches the optimum on {reached[name]} of {len(rows)}.")
    print()


def main() -> None:
    if small := [graph.source for graph in dimacs_graphs() if graph.vertices <= 300]:
        compare(small, "mod200")
    listing = COLLECTION / "weighted/expected.csv"
    if not listing.exists():
        print(f"skipped: no {listing} (MCDE_SHARED names the folder above graphs/)")
        return
    rows = csv.DictReader(listing.read_text().splitlines())
    proved = {row["file"]: int(row["weight"]) for row in rows if row["proved"] == "yes"}
    entries = [{"file": str(listing.with_name(f)), "omega": w} for f, w in proved.items()]
    compare(entries, "file")
