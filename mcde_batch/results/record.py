"""What work produces, and how a journal's line holds it. `parse_line` is the only parser."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import cache, lru_cache
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import GetPydanticSchema, StrictInt, StrictStr, TypeAdapter
from pydantic_core import SchemaValidator, core_schema

from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT
from mcde_batch.graphs.omega import Omega
from mcde_batch.results.trace import PackedTrace, TracePoint

MAX_TRACE = 24

_ENCODER = json.JSONEncoder(separators=(",", ":"))

# A line's trace is parsed as a tuple. In memory it may be any sequence.
Trace = Annotated[
    Sequence[TracePoint], GetPydanticSchema(lambda _, schema_of: schema_of(tuple[TracePoint, ...]))
]
Clique = tuple[StrictInt | StrictStr, ...]  # in the graph's own labels


@dataclass(frozen=True, slots=True)
class Record:
    """One finished run, as a line of the journal holds it.

    Attributes:
        graph, algorithm: Their labels.
        run: The run's number, from 0.
        seed: The run's own seed, with which `solve` repeats it.
        size: The number of vertices in the clique, or 0 for a timeout.
        clique: Those vertices, in the graph's own labels. They were checked against the graph.
        objective: The best Motzkin–Straus value. With weights it is h, which is on their scale.
        evaluations: The work done, in the algorithm's own unit, or None if it does not count.
        seconds: How long the run took.
        optimal: Whether the solver proved that no clique is better. Of a user's solver, this is
            its claim, which nothing has checked.
        trace: (evaluations, seconds, score) at the run's improvements.
        key: A hash of the graph, the algorithm and its settings. With the seed, it identifies the
            run.
        host: The machine that made the run.
        objective_trace: (evaluations, best objective) at some improvements of the objective.
        status: "ok", or "timeout" for a run that had no answer at its time limit.
        own_seconds: The time to its clique that a program printed, or None.
        bound: A score that no clique exceeds, as `exact` proved, or None.
        weight: The clique's weight, or 0 for a timeout. None if the graph has no weights.
        score: The weight, or without weights the size. Tables and statistics go by it.

    A new field needs a default, which the lines of earlier releases then take.
    """

    graph: str
    algorithm: str
    run: int
    seed: StrictInt
    size: StrictInt
    clique: Clique
    objective: float
    evaluations: int | None
    seconds: float
    optimal: bool
    trace: Trace
    key: str
    host: str
    objective_trace: tuple[tuple[int, float], ...] = ()
    status: Literal["ok", "timeout"] = "ok"
    own_seconds: float | None = None
    bound: int | None = None
    weight: StrictInt | None = None

    @property
    def score(self) -> int:
        return self.size if self.weight is None else self.weight

    @property
    def timed_out(self) -> bool:
        return self.status == "timeout"

    @property
    def seconds_to_best(self) -> float:
        """How long the run took to find its clique, by a program's own clock where it has one."""
        if self.own_seconds is not None:
            return self.own_seconds
        return self.trace[-1][1] if self.trace else self.seconds

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        # Several times quicker to send than a frozen dataclass's own way.
        kind: Any = type(self)
        return kind, _field_getter(kind)(self)

    def to_json(self) -> str:
        """Return the record as one line of JSON."""
        return _ENCODER.encode(_values_in_line(self))

    def as_dict(self) -> dict[str, Any]:
        """Return the fields that every record has, as plain values."""
        values = dict(zip(_field_names(Record), _field_getter(Record)(self), strict=True))
        values["trace"] = tuple(self.trace)
        return values

    def for_tables(self) -> Self:
        """Return it without the objective's curve, which only the plots use, and in less room.

        Tables are made with every run in memory, so equal values are shared and traces packed.
        """
        kind: Any = type(self)
        values = list(_field_getter(kind)(self))
        for position, shrink in _shrinkers_of(kind):
            values[position] = shrink(values[position])
        return kind(*values)

    def same_answer(self, other: "Record") -> bool:
        """Whether two makings of one run agree. Their times and hosts need not."""
        return (self.clique, self.objective) == (other.clique, other.objective)

    @classmethod
    def from_json(cls, line: str | bytes) -> Self:
        """Parse a line of JSON. Raise ValueError for anything but a whole, consistent record."""
        record = parse_line(line.encode() if isinstance(line, str) else line, with_curve=True)
        if not isinstance(record, Record):
            raise ValueError("not a run record")
        return cls(**record.as_dict())


def run_name(graph: str, algorithm: str, run: int, seed: int) -> str:
    """Name a run in a message.

    >>> run_name("queen6_6", "de", 3, 17)
    'queen6_6, de, run 3 (seed 17)'
    """
    return f"{graph}, {algorithm}, run {run} (seed {seed})"


@lru_cache(maxsize=10_000)
def _interned(value: Any) -> Any:
    """Return an equal value that was seen lately, or else this one."""
    return value


@cache
def _shrinkers_of(kind: Any) -> list[tuple[int, Callable[[Any], Any]]]:
    """Say what `for_tables` does to which field. It keeps any other as it is."""
    shrinkers: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("graph", "algorithm", "clique", "evaluations", "key", "host"), _interned),
        "status": _interned,
        "trace": PackedTrace,
        "objective_trace": lambda curve: (),
    }
    return [(_field_names(kind).index(name), shrink) for name, shrink in shrinkers.items()]


@cache
def _field_names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


@cache
def _field_getter(kind: Any) -> Callable[[Record], Any]:
    """Return a function that gives a record's fields as a tuple."""
    return attrgetter(*_field_names(kind))


