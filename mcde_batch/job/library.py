"""A job's graphs: the summary of each, and in memory only the small ones and the one in use.

A summary that took long to make can be saved. It is found again by a hash of the file's content,
of its table of weights, of how it is read and of the readers' code, so an edited file never has an
old summary.
"""

import gc
import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock

from mcde_batch import graphs
from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.sources import CopiedGraph, Source
from mcde_batch.graphs.summary import GraphSummary
from mcde_batch.job.adapters import json_adapter
from mcde_batch.job.limits import MOST_DRAWN

_HELD_BYTES = 16 << 20  # of graphs that stay in memory. Further ones are read again when needed.
_SAVED_FROM_BYTES = 200_000  # a smaller graph is read about as fast as its summary
_COLLECTED_FROM_BYTES = 1_000_000


class Library:
    """Reads the graphs of one job, and caches their summaries and the small graphs."""

    def __init__(self, saved_in: Path | None = None) -> None:
        """`saved_in` is a folder with what `summaries_to_save` held in earlier invocations."""
        self._saved_in, self._here = saved_in, Path.cwd()  # a solver may change the directory
        self._summaries: dict[Source, list[GraphSummary]] = {}
        self._held: dict[Source, list[Graph]] = {}
        self._held_bytes = 0
        self._latest: dict[Source, list[Graph]] = {}  # the last that was read and is not held
        self._lock = Lock()
        self.summaries_to_save: dict[str, bytes] = {}  # by file name

    def summaries(self, source: Source) -> list[GraphSummary]:
        """Return a summary of each graph of the source, or raise InputError."""
        if source not in self._summaries:
            name = _summary_file_name(source) if self._saved_in else None
            self._summaries[source] = self._load_saved_summaries(name) or self._summarise(
                source, name
            )
        return self._summaries[source]

    def is_in_memory(self, source: Source) -> bool:
        return source in self._held

    def stays_in_memory(self, source: Source) -> bool:
        """Whether the source's graphs stay in memory once they have been read.

        Those of a file that has several are needed at many times, and can only be read together.
        """
        summaries = self._summaries[source]
        return (
            self.is_in_memory(source) or len(summaries) > 1 or summaries[0].vertices <= MOST_DRAWN
        )

    def graph(self, source: Source, position: int) -> Graph:
        """Return a graph that has been summarised, and read it again if it is not in memory."""
        if source in self._held:
            return self._held[source][position]
        with self._lock:
            if source not in self._latest:
                self._latest = {}
                self._cache_graphs(source, self._read_again(source))
            return (self._held.get(source) or self._latest[source])[position]

    def _load_saved_summaries(self, name: str | None) -> list[GraphSummary] | None:
        """Return the summaries that an earlier invocation saved under this name, if any."""
        if self._saved_in and name:
            with suppress(OSError, ValueError):  # it only saves time
                return json_adapter(list[GraphSummary]).validate_json(
                    (self._saved_in / name).read_bytes()
                )
        return None

    def _summarise(self, source: Source, name: str | None) -> list[GraphSummary]:
        """Read and summarise the source's graphs, and queue a large one's summary for saving."""
        self._latest = {}
        found = source.load()
        summaries = self._summaries[source] = list(map(GraphSummary.of, found))
        self._cache_graphs(source, [made.graph for made in found])
        is_large = sum(one.memory for one in summaries) >= _SAVED_FROM_BYTES
        if name and is_large and name == _summary_file_name(source):  # it was not edited meanwhile
            with suppress(ValueError):  # a name that is not valid Unicode
                self.summaries_to_save[name] = json_adapter(list[GraphSummary]).dump_json(summaries)
        return summaries

    def _cache_graphs(self, source: Source, read: list[Graph]) -> None:
        """Keep the graphs in memory for good if there is room, and else until the next read."""
        memory = sum(one.memory for one in self._summaries[source])
        if self.stays_in_memory(source) or self._held_bytes + memory <= _HELD_BYTES:
            self._held[source] = read
            self._held_bytes += memory
        else:
            self._latest = {source: read}
        if memory >= _COLLECTED_FROM_BYTES:
            gc.collect()  # reading leaves the file's text in cycles, of too few objects to start it

    def _read_again(self, source: Source) -> list[Graph]:
        """Reload the source's graphs. Raise InputError if they have gone or changed."""
        table = source.weighting.table if source.weighting else None
        advice = "Finished runs are saved, and the same command resumes"
        try:
            found = source.anchored_at(self._here).load()
        except InputError as error:
            cause = f"the running job needs this graph again: {error.cause}. {advice}"
            is_of_table = table and error.file == self._here / table
            raise InputError(cause, table if is_of_table else str(source), error.line) from None
        now = [(made.graph.fingerprint, made.graph.labels_digest) for made in found]
        if now != [(one.fingerprint, one.labels_digest) for one in self._summaries[source]]:
            what = f"the graph, or its weights in {table}," if table else "the graph"
            raise InputError(f"{what} has changed since this job began. {advice}", str(source))
        return [made.graph for made in found]


def _summary_file_name(source: Source) -> str | None:
    """Return the name under which the source's summaries are saved, or None if they are not."""
    origin: object = source.origin
    if isinstance(origin, CopiedGraph):
        return None  # it is in memory, so no reading would be saved
    weighting: object = source.weighting
    try:
        if isinstance(origin, Path):
            origin = _name_and_digest(origin)
        if source.weighting and source.weighting.table:
            weighting = _name_and_digest(source.weighting.table)
    except (OSError, ValueError):
        return None  # reading it will say what is wrong
    facts = origin, source.options, source.complement, source.pick, weighting, _readers_digest()
    return f"{hashlib.sha256(ascii(facts).encode()).hexdigest()[:32]}.json"


def _name_and_digest(path: Path) -> tuple[str, str]:
    if not path.is_file():
        raise ValueError("a pipe can be read only once")
    with path.open("rb") as file:
        return path.name, hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _readers_digest() -> str:
    """A hash of the code that reads and builds graphs, and of the catalogue of published ω."""
    package = Path(graphs.__file__).parent
    files = sorted([*package.rglob("*.py"), *package.rglob("*.csv")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
