"""Seeded graphs of many kinds, and a search that shares nothing with ours to check them by."""

import networkx as nx
import numpy as np
from support import WEIGHT_KINDS, weights_of_kind

from mcde_batch.graphs.graph import Graph


def maximum_cliques(graph):
    """Try each vertex in and out, and prune only where too few candidates are left."""
    rows = [sum(1 << v for v in graph.neighbours(u).tolist()) for u in range(graph.vertices)]
    best = [()]

    def extend(clique, candidates):
        if len(clique) > len(best[0]):
            best.clear()
        if not best or len(clique) == len(best[0]):
            best.append(clique)
        while candidates and len(clique) + candidates.bit_count() >= len(best[0]):
            v = (candidates & -candidates).bit_length() - 1
            candidates &= candidates - 1
            extend((*clique, v), candidates & rows[v])

    extend((), (1 << graph.vertices) - 1)
    return sorted(best)


def heaviest_cliques(graph):
    """The same with weights, in Python's own integers. It prunes by the weight that is left."""
    rows = [set(graph.neighbours(u).tolist()) for u in range(graph.vertices)]
    weights, most, best = graph.weights.tolist(), 0, []

    def extend(clique, weight, candidates):
        nonlocal most, best
        if weight >= most:
            most, best = weight, [clique, *(best if weight == most else [])]
        left = sum(weights[v] for v in candidates)
        for k, v in enumerate(candidates):
            if weight + left < most:
                return
            later = [u for u in candidates[k + 1 :] if u in rows[v]]
            extend((*clique, v), weight + weights[v], later)
            left -= weights[v]

    extend((), 0, list(range(graph.vertices)))
    return sorted(best)


def seeded_weighted_graph(seed):
    """Each kind of graph meets each kind of weights within 48 seeds."""
    graph, kind = seeded_graph(seed), WEIGHT_KINDS[seed // 8 % len(WEIGHT_KINDS)]
    return graph.with_weights(weights_of_kind(kind, graph.vertices, np.random.default_rng(seed)))


def random_matrix(rng, n, p):
    return np.triu(rng.random((n, n)) < p, 1)


def seeded_graph(seed):
    """Return a graph on which the plain search is quick. The seed also chooses the kind."""
    rng = np.random.default_rng(seed)
    kind, p = seed % 8, rng.random()
    if kind == 0:  # with the empty and the complete graphs
        matrix = random_matrix(rng, rng.integers(1, 24), rng.choice([0, 1, p, p]))
    elif kind in (1, 2):
        matrix = random_matrix(rng, rng.integers(20, 31), 0.6 + 0.35 * p)
    elif kind == 3:  # about one or two words
        matrix = random_matrix(rng, rng.choice([63, 64, 65, 127, 128, 129]), 0.35 * p)
    elif kind == 4:  # disconnected
        sides = rng.integers(4, size=56)
        matrix = random_matrix(rng, 56, 0.5 + p / 2) & (sides[:, None] == sides)
    elif kind == 5:  # regular
        regular = nx.random_regular_graph(int(rng.integers(2, 7)), 26, seed=seed)
        matrix = nx.to_numpy_array(regular, dtype=bool) ^ (p < 0.7)
    elif kind == 6:  # a few independent sets, as in BHOSLIB
        sets = rng.permutation(np.arange(32) % 8)
        matrix = random_matrix(rng, 32, 0.6 + 0.3 * p) & (sets[:, None] != sets)
    else:  # a root with one or two words of later neighbours, since the core is bipartite
        half = rng.choice([62, 63, 64, 65, 127, 128, 129])
        sides = np.arange(2 * half) < half
        matrix = (sides[:, None] != sides) | random_matrix(rng, 2 * half, 0.015 * p)
        matrix = matrix if seed % 256 == 7 else random_matrix(rng, 45, 0.4 + 0.25 * p)
    return Graph.from_dense(matrix)
