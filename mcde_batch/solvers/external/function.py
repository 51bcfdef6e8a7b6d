"""The user's own function as an algorithm."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, TypeGuard

import numpy as np

from mcde_batch.errors import RunError
from mcde_batch.graphs.graph import Graph, Size
from mcde_batch.platforms.starting import WORKERS_ARE_FORKED
from mcde_batch.solvers.contract import (
    MOST_WORK,
    Algorithm,
    Answer,
    Backend,
    Improvement,
    Stop,
    TimedOut,
    objective_of_score,
)
from mcde_batch.solvers.external.calling import call_user_function
from mcde_batch.solvers.external.loading import load_function
from mcde_batch.solvers.external.sources import Code
from mcde_batch.solvers.simplex.decode import decode
from mcde_batch.solvers.simplex.grid import GRID, Weights
from mcde_batch.solvers.simplex.weighted import roots_of, weighted

_PROCESS_BYTES = (10 if WORKERS_ARE_FORKED else 100) << 20
_TRACE_ENTRY = "(evaluations, {0}) or (evaluations, seconds, {0})"


@dataclass(frozen=True)
class UnscoredAnswer:
    """What the function returned, for the worker to decode and score.

    So the solver's process need not load Numba, and cannot gain by changing its graph's weights.
    """

    found: tuple[int, ...] | Weights  # vertices, or a vector
    progress: list[Improvement]
    evaluations: int | None
    seconds: float
    optimal: bool

    @property
    def needs_kernels(self) -> bool:
        return isinstance(self.found, np.ndarray)

    def finished(self, graph: Graph, backend: Backend) -> Answer:
        """Return the clique with its objective and its checked trace."""
        if isinstance(self.found, np.ndarray):
            clique, objective = decode(graph, self.found, backend), _objective(graph, self.found)
        elif min(self.found) < 0 or max(self.found) >= graph.vertices:
            return Answer(self.found, 0.0, None)  # it has no score, and the runner says why
        else:
            clique = self.found
            objective = objective_of_score(graph.score(clique), graph.is_weighted)
        end = Improvement(self.evaluations, self.seconds, graph.score(clique))
        trace = _checked_trace(self.progress, end, graph.is_weighted)
        caution = ""
        if self.progress and max(one.score for one in self.progress) == len(clique) < end.score:
            cause = f'"trace" ends at {len(clique)}, which is the size of the answer'
            caution = f"{cause}; on a weighted graph its entries are read as weights"
        return Answer(clique, objective, self.evaluations, trace, self.optimal, caution=caution)


def _objective(graph: Graph, x: Weights) -> float:
    """Scale x to sum 1, and return f = x'Ax / 2 or, with weights, h = (√w·x)² / (1 − x'Ax)."""
    ends = x.astype(np.int64)[graph.edge_array()]
    f = int((ends[:, 0] * ends[:, 1]).sum()) / max(int(x.sum()), 1) ** 2
    return float(weighted(x[None], np.array([f]), roots_of(graph))[0]) if graph.is_weighted else f


def solve(graph: Graph, code: Code, seed: int, stop: Stop, backend: Backend) -> UnscoredAnswer:
    """Call the user's function, and check the form of what it returns."""
    measure = "weight" if graph.is_weighted else "size"
    result = call_user_function(code, graph, seed, stop)
    seconds = stop.elapsed()
    if not isinstance(result, Mapping):
        result = {"answer": result}
    if set(result) - {"evaluations", "trace", "optimal"} != {"answer"}:
        optional = '"evaluations", "trace" and "optimal"'
        raise RunError(f'a returned dict has the key "answer", and may have {optional}')
    if stop.due() and _is_empty(result["answer"]):
        raise TimedOut("the solver returned no vertices at its time limit")
    optimal = result.get("optimal", False)
    if not isinstance(optimal, bool | np.bool_):
        raise RunError(f'"optimal" is {_short_repr(optimal)}, not True or False')
    count = result.get("evaluations")
    if not (count is None or _is_count(count)):
        raise RunError(
            f'"evaluations" is {_short_repr(count)}, not a count from 0 to {MOST_WORK:.0e}'
        )
    found = _parse_answer(graph, result["answer"])
    progress = _parse_trace(result.get("trace"), seconds, measure)
    evaluations = None if count is None else int(count)
    return UnscoredAnswer(found, progress, evaluations, seconds, bool(optimal))


def memory(graph: Size, code: Code) -> int:
    """The bytes of the solver's process and of its copies of the graph. Its own are unknown."""
    numbers_of_vertex = 2 if graph.is_weighted else 1
    return _PROCESS_BYTES + 16 * (numbers_of_vertex * graph.vertices + graph.edges)


def _is_empty(answer: Any) -> bool:
    if isinstance(answer, np.ndarray):
        return answer.size == 0
    return answer is None or (isinstance(answer, Sized) and len(answer) == 0)


