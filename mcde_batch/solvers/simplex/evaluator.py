"""The Motzkin–Straus problem as a function that any optimiser can minimise.

One object owns the count, the best vector and the trace, so no optimiser can miscount or score
itself. A vector is put on `de`'s integer grid, where f(x) = x'Ax / 2(Σx)² is exact but for its
last division. So the compiled core and the NumPy one give the same bits, on any CPU. On a graph
with vertex weights the objective is h, of `weighted.py`.
"""

import inspect
import math
import os
import traceback
from collections.abc import Callable
from functools import cache, lru_cache
from threading import Lock
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcde_batch.errors import RunError
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import (
    Answer,
    Backend,
    SetupError,
    Stop,
    TimedOut,
)
from mcde_batch.solvers.simplex.curve import Point, bin_of, last_in_each_bin
from mcde_batch.solvers.simplex.decode import decode
from mcde_batch.solvers.simplex.grid import GRID, WIDTH, Weights
from mcde_batch.solvers.simplex.guarantee import guarantee_for
from mcde_batch.solvers.simplex.sums import sums_of
from mcde_batch.solvers.simplex.weighted import Floats, roots_of, weighted

# Components are first whole multiples of 2^-36 of the largest, so that their sum is exact.
_FINE = float(1 << 36)
_ONE_PROCESS = (
    "the problem cannot go to another process, where its evaluations would not be counted; "
    "use one worker in the optimiser, since mcde-batch makes the runs in parallel"
)
_TRANSPOSE = (
    "problem(x) takes a vector in each row, and SciPy's vectorized=True puts one in each column; "
    "pass its transpose, x.T, as in lambda x: problem(x.T)"
)


class RunOver(BaseException):
    """Ends an optimiser's run from inside a call. `except Exception` does not catch it."""


