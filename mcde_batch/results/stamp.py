"""The folder's record of which runs its tables were made from."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mcde_batch.job.adapters import json_adapter
from mcde_batch.results.folder import STATE, content_of, digest_of, replace_file
from mcde_batch.results.our_files import is_plain_file_name

_PATH = Path(STATE, "tables-made-from.json")


@dataclass(frozen=True)
class Stamp:
    """The files that were written together."""

    files: dict[str, str]  # the digests of the tables, the manifest and the copy of the runs
    # If the job was complete: the journals' digest, and the runs that were in no table. For as
    # long as the journals are the same, `status` need not parse them.
    complete_journals: str | None = None
    left_out: int = 0
    journal_names: tuple[str, ...] = ()  # likewise only if it was complete

    def write(self, folder: Path, scratch: Path) -> None:
        replace_file(folder / _PATH, json_adapter(Stamp).dump_json(self, indent=1) + b"\n", scratch)

    def matches_files_in(self, folder: Path) -> bool:
        """Whether each of the stamp's files is in the folder, with the content that it had."""
        files = self.files.items()
        return all(
            is_plain_file_name(name) and digest_of(folder / name) == one for name, one in files
        )


def read_stamp(folder: Path) -> Stamp | None:
    """Return the folder's stamp, or None if there is none or it is damaged."""
    content = content_of(folder / _PATH)
    with suppress(ValueError):
        return json_adapter(Stamp).validate_json(content or b"")
    return None