@dataclass(frozen=True, slots=True)
class ScoredRecord(Record):
    """A run as `load_results` gives it, with every attribute of `Record` and two more.

    Attributes:
        omega: The graph's ω as in the table, or None while it is still to be searched for.
        success: Whether the run reached ω, and so counts in NS. None if `omega` is.

    No journal holds ω, which a later run may raise. Here `score` is a field, so that a data frame
    of these records has it as a column.
    """

    omega: int | None = None
    success: bool | None = None
    score: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "score", self.size if self.weight is None else self.weight)

    @classmethod
    def of(cls, record: Record, omega: int | None) -> Self:
        """Return the record with its graph's ω, and with whether the run reached that."""
        success = None if omega is None else record.score >= omega
        return cls(**record.as_dict(), omega=omega, success=success)


@dataclass(frozen=True, slots=True)
class Failure:
    """A run that gave no clique. It is reported, and tried again by the next invocation."""

    graph: str
    algorithm: str
    run: int
    seed: int
    key: str
    cause: str
    traceback: str = ""
    stops_algorithm: bool = False  # its other runs would fail alike, as after a misspelt parameter
    timed_out: bool = False  # it had no answer at its time limit

    def __str__(self) -> str:
        if self.stops_algorithm:
            return f"stopped {self.algorithm}: {self.cause}"
        where = f"{self.graph}, {self.algorithm}, run {self.run}, seed {self.seed}"
        return f"failed: {where}: {self.cause}"


@dataclass(frozen=True, slots=True)
class Search:
    """The clique that the search for a graph's ω found."""

    search_key: str
    clique: Clique
    proved: bool
    weight: StrictInt | None = None

    @property
    def score(self) -> int:
        return len(self.clique) if self.weight is None else self.weight

    @property
    def omega(self) -> Omega:
        return Omega(self.score, self.proved, "search")


# ---- Journal lines ----
# A line's generation says which `--fresh` it came after: see `journals/fresh.py`.


@dataclass(frozen=True, slots=True)
class StoredRun(Record):
    """A run as a journal holds it."""

    generation: int = 0


@dataclass(frozen=True, slots=True)
class StoredSearch(Search):
    """A search as a journal holds it."""

    generation: int = 0


@dataclass(frozen=True, slots=True)
class StoredFailure(Failure):
    """A failure as a journal holds it."""

    generation: int = 0


Entry = StoredRun | StoredSearch | StoredFailure

_LONGEST_CAUSE = 300
_USUALLY_LEFT_OUT = {"status": "ok", "own_seconds": None, "bound": None, "weight": None}
_CURVE_KEY = b',"objective_trace":'
_WHOLE = r"(0|[1-9][0-9]{0,17})"
_POINT = rf"\[{_WHOLE},-?{_WHOLE}(\.[0-9]{{1,30}})?(e-[0-9]{{1,2}})?\]"
# The end of a line as we write it. All that this matches is a curve that parses.
_PLAIN_CURVE = SchemaValidator(
    core_schema.str_schema(pattern=rf"^\[({_POINT}(,{_POINT})*)?\]\}}\n$")
)


def format_line(result: Record | Search | Failure, generation: int) -> bytes:
    """Return a journal's line. A failure's traceback is left to the log."""
    if isinstance(result, Failure):
        result = replace(result, cause=result.cause[:_LONGEST_CAUSE], traceback="")
    values = _values_in_line(result) if isinstance(result, Record) else asdict(result)
    values.pop("generation", None)
    if isinstance(result, Search) and result.weight is None:
        del values["weight"]
    if generation:
        values = {"generation": generation, **values}
    return _ENCODER.encode(values).encode() + b"\n"


def _values_in_line(record: Record) -> dict[str, Any]:
    """Return a record's fields without those that say nothing, and with the curve last."""
    values = record.as_dict()
    for name, usual in _USUALLY_LEFT_OUT.items():
        if values[name] == usual:
            del values[name]
    values["objective_trace"] = values.pop("objective_trace")
    return values


def parse_line(line: bytes, with_curve: bool = False) -> Entry:
    """Return what a line holds. Raise ValueError for anything but a whole, consistent entry.

    The objective's curve is half of a run's line. It is always checked, but only `with_curve` is it
    sure to be returned.
    """
    head, _, curve = line.partition(_CURVE_KEY)
    is_skipped = not with_curve and _PLAIN_CURVE.isinstance_python(curve)
    try:
        entry = _parser_of(StoredRun).validate_json(head + b"}" if is_skipped else line)
    except ValueError:
        entry = _parse_rarer_line(line)
    if isinstance(entry, StoredRun) and entry.size != len(entry.clique):
        raise ValueError("its size is not that of its clique")
    if isinstance(entry, StoredRun) and entry.timed_out and (entry.clique or entry.optimal):
        raise ValueError("a timeout has no answer")
    if isinstance(entry, StoredRun) and entry.bound is not None and entry.bound < entry.score:
        raise ValueError("its bound is below its clique")
    if not isinstance(entry, StoredFailure) and not _is_possible_score(entry.score, entry.clique):
        raise ValueError("its weight cannot be that of its clique")
    return entry


def _is_possible_score(score: int, clique: Clique) -> bool:
    """Whether positive weights within the limit can give these vertices this score."""
    return len(clique) <= score <= MAX_TOTAL_WEIGHT if clique else score == 0


def _parse_rarer_line(line: bytes) -> Entry:
    """Parse a search, a failure, or a run with a vertex name that is not valid Unicode."""
    try:
        values = json.loads(line)
    except RecursionError:
        raise ValueError("nested too deeply") from None
    if not isinstance(values, dict):
        raise ValueError("not a JSON object")
    if "search_key" in values:
        return _parser_of(StoredSearch).validate_python(values)
    return _parser_of(StoredFailure if "cause" in values else StoredRun).validate_python(values)


@cache
def _parser_of(kind: Any) -> Any:
    return TypeAdapter(kind).validator