class Problem:
    """What an optimiser is given: call it with a vector, or with a matrix of one vector a row.

    The value to minimise is −f, after clipping negatives and scaling the vector to sum to 1. On a
    graph with vertex weights it is −h, whose minimum is minus the weight of a heaviest clique.

    >>> path = Graph.from_edges(3, [0, 1], [1, 2])
    >>> problem = Problem(path, budget=10, stop=Stop(), backend="numpy")
    >>> problem([3, 3, -1]), problem([[1, 0, 1], [0, 1, 1]]).tolist(), problem.evaluations
    (-0.25, [0.0, -0.25], 3)
    """

    def __init__(self, graph: Graph, budget: int, stop: Stop, backend: Backend) -> None:
        self._graph, self._budget, self._stop, self._backend = graph, budget, stop, backend
        self._objective = objective_of(graph, backend)
        self._shape = (graph.vertices,)
        self._doubtful_shape: tuple[int, int] | None = (graph.vertices, graph.vertices)
        self.refusal: tuple[ValueError, RunError] | None = None  # what a call raised, and why
        self._lock, self._process = Lock(), os.getpid()
        self._count = 0
        self._last = budget  # the count at which the run is over; reaching the target lowers it
        self._best, self._best_value = np.zeros(graph.vertices), -1.0
        self._guarantee = guarantee_for(graph, stop)
        self._curve: dict[int, Point] = {}  # the last improvement in each of the curve's bins
        self._ended = False

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def dimension(self) -> int:
        return self._graph.vertices

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(0.0, 1.0)] * self.dimension

    @property
    def budget(self) -> int:
        return self._budget

    @property
    def evaluations(self) -> int:
        """The count so far."""
        return self._count

    @property
    def ended(self) -> bool:
        """Whether a call has raised RunOver."""
        return self._ended

    def __call__(self, x: ArrayLike) -> Any:
        """Return a float for a vector, and an array of them for a matrix."""
        # A copy, so that the compiled core always meets one layout, and the best can be kept.
        points = np.array(x, np.float64, order="C")
        if points.shape[-1:] != self._shape or points.ndim > 2:
            self._refuse(self._wrong_shape_error(points.shape))
        if points.shape == self._doubtful_shape:
            if _are_scipys_columns(points):
                self._refuse(SetupError(_TRANSPOSE))
            if not _are_correlated(points, points.T):  # or else the look could tell nothing
                self._doubtful_shape = None
        if os.getpid() != self._process:
            raise SetupError(_ONE_PROCESS)
        with self._lock:
            # However short the time limit, the first call is answered: a run needs a best vector.
            if self._count >= self._last or (self._count and self._stop.due()):
                self._end()
            if points.ndim == 2:
                return 0.0 - self._evaluate_rows(points)
            value = self._objective(points[None]).item()
            self._count += 1
            if value > self._best_value:
                self._record_best(points, value)
            return 0.0 - value

    def _evaluate_rows(self, points: Floats) -> Floats:
        """Count the rows in order, exactly as if each had been a call of its own."""
        start = self._count
        values = self._objective(points[: self._last - start])
        for row in np.flatnonzero(values > self._best_value).tolist():
            if values[row] > self._best_value and start + row < self._last:
                self._count = start + row + 1
                self._record_best(points[row].copy(), float(values[row]))
        self._count = min(start + len(points), self._last)
        if start + len(points) > self._last:
            self._end()
        return values

    def _record_best(self, point: Floats, value: float) -> None:
        """Keep a new best vector, extend the traces, and end the run if it meets the target."""
        self._best, self._best_value = point, value
        self._curve[bin_of(self._count)] = self._count, value
        self._guarantee.update(value, self._count, self._decode_best)
        if self._stop.reached(self._guarantee.score):
            self._last = self._count

    def _decode_best(self) -> tuple[int, ...]:
        return decode(self._graph, on_grid(self._best[None])[0], self._backend)

    def _end(self) -> NoReturn:
        self._ended = True
        raise RunOver

    def answer(self) -> Answer:
        """Decode the best vector."""
        if not self._count and self._stop.due():
            raise TimedOut("the optimiser had not called problem(x) by its time limit")
        if not self._count:
            raise RunError("the optimiser returned without calling problem(x)")
        clique, trace = self._guarantee.finish(self._count, self._decode_best)
        curve = last_in_each_bin(self._curve.values())
        return Answer(clique, self._best_value, self._count, trace, objective_trace=curve)

    def _wrong_shape_error(self, shape: tuple[int, ...]) -> RunError:
        expected = f"{self.dimension} numbers, or a matrix with {self.dimension} in each row"
        cause = f"problem(x): x has the shape {shape}; expected {expected}"
        if len(shape) == 2 and shape[:1] == self._shape:
            return SetupError(f"{cause}; pass its transpose, x.T, as in lambda x: problem(x.T)")
        return RunError(cause)

    def _refuse(self, why: RunError) -> NoReturn:
        """Raise ValueError in the optimiser, and keep the reason in `refusal`.

        A library may put a message of its own in place of ours.
        """
        self.refusal = ValueError(str(why)), why
        raise self.refusal[0]

    # Libraries copy what they are given, and every copy must count into this one.
    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise SetupError(_ONE_PROCESS)


def _are_scipys_columns(x: Floats) -> bool:
    """Whether a square matrix from SciPy's DE has a vector in each column, and not each row.

    Its shape cannot tell, but SciPy holds its population in rows.

    So x is columns if its transpose is that population, perhaps clipped or scaled.
    """
    frames = [frame for frame, _ in traceback.walk_stack(inspect.currentframe())]
    scipys = [frame for frame in frames if frame.f_globals.get("__name__", "").startswith("scipy.")]
    if not any(frame.f_code.co_name == "differential_evolution" for frame in scipys):
        return False
    held = (
        one for frame in scipys for one in frame.f_locals.values() if isinstance(one, np.ndarray)
    )
    # What SciPy passes is a transposed view of the population, and is not stored row by row.
    populations = (one for one in held if one.shape == x.shape and one.flags.c_contiguous)
    return any(_are_correlated(x.T, one) and not _are_correlated(x, one) for one in populations)


