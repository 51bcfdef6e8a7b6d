"""`info`: a graph's size, its weights and its ω."""

import json

from mcde_batch.commands.graph_argument import Say
from mcde_batch.commands.solve import run_in_this_process
from mcde_batch.execution.worker.messages import search_assignment
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.suites.families import LoadedGraph

_SOURCES = {
    "formula": "by the family's formula",
    "published": "published for this name, V and E",
    "search": "by search",
    "planted": "the planted clique",
}
_WEIGHTED_SOURCES = {"published": "known for this graph under mod200"}


def describe_graph(made: LoadedGraph, as_json: bool, say: Say) -> str:
    """Return the lines that `info` prints, after a search for ω if it is not known."""
    graph, weights = made.graph, made.graph.weights
    if (omega := made.known_omega()) is None:
        found = run_in_this_process(search_assignment(graph, graph.name), graph, 0, say)
        omega = Omega(found.score, found.optimal, "search").at_least(made.planted)
    facts = {"name": graph.name, "vertices": graph.vertices, "edges": graph.edges}
    if as_json:
        facts |= {"omega": omega.value, "omega_proved": omega.proved, "omega_source": omega.source}
        facts |= {} if weights is None else {"total_weight": int(weights.sum())}
        return json.dumps(
            facts | {"fingerprint": graph.fingerprint, "read_as": graph.read_as or None}
        )
    pairs = graph.vertices * (graph.vertices - 1) // 2
    facts["density"] = f"{graph.edges / max(pairs, 1):.3g}"
    basis = _SOURCES[omega.source]
    if weights is not None:
        facts["weights"] = f"{weights.min()} to {weights.max()}, {weights.sum()} in all"
        basis = f"the weight of the heaviest clique, {_WEIGHTED_SOURCES.get(omega.source, basis)}"
    facts["ω"] = f"{omega} ({basis}{'' if omega.proved else ', not proved'})"
    facts["fingerprint"] = graph.fingerprint
    lines = [f"{name:<12}{value}" for name, value in facts.items()]
    return "\n".join([*lines, f"read as {graph.read_as}"] if graph.read_as else lines)
