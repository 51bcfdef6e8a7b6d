"""Projected gradient ascent, one vector at a time. Here a lane is a component.

An ascending vector soon has few non-zero components, and a step costs only their rows of A.
"""

from numpy import float32, float64, int32, int64
from numpy.typing import NDArray

from mcde_batch.solvers.de.numba_core.state import (
    AX,
    AY,
    CANDIDATES,
    HELD,
    LISTED,
    PULLED,
    PUSH,
    Now,
    State,
    Weighting,
    Y,
)
from mcde_batch.solvers.de.settings import MOST_PULL, Settings
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import cast, larger, load, products, smaller, store, total
from mcde_batch.solvers.simplex.grid import GRID, WIDTH, Weights
from mcde_batch.solvers.simplex.product import Neighbours, list_above, multiply

_OUT_OF_REACH = -(2**30)  # for the components that only fill up the last run of 16


@step
def threshold(
    v: Weights, support: NDArray[int32], count: int, candidates: NDArray[int32], runs: int
) -> int:
    """Return the projection's τ (see `simplex/projection.py`), by Newton's method from below.

    Any set of components gives a lower bound, and the last support gives a close one.
    """
    excess = -GRID
    for s in range(count):
        excess += v[support[s]]
    tau = excess // count
    count = list_above(candidates, v, tau, runs)
    while True:
        excess, kept = -GRID, 0
        for c in range(count):
            j = candidates[c]
            rest = larger(v[j] - tau, 0)
            candidates[kept] = j
            excess += rest
            kept += smaller(rest, 1)
        if excess < kept:
            return tau
        tau, count = tau + excess // kept, kept


@step
def line_search(x: Weights, work: NDArray[int32], runs: int, settings: Settings) -> float32:
    """Return the t ≤ 1 for which x + t·d is fittest: t = d'g / −d'(A + αI)d, with d = y − x."""
    d_push = d_ad = d_d = cast(0, int64)
    for k in range(runs):
        d = load(work[Y], k) - load(x, k)
        d_push += products(d, load(work[PUSH], k) - load(x, k))
        d_ad += products(d, load(work[AY], k) - load(work[AX], k))
        d_d += products(d, d)
    slope = float(total(d_push)) / settings.step
    curvature = -(float(total(d_ad)) + settings.regularise * float(total(d_d)))
    return float32(slope / curvature if curvature > slope else 1.0)


@routine
def add_pull(
    x: Weights,
    roots: NDArray[float64],
    work: NDArray[int32],
    is_penalised: bool,
    settings: Settings,
) -> None:
    """work[PULLED] ← Ax + λs, with λ = (1 − x'(A + αI)x + fatigue·x'held) / s·x."""
    ax, support, runs = work[AX], work[CANDIDATES], len(x) // WIDTH
    mass, x_ax, x_x, x_held, s_x = 0, 0, 0, 0, 0.0
    for place in range(list_above(support, x, 0, runs)):
        j = support[place]
        mass += x[j]
        x_ax += x[j] * ax[j]
        x_x += x[j] * x[j]
        x_held += x[j] * work[HELD, j]
        s_x += x[j] * roots[j]
    divisor = mass * mass - x_ax - settings.regularise * x_x
    if is_penalised:
        divisor += settings.fatigue * x_held
    factor = larger(divisor, 0.0) / larger(s_x, 1.0)
    for k in range(runs):
        pull = cast(smaller(factor * load(roots, k), MOST_PULL), int32)
        store(work[PULLED], k, load(ax, k) + pull)


@routine
def ascend(
    x: Weights,
    strength: float32,
    toll: NDArray[float32],
    weighting: Weighting | None,
    work: NDArray[int32],
    graph: Neighbours,
    n: int,
    settings: Settings,
) -> None:
    """Repeat x ← project(x + η·g), where g = (A + αI)x + pull − fatigue·held − strength·toll."""
    y, ax, ay, v, held, support = work[Y], work[AX], work[AY], work[PUSH], work[HELD], work[LISTED]
    alpha, eta, fatigue = settings.regularise, settings.step, settings.fatigue
    runs, pulled = len(x) // WIDTH, work[AX if weighting is None else PULLED]
    for k in range(runs):
        store(held, k, load(x, k) >> 2)
    count = multiply(ax, support, x, graph, runs)
    for steps_left in range(settings.ascent, 0, -1):
        is_penalised = steps_left > settings.calm_steps
        if weighting is not None:
            add_pull(x, weighting.roots, work, is_penalised, settings)
        for k in range(runs):
            weight, h = load(x, k), load(held, k)
            h += (weight >> 3) - (h >> 3)
            store(held, k, h)
            gradient = cast(load(pulled, k), float32) + alpha * cast(weight, float32)
            if is_penalised:
                gradient = gradient - (fatigue * cast(h, float32) + strength * load(toll, k))
            store(v, k, weight + cast(eta * gradient, int32))
        for j in range(n, len(x)):
            v[j] = _OUT_OF_REACH
        tau = threshold(v, support, count, work[CANDIDATES], runs)
        for k in range(runs):
            store(v, k, load(v, k) - tau)
            store(y, k, larger(load(v, k), 0))
        if settings.line_search or steps_left > 1:
            count = multiply(ay, support, y, graph, runs)
        t = line_search(x, work, runs, settings) if settings.line_search else float32(1)
        for k in range(runs):
            store(x, k, load(x, k) + cast(t * cast(load(y, k) - load(x, k), float32), int32))
            store(ax, k, load(ax, k) + cast(t * cast(load(ay, k) - load(ax, k), float32), int32))


@step
def vertex_mass(state: State, weighting: Weighting | None, now: Now) -> float:
    """Return 1/k, the mass of a vertex in the best clique so far: 1 − 2f, or with weights x'x."""
    if weighting is None:
        return 1 - 2 * now.best_objective
    squares = 0
    for j in range(now.n):
        squares += state.best[j] * state.best[j]
    return squares / (GRID * GRID)


@step
def set_tolls(state: State, weighting: Weighting | None, now: Now, settings: Settings) -> None:
    """Update each vertex's crowding penalty, and let the old visits fade.

    toll_j = crowding · (j's share of the recent mass, where 1 is the mean) / k, at most 1.
    """
    toll, visits, all_visits = state.toll, state.visits, 0
    for j in range(now.n):
        all_visits += visits[j]
    scale = (
        settings.crowding
        * now.n
        * vertex_mass(state, weighting, now)
        * GRID
        / larger(all_visits, 1)
    )
    for j in range(now.n):
        toll[j] = smaller(visits[j] * scale, GRID)
        visits[j] -= visits[j] >> 5  # old visits fade