def _are_correlated(a: Floats, b: Floats) -> bool:
    with np.errstate(all="ignore"):  # a constant matrix has no correlation, and is like none
        return bool(np.corrcoef(a.ravel(), b.ravel())[0, 1] > 0.7)


def on_grid(points: Floats) -> Weights:
    """Clip each row's negatives, and scale it to sum to about GRID.

    A row with no weight, a NaN or an infinite weight becomes zeros.
    """
    clipped = np.maximum(points, 0.0)
    largest = clipped.max(axis=1, keepdims=True)
    usable = np.isfinite(largest) & (largest > 0)
    shares = np.where(usable, clipped, 0.0) / np.where(usable, largest, 1.0)
    fine = (shares * _FINE).astype(np.int64)
    scale = GRID / np.maximum(fine.sum(axis=1, keepdims=True), 1)
    return (fine * scale + 0.5).astype(np.int32)


@lru_cache(maxsize=2)
def objective_of(graph: Graph, backend: Backend) -> Callable[[Floats], Floats]:
    """Return the function from a matrix to the value f of each row, or with weights h."""
    roots = roots_of(graph) if graph.is_weighted else None
    if backend == "numba":
        core, (starts, terms, subtract, owners) = _compiled_objective(), sums_of(graph)
        return lambda points: core(points, starts, terms, subtract, owners, roots)

    # Every sum is a whole number below 2^53, so floats hold it exactly in any order.
    adjacency = graph.dense().astype(np.float64) if graph.vertices <= 200 else graph.adjacency()

    def in_numpy(points: Floats) -> Floats:
        whole = on_grid(points)
        x = whole.astype(np.float64)
        total = np.maximum(x.sum(axis=1), 1)
        f = np.einsum("ji,ij->i", adjacency @ x.T, x) / (2 * total * total)
        return f if roots is None else weighted(whole, f, roots)

    return in_numpy


@cache
def _compiled_objective() -> Callable[..., Floats]:
    from mcde_batch.solvers.jit.compiling import kernel

    return kernel(_objective_of_rows)


def _objective_of_rows(
    points: Floats,
    starts: NDArray[np.int64],
    terms: NDArray[np.uint32],
    subtract: NDArray[np.bool_],
    owners: NDArray[np.uint32],
    roots: Floats | None,
) -> Floats:
    """Return each row's value: `on_grid`, the sums of `sums.py` and `weighted`, to compile."""
    rows, n = points.shape
    values = np.zeros(rows)
    x = np.zeros(n + 1, np.int64)  # the last stays 0: the terms that only fill a group read it
    for row in range(rows):
        largest, usable = 0.0, True
        for v in range(n):
            usable &= points[row, v] < math.inf  # false for NaN too
            largest = max(largest, points[row, v])
        if not usable or largest == 0:
            continue
        fine_total = 0
        for v in range(n):
            x[v] = int(max(points[row, v], 0.0) / largest * _FINE)
            fine_total += x[v]
        scale = GRID / fine_total

        # x'Ax / 2 = Σ_j x_j · (the weight of j's neighbours before j)
        products = total = 0
        for v in range(n):
            x[v] = int(x[v] * scale + 0.5)
            if subtract[v]:
                products += x[v] * total  # all before v; its non-neighbours are taken off below
            total += x[v]
        for piece in range(len(starts) - 1):
            owner = piece if piece < n else int(owners[piece - n])
            if x[owner]:
                weight = 0
                for k in range(starts[piece], starts[piece + 1]):
                    weight += x[terms[k] // np.uint32(WIDTH)]
                products += -x[owner] * weight if subtract[owner] else x[owner] * weight
        values[row] = products / max(total * total, 1)
        if roots is not None:  # which Numba decides as it compiles
            s_x = 0.0
            for v in range(n):
                s_x += x[v] * roots[v]
            mean_root = s_x / max(total, 1)
            values[row] = mean_root * mean_root / (1 - 2 * values[row])
    return values
