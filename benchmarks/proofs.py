"""Proofs of the clique numbers that the catalogue's sources leave open, by our exact search."""

import time

import mcde_batch
from benchmarks.measuring import show
from benchmarks.public import dimacs_graphs
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.suites import catalogue
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.exact.incumbent import Incumbent
from mcde_batch.solvers.exact.peeling import Peeled

GENERATED = ("2dc.1024",)
DIMACS = ("C125.9", "DSJC500.5", "p_hat700-2", "p_hat1500-1", "DSJC1000.5", "p_hat700-3", "C250.9")


def clique_number(graph: Graph) -> int:
    """Search to the end, with no limit and no knowledge of the published value."""
    best = Incumbent(Peeled.of(graph), 2**60, Stop())
    best.prove(2**60)
    assert best.optimal
    return best.size


def main() -> None:
    clique_number(mcde_batch.read_graph("queen5_5"))  # which compiles
    rows = []
    sources = {one.name: one.source for one in dimacs_graphs(DIMACS)} | {n: n for n in GENERATED}
    for name, source in sources.items():
        graph, start = mcde_batch.read_graph(source), time.process_time()
        omega, published = clique_number(graph), catalogue.benchmarks()[name.lower()].omega
        rows.append([name, published, omega, f"{time.process_time() - start:.1f} s"])
    show(["Graph", "Published", "Proved ω", "CPU"], rows)
