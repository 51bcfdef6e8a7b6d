"""The arrays of one run. Python allocates them, and the kernel allocates nothing."""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, float64, int32, int64
from numpy.typing import NDArray

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.quantiles import CAUCHY, quantiles
from mcde_batch.solvers.de.settings import JADE, ONE, Settings, archive_capacity
from mcde_batch.solvers.de.strategies import ROLES
from mcde_batch.solvers.jit.lanes import aligned
from mcde_batch.solvers.simplex.curve import BINS
from mcde_batch.solvers.simplex.grid import WIDTH, Weights

VALUE, FITNESS = range(2)  # the rows of `scores`
STALLED, OWN_F, OWN_CR, CHANGED = range(4)  # of `traits`; CHANGED since `parents` was copied
MEAN_F, MEAN_CR, FIRST_ENTRY = range(3)  # the columns of `means`
# The rows of `lanes` that follow those of the roles. From SPARE on, any step may use them.
KEYS, F, CR, CHOSEN, SPARE = range(len(ROLES), len(ROLES) + 5)
Y, AX, AY, PULLED, PUSH, HELD, LISTED, CANDIDATES = range(8)  # the rows of `work`

_NUMBERS = {
    "n": int64,  # vertices
    "run": np.uint64,
    "shift": int64,
    "generation": int64,
    "evaluations": int64,
    "size": int64,  # of the population
    "archived": int64,
    "best_objective": float64,
    "peak": float64,  # the best fitness since the last restart
    "stagnant": int64,
    "bin": int64,  # of the curve
    "next_pair": int64,
    # Sums over a generation's winners:
    "w": float64,
    "w_f": float64,
    "w_f_f": float64,
    "w_cr": float64,
    "w_cr_cr": float64,
}
# Records reach compiled code as one pointer, which is quick to compile and to pass.
NOW = np.dtype(list(_NUMBERS.items()))
SETTINGS = np.dtype(
    [(name, float64 if kind is float else int64) for name, kind in Settings.__annotations__.items()]
)
Now = Any  # a record of NOW: the run's counters and running sums, which the kernel updates


class State(NamedTuple):
    """A population, what its parts remember, and room to work in."""

    blocks: Weights  # [block, component, lane]
    scores: NDArray[float64]  # [row, vector]
    traits: NDArray[int32]  # [row, vector]
    parents: Weights  # the last generation with a row for each vector, and then the archive
    best: Weights
    curve: NDArray[float64]  # evaluations and best objective, in each bin of `simplex/curve.py`
    means: NDArray[float64]  # FIRST_ENTRY is the first Cauchy quantile that gives an F above 0
    quantiles: NDArray[int32]
    order: NDArray[int32]  # vectors by rank
    lanes: NDArray[int32]  # [block, row, lane], for each trial: who plays each role, F, CR, …
    factors: NDArray[float32]  # [block, lane]: F again, as a float
    u: Weights  # the block of new vectors, and one more row of zeros
    tile: Weights  # 16 components of each
    gains: NDArray[float64]  # how much fitter each is than its parent
    rows: Weights  # for the ascent: a row for each
    strengths: NDArray[float32]  # how much each heeds the tolls
    work: NDArray[int32]  # for the ascent of one vector
    visits: NDArray[int64]
    toll: NDArray[float32]


class Weighting(NamedTuple):
    """What the kernel knows of a graph's vertex weights."""

    roots: NDArray[float64]  # s = √w, with zeros to fill up the last run of 16


def round_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def new_state(vertices: int, settings: Settings) -> State:
    """Allocate the arrays of a run, with every vector stalled so that it will be drawn."""
    places, n = round_up(settings.np, WIDTH), round_up(vertices, WIDTH)
    archive = archive_capacity(settings, settings.np) + settings.np if settings.archive_size else 0
    ascent_width = round_up(vertices, 4 * WIDTH) if settings.ascent else 0
    blocks, traits, parents, lanes, u, tile, rows, work = aligned(
        (places // WIDTH, n, WIDTH),
        (CHANGED + 1, places),
        (places + archive, n),
        (places // WIDTH, SPARE + len(draws.DONORS), WIDTH),
        (n + 1, WIDTH),
        (WIDTH, WIDTH),
        (WIDTH if settings.ascent else 0, n),
        (CANDIDATES + 1, ascent_width),
    )
    traits[STALLED] = settings.limit  # so that generation 0 draws every vector
    table, means = np.zeros((0, 0), int32), np.zeros((settings.memory, 3))
    if settings.adapt >= JADE:
        table = quantiles()
        means[:] = ONE / 2, ONE / 2, table[CAUCHY].searchsorted(-ONE // 2, side="right")
    return State(
        blocks=blocks,
        scores=np.full((FITNESS + 1, places), -1.0),
        traits=traits,
        parents=parents,
        best=np.zeros(vertices, int32),
        curve=np.zeros((BINS, 2)),
        means=means,
        quantiles=table,
        order=np.zeros(places, int32),
        lanes=lanes,
        factors=np.zeros((places // WIDTH, WIDTH), float32),
        u=u,
        tile=tile,
        gains=np.zeros(WIDTH),
        rows=rows,
        strengths=np.zeros(WIDTH, float32),
        work=work,
        visits=np.zeros(ascent_width, int64),
        toll=np.zeros(ascent_width, float32),
    )


def new_now(vertices: int, settings: Settings, seed: int) -> Now:
    """Return the record of a run's counters and running sums, before its first generation."""
    first = dict.fromkeys(_NUMBERS, 0) | {
        "n": vertices,
        "run": draws.run_key(seed),
        "shift": draws.initial_shift(vertices),
        "generation": -1,
        "size": settings.np,
        "best_objective": -1,
        "peak": -1,
    }
    return np.array([tuple(first.values())], NOW)[0]
