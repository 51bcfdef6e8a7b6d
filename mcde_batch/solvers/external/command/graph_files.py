"""The graph files that programs read, each written once on a node.

Every launcher has a private folder, which goes when it does. A file that another folder of the
same user already holds is hard-linked, so the file system itself counts who still needs it.
"""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from mcde_batch.graphs.graph import Graph
from mcde_batch.platforms.files import best_effort_lock
from mcde_batch.platforms.scratch import new_scratch_folder, remove_abandoned_scratch
from mcde_batch.solvers.external.command.graph_formats import GraphForm

_PREFIX = "mcde-dimacs-"
_MOST_BYTES = 1 << 30  # kept in one folder for later runs
# A finished file is given this time of change, so that one which a program has altered shows it.
_UNTOUCHED = 1_000_000_000


class GraphFiles:
    """One private folder of graph files."""

    def __init__(self) -> None:
        # Workers that mcde-batch starts have a folder for their node, which is removed for them.
        place = Path(os.environ.get("MCDE_NODE_SCRATCH") or tempfile.gettempdir())
        remove_abandoned_scratch(place, _PREFIX)
        self.folder = new_scratch_folder(place, f"{_PREFIX}{time.time_ns()}-")
        self._sizes: dict[Path, int] = {}  # oldest first

    def path_of(self, graph: Graph, form: GraphForm) -> Path:
        """Return a file of the graph in this form. Its name does not give the graph's away."""
        stem = f"{graph.fingerprint}-complement" if form.is_complement else graph.fingerprint
        path = self.folder / (stem + form.suffix)
        if not _is_intact(path):
            path.unlink(missing_ok=True)
            self._make_room(graph)
            self._link_or_write(path, graph, form)
            self._sizes[path] = path.stat().st_size
        return path

    def _link_or_write(self, path: Path, graph: Graph, form: GraphForm) -> None:
        """Hard-link the graph's file from another folder on this node, or else write it."""
        # All take the oldest folder's lock. Without it, the worst is a file written twice.
        with best_effort_lock(self._folders_on_node()[0] / f"{path.stem}.lock", longest_wait=600):
            for other in self._folders_on_node():
                with suppress(OSError):
                    if _is_intact(other / path.name):
                        path.hardlink_to(other / path.name)
                        return
            with path.open("w", encoding="ascii", newline="\n") as file:
                form.write(graph.complement() if form.is_complement else graph, file)
            os.utime(path, (_UNTOUCHED, _UNTOUCHED))

    def _folders_on_node(self) -> list[Path]:
        """Return this user's folders, oldest first. What others put there is not to be trusted."""
        owner, folders = self.folder.stat().st_uid, []
        for folder in sorted(self.folder.parent.glob(f"{_PREFIX}*")):
            with suppress(OSError):
                if folder.lstat().st_uid == owner:
                    folders.append(folder)
        return folders

    def _make_room(self, graph: Graph) -> None:
        """Remove the oldest files of other graphs while the folder is over its limit."""
        for path in list(self._sizes):
            if sum(self._sizes.values()) > _MOST_BYTES and graph.fingerprint not in path.name:
                with suppress(OSError):  # on Windows, while another worker's program reads it
                    path.unlink(missing_ok=True)
                    del self._sizes[path]


def _is_intact(path: Path) -> bool:
    """Whether the file was written to its end, and no program has changed it since."""
    return path.exists() and path.stat().st_mtime == _UNTOUCHED