def _is_count(value: Any) -> TypeGuard[int]:
    return isinstance(value, Integral) and 0 <= int(value) <= MOST_WORK


def _short_repr(value: Any) -> str:
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "too large to print"
    return text if len(text) <= 60 else f"{text[:60]}…"


def _parse_trace(entries: Any, run_seconds: float, measure: str) -> list[Improvement]:
    """Read the `trace` that a solver returned. Raise RunError if it is malformed.

    `measure` is the word for a clique's score: size or weight.
    """
    if entries is None:
        return []
    try:
        return [_parse_trace_entry(entry, run_seconds, measure) for entry in entries]
    except TypeError:
        expected = f"a list of {_TRACE_ENTRY.format(measure)}"
        raise RunError(f'"trace" is {_short_repr(entries)}; expected {expected}') from None


def _checked_trace(
    points: list[Improvement], end: Improvement, is_weighted: bool
) -> tuple[Improvement, ...]:
    """Keep the points at which the score grew. None may claim more than the run's `end`."""
    trace: list[Improvement] = []
    for point in points:
        if point.score > end.score:
            cause = f"has a clique of {point.score}, and the answer only {end.score} vertices"
            if is_weighted:
                cause = f"has the weight {point.score}, and the answer weighs only {end.score}"
            raise RunError(f'"trace" {cause}; return the best clique that was found')
        if point.score > (trace[-1].score if trace else 0):
            trace.append(point)
    if not trace or trace[-1].score < end.score:
        trace.append(end)
    counts = [one.evaluations for one in (*points, end) if one.evaluations is not None]
    if counts != sorted(counts):
        raise RunError('the counts in "trace" must not fall, nor pass "evaluations"')
    if counts and any(point.evaluations is None for point in trace):
        measure = "weight" if is_weighted else "size"
        raise RunError(f'"trace" needs a count in every entry, up to the {measure} of the answer')
    if any(before.seconds > after.seconds for before, after in pairwise([*trace, end])):
        raise RunError('the seconds in "trace" count from the call, and must not fall')
    return tuple(trace)


def _parse_trace_entry(entry: Any, run_seconds: float, measure: str) -> Improvement:
    """Read one entry. With no time of its own, it is only known to precede the run's end."""
    values = tuple(entry)
    if len(values) == 2:
        values = (values[0], run_seconds, values[1])
    count, seconds, score = values if len(values) == 3 else (None, None, None)
    counted = count is None or _is_count(count)
    if not (isinstance(seconds, Real) and float(seconds) >= 0 and _is_count(score) and counted):
        whole = f"whole numbers for the count and the clique's {measure}"
        cause = f"expected {_TRACE_ENTRY.format(measure)}, with {whole}"
        raise RunError(f'"trace" has the entry {_short_repr(entry)}; {cause}')
    return Improvement(None if count is None else int(count), float(seconds), int(score))


def _parse_answer(graph: Graph, result: Any) -> tuple[int, ...] | Weights:
    """Convert a solver's answer into vertices, or into a vector on the simplex's grid.

    Whole numbers are vertices, Booleans mark vertices, and floats are a simplex vector.
    """
    if type(result) is list and result and all(type(vertex) is int for vertex in result):
        return tuple(result)  # the usual answer, without NumPy
    expected = f"vertices from 0 to {graph.vertices - 1}, or {graph.vertices} floats that sum to 1"
    try:
        values = np.asarray(result if isinstance(result, np.ndarray) else list(result))
    except (TypeError, ValueError):
        raise RunError(f"the solver returned {_short_repr(result)}; expected {expected}") from None
    if values.size == 0:
        raise RunError("the solver returned no vertices")
    if values.dtype.kind == "b" and values.shape == (graph.vertices,) and values.any():
        values = np.flatnonzero(values)
    if values.dtype.kind in "iu" and values.ndim == 1:
        return tuple(values.tolist())
    if values.dtype.kind != "f" or values.shape != (graph.vertices,):
        found = f"{values.dtype.name} values in the shape {values.shape}"
        raise RunError(f"the solver returned {found}; expected {expected}")
    if not (values.min() >= -1e-9 and abs(values.sum() - 1) <= 1e-3):
        found = f"its least component is {values.min():g} and its sum {values.sum():g}"
        raise RunError(f"the solver's vector is not on the simplex: {found}")
    return np.rint(np.maximum(values, 0).astype(np.float64) * GRID).astype(np.int32)


def _warm(backend: Backend) -> None:
    decode(Graph.from_edges(1, [], []), np.ones(1, np.int32), backend)


ALGORITHM = Algorithm(
    name="python",
    revision=1,
    unit="own units",
    backends=("numba", "numpy"),
    parameters=Code,
    resolve=lambda graph, code: code,
    seconds=lambda graph, code: 1.0,
    memory=memory,
    warm=_warm,
    solve=solve,
    locate=Code.locate,
    set_up=lambda graph, code, backend: load_function(code),
    handles_weights=True,
)
