"""Large sparse graphs: one `solve` each, from the command's start to its end."""

import json

from benchmarks.measuring import MCDE, measure, show
from benchmarks.public import sparse_files


def main() -> None:
    files = sparse_files()
    million = "gnp1000000_2e-05_planted30"
    cases = [(million, "memetic", "none"), (million, "memetic", "mod200")]
    cases += [(million.removesuffix("_planted30"), "memetic", "mod200")]
    cases += [(str(file), "memetic", "none") for file in files]
    cases += [(str(file), "de", "none") for file in files if file.name == "CA-CondMat.txt"]
    for algorithm, weights in (("de", "none"), ("memetic", "none"), ("memetic", "mod200")):
        measure(*MCDE, "solve", "myciel3", "--algorithm", algorithm, "--weights", weights)
    rows = []
    for graph, algorithm, weights in cases:
        usage = measure(
            *MCDE, "solve", graph, "--algorithm", algorithm, "--weights", weights, "--json"
        )
        run = json.loads(usage.output)
        size = str(run["size"]) if weights == "none" else f"weight {run['weight']} ({weights})"
        size += ", proved" if run["optimal"] else ""
        times = [f"{run['seconds']:.3f} s", f"{usage.seconds:.1f} s"]
        rows.append([run["graph"], algorithm, size, *times, f"{usage.megabytes:.0f} MB"])
    show(["Graph", "Algorithm", "Clique", "Search", "Command", "Memory"], rows)
