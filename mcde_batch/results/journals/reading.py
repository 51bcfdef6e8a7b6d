"""Reading all the journals of a folder as one. Nothing here writes, so a job may be running."""

import hashlib
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from mcde_batch.errors import InputError
from mcde_batch.graphs.omega import Omega
from mcde_batch.results.claims import read_claims
from mcde_batch.results.folder import (
    JOURNALS,
    RUNS,
    SHARDS,
    STATE,
    blocks_of,
    content_of,
    digest,
    digest_of,
    lines_of,
    listing,
    retry_if_replaced,
    short_hex,
    size_of,
)
from mcde_batch.results.journals import fresh
from mcde_batch.results.record import (
    Clique,
    Entry,
    Failure,
    Record,
    StoredFailure,
    StoredRun,
    StoredSearch,
    parse_line,
)
from mcde_batch.results.stamp import read_stamp

COPIED = "copied."  # stands for the writer in the name of a journal that was made from a copy

# Format 2 kept runs in `shards/` until they were gathered, and failures in files of their own.
_FORMER_JOURNAL = re.compile(r"\d+-of-\d+\.\w+\.\w+\.jsonl")
_FORMER_FAILURES = Path(STATE, "failures")

Finished = Mapping[str, Mapping[int, Record]]  # by key, and then by seed


@dataclass(slots=True)
class RunSummary:
    """Enough of a run to count it."""

    graph: str
    algorithm: str
    seconds: float
    clique: Clique
    objective: float
    timed_out: bool

    @classmethod
    def of(cls, run: Record) -> "RunSummary":
        return cls(run.graph, run.algorithm, run.seconds, run.clique, run.objective, run.timed_out)


Kept = TypeVar("Kept", Record, RunSummary)


@dataclass(slots=True)
class Line:
    """A line, where it stands, and what it holds."""

    path: Path
    number: int
    text: bytes
    hashed: int  # the text's hash, which stands for it where a million lines would not fit
    entry: Entry | None  # None if it is damaged
    is_set_aside: bool
    in_copy: bool  # and in no journal

    @property
    def place(self) -> str:
        return f"{self.path}:{self.number}"


def sequence_number_of(path: Path) -> int:
    """Return the number that a file in `JOURNALS` starts with, which gives their order."""
    found = re.match(r"[0-9]+", path.name)
    return int(found[0]) if found else 0


def writer_of(path: Path) -> str:
    """Return the name of the claim that a journal or a note was written under."""
    return path.name.removesuffix(".jsonl").removesuffix(fresh.SUFFIX).partition("-")[2]


def _copies_in(folder: Path) -> list[Path]:
    """Return the other files that hold runs. In a shrunk or older folder, they alone do."""
    former = [path for path in listing(folder / SHARDS) if _FORMER_JOURNAL.fullmatch(path.name)]
    return [folder / RUNS, *former]


def list_journals(folder: Path) -> list[Path]:
    """Return the journals and notes in their order. Hidden files are other programs'."""
    paths = (path for path in listing(folder / JOURNALS) if not path.name.startswith("."))
    ours = (path for path in paths if path.name.endswith((".jsonl", fresh.SUFFIX)))
    return sorted(ours, key=sequence_number_of)


