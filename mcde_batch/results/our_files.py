"""Which files in a folder we wrote, so that no other is ever replaced.

Each writer adds a list of its own, `.mcde-written-*.json`, before it changes a file. Readers join
the lists. So processes that write at the same time never take each other's files for the user's.
"""

import json
import re
import secrets
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.platforms.files import retry_while_file_in_use
from mcde_batch.results.folder import (
    content_of,
    digest,
    digest_of,
    is_file,
    listing,
    replace_file,
    writing,
)

_LIST = re.compile(r"\.mcde-written(-\w+)?\.json")  # format 2 had one, with no suffix


class OwnedFiles:
    """Our files in one folder: for each name, the digests of what it may hold.

    A name without digests is ours whatever it holds, as a log is. A file whose content is not what
    we wrote has been edited or swapped since, and is kept under another name.
    """

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self._scratch = folder, scratch
        self._digests: dict[str, set[str]] = {}
        self._lists: set[Path] = set()  # those that have been read
        self._read_lists()
        self.has_list = bool(self._digests)
        self._is_saved = True

    @property
    def names(self) -> set[str]:
        return set(self._digests)

    def adopt(self, names: Iterable[str]) -> None:
        """Count these files as ours, on other evidence than the lists."""
        for name in filter(is_plain_file_name, names):
            self._record_digests(name, [])

    def refuse_foreign(self, names: Iterable[str]) -> None:
        """Raise InputError if one of these files exists and is not ours."""
        present = [name for name in names if is_file(self.folder / name)]
        self._read_lists()  # whoever has just written one of them, listed it first
        if foreign := [name for name in present if name not in self._digests]:
            cause = "not a file of mcde-batch, and the results would replace it"
            raise InputError(f"{cause}; move it, or use another folder", self.folder / foreign[0])

    def write(self, files: Mapping[str, bytes]) -> None:
        """List the files as ours, and then write them. One that was edited is backed up first."""
        present = {name: content_of(self.folder / name) for name in files}
        changing = [name for name in files if present[name] != files[name]]
        self.refuse_foreign(changing)
        edited = [name for name in changing if self._is_edited(name, present[name])]
        for name, content in files.items():
            if not self._digests.get(name) and (before := present[name]) is not None:
                self._record_digests(name, [digest(before)])  # so it is still ours after a kill
            self._record_digests(name, [digest(content)])
        self._is_saved = self._is_saved and not changing  # others' lists may be shortened
        self.save()
        for name in edited:
            self.back_up(name, present[name] or b"", "changed since mcde-batch wrote it")
        for name in changing:
            replace_file(self.folder / name, files[name], self._scratch)

    def remove(self, names: Iterable[str]) -> None:
        """Remove those of the files that are ours."""
        for name in sorted(self.names.intersection(names)):
            if (content := content_of(self.folder / name)) is not None:
                self._read_lists()
                if self._is_edited(name, content):
                    self.back_up(name, content, "changed since mcde-batch wrote it")
                with writing(self.folder / name):
                    retry_while_file_in_use((self.folder / name).unlink, missing_ok=True)

    def back_up(self, name: str, content: bytes, reason: str) -> None:
        """Save a file's content as NAME.kept, or with a number if that is taken, and say so."""
        for number in count():
            spare = self.folder / f"{name}.kept{number or ''}"
            with writing(spare), suppress(FileExistsError), spare.open("xb") as file:
                file.write(content)
            if content_of(spare) == content:
                break
        with suppress(OSError):
            print(f"{self.folder / name}: {reason}, so it is kept as {spare.name}", file=sys.stderr)

    def save(self) -> None:
        """Add a list, if there is something that the present ones do not say."""
        if not self._is_saved:
            listed = {name: sorted(known) for name, known in sorted(self._digests.items())}
            path = self.folder / f".mcde-written-{secrets.token_hex(4)}.json"
            replace_file(path, json.dumps(listed, indent=1).encode() + b"\n", self._scratch)
            self._lists.add(path)
            self._is_saved = True

    def compact_lists(self) -> None:
        """Replace the lists by one, of what is there now. Their other writers must be done."""
        outdated, shorter = set(self._lists), {}
        for name, known in self._digests.items():
            if not known:
                shorter[name] = known
            elif present := digest_of(self.folder / name):
                shorter[name] = {present} if present in known else known
        if len(outdated) > 1 or shorter != self._digests:
            self._digests, self._is_saved = shorter, False
            self.save()
            for path in outdated:
                with suppress(OSError):
                    retry_while_file_in_use(path.unlink)

    def _record_digests(self, name: str, digests: list[str]) -> None:
        if name not in self._digests or not self._digests[name].issuperset(digests):
            self._digests.setdefault(name, set()).update(digests)
            self._is_saved = False

    def _read_lists(self) -> None:
        """Read the lists that are new. One that goes meanwhile has a successor, so look again."""
        while new := {p for p in listing(self.folder) if _LIST.fullmatch(p.name)} - self._lists:
            self._lists |= new
            for content in filter(None, map(content_of, new)):
                with suppress(ValueError, AttributeError, TypeError):  # damaged, or not ours
                    for name, known in json.loads(content).items():
                        if is_plain_file_name(name):
                            self._digests.setdefault(name, set()).update(map(str, known))

    def _is_edited(self, name: str, content: bytes | None) -> bool:
        known = self._digests.get(name)
        return bool(known and content is not None and digest(content) not in known)


def is_plain_file_name(name: str) -> bool:
    """Whether a name that may come from anyone is that of a file in the folder itself."""
    return Path(name).name == name and name not in ("", "..") and "\0" not in name
