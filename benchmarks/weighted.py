"""`memetic` and `exact` under vertex weights, beside the best solvers of each kind.

cliquer and NetworkX are run here. The figures of MN/TS, LSCC+BMS and TSM-MWC are each from one run
on one core of another AMD EPYC, so only large ratios mean anything.
"""

import statistics
import sys
import time

import mcde_batch
from benchmarks.exact import LIMIT, cliquer, in_a_process, text
from benchmarks.measuring import show
from benchmarks.public import COLLECTION, dimacs_graphs
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.omega import known_omega
from mcde_batch.solvers.contract import NO_LIMIT

SECONDS, SEEDS = 5, range(5)
# The weights that MN/TS and LSCC+BMS had after 5 CPU seconds.
HEURISTICS = {
    "brock400_4": (3626, 3330),
    "brock800_4": (2970, 2970),
    "C1000.9": (9254, 9254),
    "C2000.9": (10903, 10648),
    "gen400_p0.9_75": (8006, 8006),
    "hamming10-4": (5129, 5129),
    "keller6": (7806, 7685),
    "MANN_a27": (12262, 12282),
    "MANN_a45": (34171, 34225),
    "p_hat1500-2": (7360, 7360),
    "p_hat1500-3": (10283, 10253),
    "in101.grf": (72724618, 70105490),
    "in201.grf": (81557742, 81324258),
    "02-12-4-6.wclq": (110, 110),
    "ref-30-40-02.clq": (107, 107),
}
# The CPU seconds of TSM-MWC's proofs.
PROOFS = {
    "brock200_1": 0.2,
    "p_hat300-3": 0.3,
    "gen200_p0.9_44": 0.6,
    "p_hat700-2": 1.1,
    "DSJC500.5": 1.4,
    "kidney-055.wclq.gz": 0.2,
    "in201.grf": 0.6,
    "ref-30-40-02.clq": 3.2,
}
NETWORKX = """
import sys, time, networkx as nx, numpy as np
saved = np.load(sys.argv[1])
graph = nx.Graph()
graph.add_nodes_from((v, {"weight": w}) for v, w in enumerate(saved["weights"].tolist()))
graph.add_edges_from(saved["edges"].tolist())
start = time.process_time()
weight = nx.max_weight_clique(graph)[1]
print(time.process_time() - start, weight)
"""


def weighted_graph(name: str) -> Graph | None:
    """Return a file with its own weights, or a DIMACS graph under mod200, if it is at hand."""
    if name.endswith((".grf", "clq", ".gz")):
        if (file := COLLECTION / "weighted" / name).exists():
            return mcde_batch.read_graph(file, weights="file")
        print(f"skipped: no {file}")
        return None
    found = dimacs_graphs([name])
    return mcde_batch.read_graph(found[0].source, weights="mod200") if found else None


def heuristics() -> None:
    rows, level, ahead = [], 0, 0
    for name, theirs in HEURISTICS.items():
        if (graph := weighted_graph(name)) is None:
            continue
        optimum = known_omega(graph, by_name=True)
        limits = {"time_limit": SECONDS, "target": optimum and optimum.value, "steps": NO_LIMIT}
        runs = [mcde_batch.solve(graph, "memetic", seed=seed, **limits) for seed in SEEDS]
        median, goal = statistics.median_low(run.score for run in runs), max(theirs)
        level, ahead = level + (median == goal), ahead + (median > goal)
        seconds = [next((at for _, at, held in r.trace if held >= goal), None) for r in runs]
        reached = sorted(at for at in seconds if at is not None)
        middle = reached[len(runs) // 2] if len(reached) > len(runs) // 2 else None
        weights = (f"{weight:,}" for weight in (*theirs, median))
        rows.append([name.partition(".wclq")[0], *weights, len(reached), text(middle)])
    show(["Graph", "MN/TS", "LSCC+BMS", "memetic", "Seeds that match", "Median seconds"], rows)
    print(f"Of {len(rows)} medians, {level} equal the better rival and {ahead} beat it.\n")


def proofs() -> None:
    rows, ratios = [], []
    for name, theirs in PROOFS.items():
        if (graph := weighted_graph(name)) is None:
            continue
        start = time.process_time()
        record = mcde_batch.solve(graph, "exact", time_limit=LIMIT)
        ours = time.process_time() - start
        assert record.optimal, f"{name} was not proved"
        networkx = in_a_process((sys.executable,), NETWORKX, graph, record.score)
        times = ours, theirs, cliquer(graph, record.score), networkx
        rows.append([name, f"{record.score:,}", *map(text, times)])
        ratios.append(ours / theirs)
    show(["Graph", "Weight", "exact", "TSM-MWC", "cliquer", "NetworkX"], rows)
    if ratios:
        ratio = statistics.geometric_mean(ratios)
        print(f"exact takes {ratio:.2f} of the time of TSM-MWC in the geometric mean.\n")


def main() -> None:
    mcde_batch.solve(mcde_batch.read_graph("myciel3", weights="mod200"), "exact")  # which compiles
    print(f"– is no answer in {LIMIT} s, no such program here, or too large weights for cliquer\n")
    proofs()
    heuristics()
