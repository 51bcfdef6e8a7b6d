"""A release, from git history, to measure beside today's code."""

import io
import subprocess
import sys
import tarfile
from functools import cache

from benchmarks.measuring import ROOT

COMMIT = "7763893"  # the last release


@cache
def released_python(commit: str = COMMIT) -> tuple[str, ...] | None:
    """Return the command of a Python that imports the release, or None without the history."""
    folder = ROOT / ".venv" / f"released-{commit}"
    if not folder.is_dir():
        command = ["git", "archive", commit, "mcde_batch"]
        archived = subprocess.run(command, cwd=ROOT, capture_output=True)
        if archived.returncode:
            print(f"not compared with {commit}, which this clone's history lacks")
            return None
        with tarfile.open(fileobj=io.BytesIO(archived.stdout)) as archive:
            archive.extractall(folder, filter="data")
    return "env", f"PYTHONPATH={folder}", sys.executable, "-P"
