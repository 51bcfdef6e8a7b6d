"""What the releases make of the corpus.

`PYTHONPATH=tests python -m corpus.releases` runs them from git history and records it anew.
"""

import hashlib
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from corpus.files import FILES, case
from corpus.graphs import described
from mcde_batch import InputError, read_graph

RELEASES = ("c3d4ab9", "7763893")
RECORD = Path(__file__).with_name("releases.txt")
REFUSED, MISREAD = "-", "!"


def outcome(number, folder):
    """Return a mark for a refusal or a misread, or else a digest of the graph as it is numbered."""
    file = case(number)
    (path := folder / file.name).write_bytes(file.text.encode())
    try:
        graph = read_graph(path)
    except InputError:
        return REFUSED
    names = list(graph.labels)
    edges = [(names[u], names[v]) for u, v in graph.edge_array().tolist()]
    if described(edges, set(names).difference(*edges)) != file.meant:
        return MISREAD
    return hashlib.sha256(ascii((graph.fingerprint, names)).encode()).hexdigest()[:2]


def recorded():
    """Return for each file the outcome in the release that did best with it."""
    return RECORD.read_text("utf-8").split()


def _record():
    from benchmarks.released import released_python

    by_release = []
    for commit in RELEASES:
        env, path, *python = released_python(commit)
        command = [env, f"{path}:{RECORD.parents[1]}", *python, "-m", "corpus.releases", "--here"]
        by_release.append(json.loads(subprocess.check_output(command)))
        marks = Counter(mark if len(mark) == 1 else "right" for mark in by_release[-1])
        print(commit, dict(marks))
    best = [
        max(marks, key=lambda mark: (len(mark), mark == REFUSED))
        for marks in zip(*by_release, strict=True)
    ]
    lines = [" ".join(best[start : start + 25]) + "\n" for start in range(0, FILES, 25)]
    RECORD.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    if sys.argv[1:] == ["--here"]:
        with tempfile.TemporaryDirectory() as scratch:
            print(json.dumps([outcome(number, Path(scratch)) for number in range(FILES)]))
    else:
        _record()
