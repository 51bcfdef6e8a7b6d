"""`exact` beside the released prover and cliquer, and its list of maximum cliques beside igraph's.

The figures are CPU seconds on one core. Ours and the released prover's leave out reading the graph
and loading the kernels. cliquer's include reading its file.
"""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import mcde_batch
from benchmarks.measuring import show
from benchmarks.public import COLLECTION, dimacs_graphs, sparse_files
from benchmarks.released import released_python
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.external.command.graph_formats import write_dimacs

LIMIT = 20  # seconds for each solver on each graph
HARD = ("gen400_p0.9_55", "gen400_p0.9_65", "frb30-15-1", "MANN_a45")
DENSE = (
    "gen200_p0.9_44",
    "gen400_p0.9_75",
    "gnp150_0.9_seed1",
    "gnp200_0.9_seed1",
    "gnp250_0.8_seed1",
)
OTHERS = (
    "gnp300_0.7_seed1",
    "brock200_4",
    "p_hat700-2",
    "DSJC500.5",
    "p_hat1500-1",
    "gnp1500_0.3_seed1",
    "gnp5000_0.1_seed1",
)
LISTED = (
    "hamming8-4",
    "johnson16-2-4",
    "keller4",
    "brock200_4",
    "gnp300_0.6_seed1",
    "gnp1000_0.3_seed1",
)

# Each of these reads the graph from arrays, and prints its seconds and its answer.
RELEASED = """
import sys, time, numpy as np
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.exact.incumbent import Incumbent
from mcde_batch.solvers.exact.peeling import Peeled

def prove(graph):
    start, best = time.process_time(), Incumbent(Peeled.of(graph), 2**60, Stop(float(sys.argv[2])))
    best.prove(2**60)
    return (time.process_time() - start, best.size) if best.optimal else ()

prove(Graph.from_edges(5, [0, 1, 2, 3, 4], [1, 2, 3, 4, 0]))
saved = np.load(sys.argv[1])
print(*prove(Graph.from_edges(int(saved["vertices"]), *saved["edges"].T)))
"""
IGRAPH = """
import sys, time, igraph, numpy as np
saved = np.load(sys.argv[1])
graph, start = igraph.Graph(int(saved["vertices"]), saved["edges"].tolist()), time.process_time()
count = len(graph.largest_cliques())
print(time.process_time() - start, count)
"""


def graphs(names: tuple[str, ...]) -> dict[str, Graph]:
    """Return those of the graphs that are generated, or at hand."""
    found = {}
    for name in names:
        if name.startswith("gnp"):
            found[name] = mcde_batch.read_graph(name)
        elif name.startswith("frb"):
            for file in COLLECTION.glob(f"formats/{name}.mis"):
                found[name] = mcde_batch.read_graph(file, complement=True)
        else:
            for one in dimacs_graphs([name]):
                found[name] = mcde_batch.read_graph(one.source)
    return found


def in_a_process(
    python: tuple[str, ...] | None, code: str, graph: Graph, answer: int
) -> float | None:
    """Return the seconds that the code reports, or None if it has no answer in time."""
    if python is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        file, weights = Path(folder, "graph.npz"), [] if graph.weights is None else graph.weights
        np.savez(file, vertices=graph.vertices, edges=graph.edge_array(), weights=weights)
        command = [*python, "-c", code, str(file), str(LIMIT)]
        try:
            words = subprocess.check_output(command, text=True, timeout=LIMIT + 15).split()
        except subprocess.TimeoutExpired:
            return None
    assert not words or int(words[1]) == answer, "the solvers disagree"
    return float(words[0]) if words and float(words[0]) < LIMIT else None


def cliquer(graph: Graph, omega: int) -> float | None:
    if not shutil.which("cliquer") or graph.vertices > 30_000:  # it keeps the whole matrix
        return None
    if graph.score(range(graph.vertices)) >= 2**31:  # it adds in 32 bits
        return None
    with tempfile.NamedTemporaryFile("w", suffix=".clq") as file:
        write_dimacs(graph, file)
        file.flush()
        mode = [] if graph.is_weighted else ["-u"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        try:
            output = subprocess.check_output(
                ["cliquer", "-q", "-q", *mode, file.name], timeout=LIMIT
            )
        except subprocess.TimeoutExpired:
            return None
    assert b"weight=%d:" % omega in output, "the solvers disagree"
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def text(seconds: float | None) -> str:
    return "–" if seconds is None else f"{seconds:.3f}" if seconds < 1 else f"{seconds:.1f}"


def proofs() -> None:
    sparse = {file.name: mcde_batch.read_graph(file) for file in sparse_files()}
    rows, gains = [], {}
    for name, graph in (graphs((*HARD, *DENSE, *OTHERS)) | sparse).items():
        start = time.process_time()
        record = mcde_batch.solve(graph, "exact", time_limit=LIMIT)
        ours = time.process_time() - start
        assert record.optimal, f"{name} was not proved"
        released = in_a_process(released_python(), RELEASED, graph, record.size)
        rows.append([name, record.size, *map(text, (ours, released, cliquer(graph, record.size)))])
        if released and name in DENSE:
            gains[name] = released / ours
    show(["Graph", "ω", "exact", "Released prover", "cliquer"], rows)
    if gains:
        gain = statistics.geometric_mean(gains.values())
        print(f"On {', '.join(gains)}, exact is {gain:.1f} times as fast in the geometric mean.\n")


def lists() -> None:
    rows = []
    for name, graph in graphs(LISTED).items():
        start = time.process_time()
        count = len(list(mcde_batch.maximum_cliques(graph)))
        ours = time.process_time() - start
        theirs = in_a_process((sys.executable,), IGRAPH, graph, count)
        rows.append([name, f"{count:,}", text(ours), text(theirs)])
    show(["Graph", "Maximum cliques", "maximum_cliques", "igraph"], rows)


def main() -> None:
    warnings.simplefilter("ignore", mcde_batch.McdeWarning)  # of loops in the sparse files
    list(mcde_batch.maximum_cliques("myciel3"))  # which compiles
    print(f"– is no answer in {LIMIT} s, or no such program here\n")
    proofs()
    lists()
