"""What is known of a graph's clique number without searching."""

from dataclasses import dataclass
from functools import cache

from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.suites.catalogue import Benchmark, benchmarks, normalise_name
from mcde_batch.graphs.suites.mod200 import known_optimum


@dataclass(frozen=True)
class Omega:
    """A graph's clique number ω, or the best lower bound on it, and who says so.

    On a weighted graph, ω is the weight of the heaviest clique.
    """

    value: int
    proved: bool  # otherwise a lower bound
    source: str  # job, formula, published, search, planted, or runs where a run beat those

    def __str__(self) -> str:
        return str(self.value) if self.proved else f"≥ {self.value}"

    def at_least(self, planted: int) -> "Omega":
        """Return this value, or the size of the planted clique if that is larger.

        A search that ran out of budget may miss a clique that is known to be there.
        """
        return Omega(planted, False, "planted") if planted > self.value else self


def known_omega(graph: Graph, formula: int | None = None, by_name: bool = False) -> Omega | None:
    """Return the family's value, else the one published for this name, V and E.

    `by_name` says that the graph was built or fetched by its name, and is not a user's file.
    Neither value holds under weights. Then only the optima under mod200 are known.
    """
    if graph.is_weighted:
        optimum = known_optimum(graph, by_name)
        return Omega(optimum, True, "published") if optimum else None
    if formula is not None:
        return Omega(formula, True, "formula")
    listed = _by_name_and_size().get((normalise_name(graph.name), graph.vertices, graph.edges))
    if listed and listed.omega and (by_name or listed.matches_files):
        return Omega(listed.omega, listed.proved, "published")
    return None


@cache
def _by_name_and_size() -> dict[tuple[str, int, int], Benchmark]:
    return {
        (normalise_name(one.name), one.vertices, one.edges): one for one in benchmarks().values()
    }
