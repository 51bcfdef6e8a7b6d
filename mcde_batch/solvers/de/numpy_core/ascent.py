"""Projected gradient ascent on each new vector, and the two penalties that keep it moving."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.draws import Bits, between, draw
from mcde_batch.solvers.de.numpy_core.objective import Values, multiply
from mcde_batch.solvers.de.settings import MOST_PULL, Settings
from mcde_batch.solvers.simplex.grid import GRID, Weights, normalise
from mcde_batch.solvers.simplex.projection import threshold
from mcde_batch.solvers.simplex.weighted import dot_in_order

Floats = NDArray[np.float32]


def ascend(
    x: Weights, keys: Bits, toll: Floats, adjacency: Any, roots: Values, settings: Settings
) -> Weights:
    """Repeat x ← project(x + η·g), where g = (A + αI)x + pull − fatigue·held − strength·toll.

    Only vertex weights pull. `held` is a running mean of x, so fatigue pushes x off the vertices
    that it has held for a while. The strength is 0 for half of the vectors, and uniform in [0, 1]
    for the rest.
    """
    alpha, eta, fatigue = map(np.float32, (settings.regularise, settings.step, settings.fatigue))
    strength = np.maximum(between(draw(keys, draws.CROWDING), -1, 2 / 2**24), 0)
    held = x >> 2
    ax = multiply(x, adjacency).astype(np.int32)
    for steps_left in range(settings.ascent, 0, -1):
        is_penalised = steps_left > settings.calm_steps
        pulled = ax + pull(x, ax, held, roots, is_penalised, settings) if len(roots) else ax
        held += (x >> 3) - (held >> 3)  # held ← held + (x − held) / 8
        gradient = _floats(pulled) + alpha * _floats(x)
        if is_penalised:
            gradient -= fatigue * _floats(held) + strength[:, None] * toll
        v = x + (eta * gradient).astype(np.int32)
        v -= threshold(v)
        y = np.maximum(v, 0)
        if not settings.line_search and steps_left == 1:
            return normalise(y)  # Ay is for the caller to evaluate
        ay = multiply(y, adjacency).astype(np.int32)
        t = line_search(y - x, v - x, ay - ax, settings) if settings.line_search else np.float32(1)
        # A is linear, so Ax follows x with no further product.
        x = x + (t * _floats(y - x)).astype(np.int32)
        ax = ax + (t * _floats(ay - ax)).astype(np.int32)
    return normalise(x)


def pull(
    x: Weights, ax: Weights, held: Weights, roots: Values, is_penalised: bool, settings: Settings
) -> Weights:
    """Return the term that weights add to the gradient: λs.

    λ = (1 − x'(A + αI)x + fatigue·x'held) / s·x. Without its share in λ, fatigue would even out x
    on a clique, and the ascent would lose sight of the weights.
    """
    total = x.sum(axis=1, dtype=np.int64)
    divisor = total * total - _dot(x, ax) - settings.regularise * _dot(x, x)
    if is_penalised:
        divisor += settings.fatigue * _dot(x, held)
    factor = np.maximum(divisor, 0) / np.maximum(dot_in_order(x, roots), 1)
    return np.minimum(factor[:, None] * roots, MOST_PULL).astype(np.int32)


def line_search(d: Weights, push: Weights, ad: Weights, settings: Settings) -> Floats:
    """Return the t ≤ 1 for which x + t·d is fittest: t = d'g / −d'(A + αI)d.

    `push` is η·g less a constant, which d'g does not notice, since d sums to 0. With weights
    this t is the best for a fixed λ, which makes the fitness rise too.
    """
    slope = _dot(d, push) / settings.step
    curvature = -(_dot(d, ad) + settings.regularise * _dot(d, d))
    t = np.ones(len(d))
    np.divide(slope, curvature, out=t, where=curvature > slope)
    return t.astype(np.float32)[:, None]


def vertex_mass(best: Weights, best_objective: float, is_weighted: bool) -> float:
    """Return 1/k, the mass of a vertex in the best clique so far: 1 − 2f, or with weights x'x."""
    if is_weighted:
        return int(np.square(best, dtype=np.int64).sum()) / GRID**2
    return 1 - 2 * best_objective


def tolls(visits: NDArray[np.int64], mass: float, settings: Settings) -> Floats:
    """Return each vertex's crowding penalty.

    toll_j = crowding · (j's share of the recent mass, where 1 is the mean) / k, at most 1.
    """
    scale = settings.crowding * len(visits) * mass * GRID
    return np.minimum(visits * (scale / max(int(visits.sum()), 1)), GRID).astype(np.float32)


def _floats(whole: Weights) -> Floats:
    return whole.astype(np.float32)


def _dot(a: Weights, b: Weights) -> NDArray[np.float64]:
    return np.einsum("ij,ij->i", a, b, dtype=np.int64).astype(np.float64)
