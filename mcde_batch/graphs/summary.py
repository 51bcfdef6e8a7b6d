"""What planning needs to know of a graph, so that the graph itself need not stay in memory."""

from dataclasses import dataclass
from typing import Self

from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.suites.families import LoadedGraph


@dataclass(frozen=True)
class GraphSummary:
    """The facts of one graph. The fields that a Graph has too mean the same here."""

    name: str
    vertices: int
    edges: int
    largest_degree: int
    fingerprint: str
    labels_digest: str
    notes: tuple[str, ...]
    read_as: str
    omega: Omega | None  # as far as it is known without a search, and without the job
    parts: tuple[int, ...]  # of a chain
    planted: int
    is_weighted: bool = False

    @classmethod
    def of(cls, made: LoadedGraph) -> Self:
        """Summarise a graph that has been read or built."""
        graph = made.graph
        return cls(
            name=graph.name,
            vertices=graph.vertices,
            edges=graph.edges,
            largest_degree=int(graph.degrees.max()),
            fingerprint=graph.fingerprint,
            labels_digest=graph.labels_digest,
            notes=graph.notes,
            read_as=graph.read_as,
            omega=made.known_omega(),
            parts=made.parts,
            planted=made.planted,
            is_weighted=graph.is_weighted,
        )

    @property
    def memory(self) -> int:
        """Roughly the graph's bytes: both arcs of each edge, and a name for each vertex."""
        return 8 * self.edges + 64 * self.vertices
