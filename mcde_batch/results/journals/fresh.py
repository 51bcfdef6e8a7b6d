"""What `--fresh` has set aside. It removes nothing, and only leaves a note beside the journals.

Every line has a *generation*: the highest that its writer found in the folder when it began. A note
opens the next generation, and sets aside the older lines of its selection. That follows from a
line's own content, so it also holds for a copy of the line, and for one that a paused process
writes an hour later.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.job.adapters import json_adapter
from mcde_batch.results.record import Entry, StoredSearch

SUFFIX = ".fresh.json"


@dataclass(frozen=True)
class FreshNote:
    """One `--fresh`, and its selection."""

    generation: int
    everything: bool = False  # the searches for ω included
    keys: tuple[str, ...] = ()  # all runs of these
    seeds: dict[str, tuple[int, ...]] = field(default_factory=dict)  # single runs, by key
    # Under Slurm, the tasks of an array and the attempts of a requeued job carry out one request.
    request: str = ""
    asked_by: str = ""  # which attempt of which task, so that its next `--fresh` is a new request

    @property
    def selects(self) -> bool:
        """Whether it sets anything aside. If not, an earlier note has met its request."""
        return bool(self.everything or self.keys or self.seeds)

    def render(self) -> bytes:
        return json.dumps(asdict(self)).encode() + b"\n"


def parse_note(content: bytes, path: Path) -> FreshNote:
    """Parse the note that a `--fresh` left. Raise InputError if it is damaged."""
    try:
        return json_adapter(FreshNote).validate_json(content)
    except ValueError:
        cause = "damaged, so it is not known which runs --fresh set aside"
        advice = "restore it, or remove it and run the job with --fresh again"
        raise InputError(f"{cause}; {advice}", path) from None


class SetAside:
    """The lines that some notes set aside."""

    def __init__(self, notes: Iterable[FreshNote]) -> None:
        # The oldest generation that still counts: for everything, for a key, and for one run.
        self._of_all = 0
        self._of_key: dict[str, int] = {}
        self._of_run: dict[tuple[str, int], int] = {}
        requests: set[str] = set()
        for note in sorted(notes, key=lambda note: note.generation):
            # Two tasks may each take itself for the first. The later must spare the other's runs.
            if not note.selects or note.request in requests:
                continue
            if note.request:
                requests.add(note.request)
            if note.everything:
                self._of_all = note.generation
            self._of_key.update(dict.fromkeys(note.keys, note.generation))
            for key, seeds in note.seeds.items():
                self._of_run.update({(key, seed): note.generation for seed in seeds})

    def has(self, entry: Entry) -> bool:
        """Whether some `--fresh` has set this run, search or failure aside."""
        if isinstance(entry, StoredSearch):
            return entry.generation < self._of_all
        return self.has_run(entry.key, entry.seed, entry.generation)

    def has_run(self, key: str, seed: int, generation: int) -> bool:
        """Whether some `--fresh` has set aside this run's lines of this generation."""
        return (
            generation < self._of_all
            or generation < self._of_key.get(key, 0)
            or generation < self._of_run.get((key, seed), 0)
        )