class Journals:
    """A folder's journals and notes, as one listing found them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.listed = list_journals(folder)
        self._journals = [path for path in self.listed if path.suffix == ".jsonl"]
        self._copies = _copies_in(folder)
        notes = ((content_of(p), p) for p in self.listed if p.name.endswith(fresh.SUFFIX))
        self.notes = [fresh.parse_note(content, p) for content, p in notes if content is not None]
        self._sizes: dict[Path, int] = {}  # as far as `lines` has read each file
        # Of `RUNS` as `lines` found it. An absent one has the digest of an empty one.
        self.copy_digest = ""

    def lines(self, with_curves: bool = False) -> Iterator[Line]:
        """Yield the lines of the journals and then of the copies, but no run's line twice."""
        set_aside, seen = fresh.SetAside(self.notes), set[int]()
        for path in [*listing(self.folder / _FORMER_FAILURES), *self._journals, *self._copies]:
            in_copy = path in self._copies
            for number, found in self._lines_of(path, unless_all_in=seen):
                text = with_newline(found)
                if (hashed := hash(text)) in seen or text.isspace():
                    continue
                try:
                    entry: Entry | None = parse_line(text, with_curves)
                except ValueError:
                    if text is not found:
                        continue  # it has no end: it is being written, or a kill cut it short
                    entry = None
                if not isinstance(entry, StoredFailure):  # whose repetition says who tried last
                    seen.add(hashed)
                is_set_aside = set_aside.has(entry) if self.notes and entry else False
                yield Line(path, number, text, hashed, entry, is_set_aside, in_copy)

    def _lines_of(self, path: Path, unless_all_in: set[int]) -> Iterator[tuple[int, bytes]]:
        """Yield the numbered lines, but pass over whole blocks that are known, as a copy's are."""
        size, count, content = 0, 0, hashlib.sha256()
        is_copy_of_runs = path == self._copies[0]
        for block in blocks_of(path):
            if not unless_all_in.issuperset(map(hash, block)):
                yield from enumerate(block, count + 1)
            size, count = size + sum(map(len, block)), count + len(block)
            if is_copy_of_runs:
                content.update(b"".join(block))
        self._sizes[path] = size
        if is_copy_of_runs:
            self.copy_digest = short_hex(content)

    def texts(self, hashes: Iterable[int]) -> Iterator[bytes]:
        """Read lines again, by their hashes in the order in which `lines` gave them."""
        files = [*self._journals, *self._copies]
        remaining = (with_newline(text) for path in files for text in lines_of(path))
        for wanted in hashes:
            for text in remaining:
                if hash(text) == wanted:
                    yield text
                    break

    def digest(self) -> str:
        """Return one hash of all the files, which is many times as quick as parsing them."""
        files = [*self.listed, *self._copies[1:]]
        return digest(ascii([(path.name, digest_of(path)) for path in files]).encode())

    def have_changed(self) -> bool:
        """Whether anything was stored since `lines` read them."""
        if list_journals(self.folder) != self.listed:
            return True
        return any(size_of(path) != self._sizes[path] for path in self._journals)


@retry_if_replaced
def holds_runs(path: Path) -> bool:
    """Whether a file is empty, or has a run record in it."""
    for text in lines_of(path):
        with suppress(ValueError):
            if isinstance(parse_line(text), StoredRun):
                return True
    return size_of(path) == 0


def with_newline(text: bytes) -> bytes:
    return text if text.endswith(b"\n") else text + b"\n"


def _no_hashes() -> MutableSequence[int]:
    return array("q")


@dataclass
class Stored(Generic[Kept]):
    """All that a folder's journals hold, with each run counted once."""

    journals: Journals
    generation: int  # the highest
    runs: dict[str, dict[int, Kept]] = field(default_factory=dict)  # by key, and then by seed
    searches: dict[str, Omega] = field(default_factory=dict)
    # The last failure of each run, and the journal that holds it.
    failures: dict[tuple[str, int], tuple[Failure, Path]] = field(default_factory=dict)
    digest: str = ""  # of the lines of `runs`, and so of what `RUNS` should hold
    has_bad_lines: bool = False
    # The hashes of those lines, of the runs that are set aside, and of what no journal holds.
    counted: MutableSequence[int] = field(default_factory=_no_hashes)
    set_aside: MutableSequence[int] = field(default_factory=_no_hashes)
    only_in_copies: MutableSequence[int] = field(default_factory=_no_hashes)


@retry_if_replaced
def read_journals(
    folder: Path,
    warn: Callable[[str], None],
    keep: Callable[[Record], Kept],
    with_curves: bool = False,
) -> Stored[Kept]:
    """Join the journals. `keep` says how much of each run to keep in memory.

    Of a run that was made twice, the first counts, unless only the later has an answer. A damaged
    line costs only its own run.
    """
    journals = Journals(folder)
    return collect_lines(journals, journals.lines(with_curves), warn, keep)


