"""The proved optima of DIMACS graphs when vertex i, from 1, weighs (i mod 200) + 1.

`mod200_optima.csv` has each with its source. An optimum depends on how the vertices are numbered,
so a file's name, V and E are not enough. The graph must be the one that was built or fetched by
that name, or have the fingerprint that is listed for it.
"""

import csv
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.suites.catalogue import benchmark

FILE = Path(__file__).with_name("mod200_optima.csv")


def mod200_weights(numbers: Iterable[int]) -> list[int]:
    """Return the weights of the vertices that have these numbers, counted from 1."""
    return [i % 200 + 1 for i in numbers]


def known_optimum(graph: Graph, by_name: bool) -> int | None:
    """Return the weight of a weighted graph's heaviest clique, if it is listed."""
    usual = mod200_weights(range(1, graph.vertices + 1))
    if graph.weights is None or not np.array_equal(graph.weights, usual):
        return None
    listed = benchmark(graph.name) if by_name else None
    if listed and (listed.vertices, listed.edges) != (graph.vertices, graph.edges):
        listed = None
    for row in _rows():
        if row["fingerprint"] == graph.fingerprint or (listed and row["name"] == listed.name):
            return int(row["weight"])
    return None


@cache
def _rows() -> list[dict[str, str]]:
    with FILE.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
