"""The contract between an algorithm and the rest of mcde-batch.

An algorithm is one `Algorithm` value, and one line in the registry (`solvers/__init__.py`). Other
code asks that value what it can do, and never what it is called. A run comes about like this:

1. Reading the job checks each entry against `parameters`. A kind of solver that users bring also
   has `locate`, which finds the code that the entry names, and its parameters are a `UserSolver`.
2. Planning calls `resolve` for each graph. The result's `identity()` and the `revision` go into
   the key under which runs are stored. `seconds`, `memory` and `budget` describe a run to come.
   These see only the graph's size, since the graph itself may not be in memory.
3. A worker calls `warm` once, and `set_up` before each run. Neither counts as the run's time.
4. The worker calls `solve(graph, parameters, seed, stop, backend)`. Unless `stop` cuts it short,
   the `Answer` must depend on the graph, the parameters and the seed alone. A user's Python
   code is set up and called in a process of its own, on a copy of the graph.
5. The worker checks the answer against the graph: a solver never scores itself. An exception fails
   that run, and a `SetupError` also stops the algorithm's other runs.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

from pydantic import BaseModel, ConfigDict

from mcde_batch.errors import RunError
from mcde_batch.graphs.graph import Graph, Size

Backend = Literal["numba", "numpy"]
SLOWDOWN: dict[Backend, int] = {"numba": 1, "numpy": 30}  # roughly, for guessing a run's time
NO_LIMIT = 10**15  # as a budget of work: no run can spend it, so only the clock ends one
MOST_WORK = 10**300  # that a run may count; the sum over all runs must fit a float


class Parameters(BaseModel):
    """An algorithm's settings. A field's description is also its error message's "expected"."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    # The parameters that the algorithm had when it was first released.
    always_in_key: ClassVar[tuple[str, ...]] = ()
    # Those that limit a run's work. A job may give each as a formula, such as 1e4*V. Where it
    # gives none of them under `budget: time`, the first is set to NO_LIMIT.
    budgets: ClassVar[tuple[str, ...]] = ()

    def cautions(self) -> list[str]:
        """Say what is allowed in these resolved parameters, but probably not what was meant."""
        return []

    def identity(self) -> dict[str, Any]:
        """Return the values that go into a run's key.

        A parameter that was added later is left out while it has its default, so that adding it
        keeps the stored runs. To change such a default, raise the algorithm's `revision`.
        """
        fields = type(self).model_fields
        return {
            name: value
            for name, value in self.model_dump().items()
            if name in self.always_in_key or getattr(self, name) != fields[name].default
        }


class UserSolver(Parameters):
    """The parameters of a solver that a user brings: which code it is, and what it is given."""

    # How a job names such a solver, for error messages and editors.
    expected: ClassVar[str]
    # The fields that a job can set. Every other key that it gives goes into `params`, unchecked.
    settings: ClassVar[tuple[str, ...]] = ()

    params: dict[str, Any] = {}
    # The digest of each file, by name, to tell the user which of them changed.
    files: dict[str, str] = {}
    # The same for the further files that its entry lists. Planning fills it in.
    depends_on: dict[str, str] = {}

    @property
    def origin(self) -> str:
        """Where the code is. Entries that run the same code have the same origin."""
        raise NotImplementedError

    @property
    def default_label(self) -> str:
        """Its name in tables, where the job gives none."""
        raise NotImplementedError

    @property
    def known_params(self) -> tuple[str, ...]:
        """The names that it takes in `params`, as far as can be told without running it."""
        raise NotImplementedError

    @property
    def needs_time_limit(self) -> bool:
        """Whether a job that sets no time limit for it is at fault."""
        return False

    def fault_in_params(self) -> "Conflict | None":
        """Return what is wrong with `params`, as far as can be told without running it."""
        return None

    def reload_source(self) -> Self:
        """Locate and hash the solver's code anew. The caller carries the job's settings over."""
        return self

    def identity(self) -> dict[str, Any]:
        return super().identity() | {"params": _for_json(self.params)}


def _for_json(value: Any) -> Any:
    """Return a parameter's value in a form that JSON keeps apart from any other.

    JSON would turn the key 1 into "1", so a mapping with such keys is written as pairs.
    """
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if not isinstance(value, dict):
        return value
    if all(isinstance(key, str) for key in value):
        return {key: _for_json(item) for key, item in value.items()}
    return {"(pairs)": [[key, _for_json(item)] for key, item in value.items()]}


class SetupError(RunError):
    """A fault that would fail every run of an algorithm alike, such as a misspelt parameter."""


class TimedOut(RunError):
    """A run had no answer at its time limit. The job says whether that is a result or a failure.

    If it is a result, the user is still told of the `caution`.
    """

    def __init__(self, cause: str, caution: str = "") -> None:
        super().__init__(cause)
        self.caution = caution


class Conflict(ValueError):
    """Parameters that are each valid, but not together.

    A model validator raises it, or `resolve` where the graph plays a part. The error then points
    to the last of `keys` that the job sets.
    """

    def __init__(self, cause: str, *keys: str) -> None:
        super().__init__(cause)
        self.keys = keys