def collect_lines(
    journals: Journals,
    lines: Iterable[Line],
    warn: Callable[[str], None],
    keep: Callable[[Record], Kept],
) -> Stored[Kept]:
    """Sort the journals' lines into runs, searches and failures, and warn of bad ones."""
    newest = max((note.generation for note in journals.notes), default=0)
    stored: Stored[Kept] = Stored(journals, newest)
    counted, damaged, disputed = hashlib.sha256(), [], []
    timeouts: dict[tuple[str, int], int] = {}  # the hashes of their lines
    superseded: set[int] = set()
    for line in lines:
        if line.in_copy:
            stored.only_in_copies.append(line.hashed)
        if (entry := line.entry) is None:
            damaged.append(line.place)
            continue
        if entry.generation > stored.generation:
            stored.generation = entry.generation
        if line.is_set_aside:
            if isinstance(entry, StoredRun):
                stored.set_aside.append(line.hashed)
        elif isinstance(entry, StoredRun):
            by_seed = stored.runs.setdefault(entry.key, {})
            first = by_seed.get(entry.seed)
            if first is None or (first.timed_out and not entry.timed_out):
                if first is not None:
                    superseded.add(timeouts[entry.key, entry.seed])
                if entry.timed_out:
                    timeouts[entry.key, entry.seed] = line.hashed
                by_seed[entry.seed] = keep(entry)
                stored.counted.append(line.hashed)
                counted.update(line.text)
            elif entry.timed_out:
                continue
            elif (first.clique, first.objective) != (entry.clique, entry.objective):
                disputed.append(line.place)
        elif isinstance(entry, StoredSearch):
            stored.searches.setdefault(entry.search_key, entry.omega)
        else:
            stored.failures[entry.key, entry.seed] = entry, line.path
    if superseded:
        stored.counted = array("q", (line for line in stored.counted if line not in superseded))
        counted = hashlib.sha256()
        for text in journals.texts(stored.counted):
            counted.update(text)
    stored.digest, stored.has_bad_lines = short_hex(counted), bool(damaged or disputed)
    _refuse_mixed_folders(stored)
    _warn_of_lines(damaged, "skipped a line that is not a run record", warn)
    _warn_of_lines(disputed, "skipped a second, different answer for a run", warn)
    return stored


def _refuse_mixed_folders(stored: Stored[Kept]) -> None:
    """Raise InputError if the folder holds the journals of two folders.

    Copying a folder over an earlier one of the same name leaves that one's journals in it.

    It shows in a file that the finished job's stamp lacks, though its number is no later one.
    """
    folder, listed = stored.journals.folder, stored.journals.listed
    stamp = read_stamp(folder)
    if not stamp or not stamp.journal_names or stamp.files.get(RUNS) == stored.digest:
        return
    names = set(stamp.journal_names)
    known = [path for path in listed if path.name in names]
    if len(known) < len(names) or not stamp.matches_files_in(folder):
        return
    # A process that is at work may have chosen its number before the stamp was written.
    at_work = {claim.path.name for claim in read_claims(folder)}
    unknown = [path for path in listed if path.name not in names]
    early = [path for path in unknown if sequence_number_of(path) <= sequence_number_of(known[-1])]
    if any(writer_of(p) not in at_work and not writer_of(p).startswith(COPIED) for p in early):
        files = ", ".join(path.name for path in unknown)
        cause = "it mixes two folders, as when one is copied over another"
        advice = f"copy the folder again to a new place, or move away all of these: {files}"
        raise InputError(f"{cause}; {advice}", folder / JOURNALS)


def _warn_of_lines(places: list[str], what: str, warn: Callable[[str], None]) -> None:
    if places:
        more = f", and {len(places) - 1:,} more" if places[1:] else ""
        warn(f"{places[0]}: {what}{more}. This is said until the line is deleted.")
