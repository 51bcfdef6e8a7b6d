"""The objective on a graph with vertex weights w: h(x) = (s·x)² / (1 − x'Ax), where s = √w.

Its maximum is the weight of a heaviest clique, at x ∝ s on that clique. It is made from the value
f = x'Ax / 2 and one dot product. That is added up in the order of the vertices, by every core, so
h has the same bits on any CPU.
"""

from math import sqrt

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.simplex.grid import Weights

Floats = NDArray[np.float64]

LEAST_DIVISOR = 2.0**-53  # 1 − x'(A + αI)x is positive, but can round to 0 if α is next to 1


def roots_of(graph: Graph) -> Floats:
    """Return s, or an empty array if the graph has no weights.

    s is a little less than √w, so that rounding cannot lift h(x) above the weight that x decodes
    to. Decoding has under V steps, and s·x stays within √V times its last value, so all roundings
    of s·x and h come to less than 16·V·√V·2⁻⁵³ of √h.
    """
    if graph.weights is None:
        return np.zeros(0)
    return np.sqrt(graph.weights) * (1 - graph.vertices * sqrt(graph.vertices) * 2.0**-49)


def dot_in_order(x: Weights, roots: Floats) -> Floats:
    """Return s·x for each row, added from left to right. `@` chooses an order of its own."""
    return np.add.accumulate(x * roots, axis=1)[:, -1]


def weighted(x: Weights, f: Floats, roots: Floats) -> Floats:
    """Return h = (s·x)² / (1 − 2f) for each row, from its plain or its regularised value f."""
    mean_root = dot_in_order(x, roots) / np.maximum(x.sum(axis=1), 1)
    return mean_root * mean_root / np.maximum(1 - 2 * f, LEAST_DIVISOR)