@dataclass(frozen=True)
class Stop:
    """When a run ends before its budget. Solvers poll `due` every few milliseconds."""

    time_limit: float | None = None
    target: int | None = None
    cancelled: Event = field(default_factory=Event)
    start: float = field(default_factory=perf_counter)

    def elapsed(self) -> float:
        return perf_counter() - self.start

    def reached(self, score: int) -> bool:
        """Whether a clique of this score meets the run's target."""
        return self.target is not None and score >= self.target

    def due(self) -> bool:
        """Whether the time limit has passed, or the run was cancelled."""
        late = self.time_limit is not None and self.elapsed() >= self.time_limit
        return late or self.cancelled.is_set()


class Improvement(NamedTuple):
    """The moment at which a run first held a clique of this score."""

    evaluations: int | None
    seconds: float
    score: int

    @property
    def size(self) -> int:
        """The released name of `score`."""
        return self.score


@dataclass(frozen=True)
class Answer:
    """A solver's claim. The runner checks the clique before it records anything."""

    clique: tuple[int, ...]  # vertices, from 0
    objective: float  # the best Motzkin–Straus value seen
    evaluations: int | None  # work done, in the algorithm's unit; None if it does not count
    trace: tuple[Improvement, ...] = ()
    optimal: bool = False  # no clique scores more. Of a user's solver, that is only its claim.
    # (evaluations, best objective so far), as `simplex/curve.py` keeps them:
    objective_trace: tuple[tuple[int, float], ...] = ()
    caution: str = ""  # why this may not be the answer that the solver meant
    own_seconds: float | None = None  # until it found the clique, by a program's own clock
    bound: int | None = None  # no clique scores more, as the algorithm has proved


class Draft(Protocol):
    """What `solve` may return in place of an Answer, to leave the last step to the worker."""

    @property
    def needs_kernels(self) -> bool:
        """Whether the worker must load the algorithm's kernels before it calls `finished`."""

    def finished(self, graph: Graph, backend: Backend) -> Answer:
        """Complete the answer. The graph is the worker's own."""


@dataclass(frozen=True)
class Algorithm:
    """All that the runner knows of an algorithm. This module's docstring says how it is used."""

    name: str
    revision: int  # raise it when a seed may give another answer: old runs are then not reused
    unit: str  # what `Answer.evaluations` counts
    backends: tuple[Backend, ...]
    parameters: type[Parameters]
    resolve: Callable[[Size, Any], Parameters]  # fills in the defaults that depend on the graph
    seconds: Callable[[Size, Any], float]  # a rough guess, to start long runs first
    memory: Callable[[Size, Any], int]  # bytes that one run needs
    warm: Callable[[Backend], None]  # compiles or loads every kernel that `solve` can reach
    solve: Callable[[Graph, Any, int, Stop, Backend], Answer | Draft]
    # The most work that a run may do, in `unit`, for reports to show. None if nothing limits it.
    budget: Callable[[Any], int | None] = lambda parameters: None
    # The work between two looks at its best clique, by which a trace may overstate the work.
    work_step: Callable[[Any], int] = lambda parameters: 1
    gives_bound: bool = False  # its answers have one, which tables then show
    starts_a_program: bool = False  # so its times include that start, and reading the graph
    # Finds a user's solver, without running it, from what a job's entry says and the job's folder.
    # Raises InputError. None for an algorithm that is built in.
    locate: Callable[[str | list[str], Path], UserSolver] | None = None
    set_up: Callable[[Graph, Any, Backend], object] = lambda *_: None  # such as a solver's imports
    release: Callable[[], None] = lambda: None  # ends whatever `set_up` keeps for the next run
    has_kernels: bool = True  # if not, there is nothing to compile and `warm` is not called
    # Whether it seeks the heaviest clique of a weighted graph. If not, such a graph is refused.
    handles_weights: bool = False
    # Takes the place of `warm` on a weighted graph, if that needs other kernels.
    warm_weighted: Callable[[Backend], None] | None = None

    def warming(self, is_weighted: bool) -> Callable[[Backend], None]:
        """Return the function that loads the kernels for this kind of graph."""
        return self.warm_weighted if is_weighted and self.warm_weighted else self.warm

    def limit_of_work(self, resolved: Parameters) -> int | None:
        """Return the most work that a run may do, or None if nothing but the clock limits it."""
        budget = self.budget(resolved)
        return None if budget == NO_LIMIT else budget


def clique_objective(size: int) -> float:
    """The Motzkin–Straus value (1 - 1/k)/2 of equal weights on a clique of k vertices."""
    return (size - 1) / (2 * size)


def objective_of_score(score: int, is_weighted: bool) -> float:
    """Return the objective's maximum on a clique of this score: with weights h, and else f.

    The weighted form h(x) = (s·x)² / (1 − x'Ax), with s = √w, peaks at the clique's weight.
    """
    return float(score) if is_weighted else clique_objective(score)
