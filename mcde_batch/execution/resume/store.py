"""What one invocation adds to its folder, which other shards may be using too."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from mcde_batch.errors import InputError, OutputError
from mcde_batch.execution.resume.pending import Pending
from mcde_batch.job.shards import Shard
from mcde_batch.results.claims import Claim
from mcde_batch.results.folder import SUMMARIES, log_path, replace_file
from mcde_batch.results.journals.writing import Journal, rescue_from_copies, write_note
from mcde_batch.results.manifest import NAME, Manifest, render_manifest
from mcde_batch.results.record import Failure, Record, Search, format_line


def start_invocation(claim: Claim, pending: Pending, manifest: Manifest) -> None:
    """Write this job's manifest, and the note of its `--fresh`. Nothing is changed before this."""
    claim.check()
    # The manifest goes first: an older release must refuse the folder before it has journals.
    replace_file(claim.folder / NAME, render_manifest(manifest), claim.scratch)
    if pending.has_work or pending.note:  # so that the older runs come first
        rescue_from_copies(claim, pending.journals, pending.only_in_copies)
    if pending.note:
        write_note(claim, pending.note)
    with suppress(OSError, InputError, OutputError):  # they only save time
        for name, summaries in pending.share.plan.library.summaries_to_save.items():
            (claim.folder / SUMMARIES).mkdir(exist_ok=True)
            replace_file(claim.folder / SUMMARIES / name, summaries, claim.scratch)


def refuse_to_discard_running_work(claim: Claim, say: Callable[[str], None]) -> None:
    """A `--fresh` that reaches past its own share must not meet shards that are no part of it."""
    if other := claim.evict_if_dead(claim.outside_its_fresh(), say):
        cause = f"--fresh would discard the work of {other.holder}, which is running"
        raise InputError(f"{cause}; wait for it, or cancel it", claim.folder)


class Store:
    """The journal and the log of an invocation."""

    def __init__(self, claim: Claim, shard: Shard | None, generation: int) -> None:
        self._journal, self._generation = Journal(claim), generation
        self._log = log_path(claim.folder, shard)

    def add(self, results: Sequence[Record | Search | Failure]) -> None:
        """Append the results to the journal, and each failure's traceback to the log."""
        self._journal.append(format_line(result, self._generation) for result in results)
        if failures := [result for result in results if isinstance(result, Failure)]:
            with suppress(OSError):
                self._log.parent.mkdir(exist_ok=True)
                with self._log.open("a", encoding="utf-8", errors="replace") as log:
                    log.writelines(f"{failure}\n{failure.traceback}" for failure in failures)

    def close(self) -> None:
        self._journal.close()
