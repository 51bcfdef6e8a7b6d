"""What several test modules share."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
import time
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest
from hypothesis import strategies as st

import mcde_batch
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.suites import cache, catalogue

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("MCDE_SHARED", ROOT.parent / "shared"))
# Loose public files in many formats, listed in expected.csv. For a suite's, see `public_file`.
PUBLIC = SHARED / "graphs"
COMMAND = [sys.executable, "-m", "mcde_batch"]

needs_public_graphs = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="needs public files that are in no suite, in $MCDE_SHARED/graphs"
)


def _find(benchmark):
    """Look in the user's cache, in their mirror if it is a folder, and among the loose files."""
    import pooch

    folders = [os.environ["USERS_MCDE_CACHE"] or pooch.os_cache("mcde-batch")]
    folders += filter(None, [os.environ["USERS_MCDE_MIRROR"]])
    places = [Path(folder, benchmark.path).expanduser() for folder in folders]
    places += PUBLIC.glob(f"*/{Path(benchmark.path).name}")
    return next((file for file in places if cache.is_file_of(benchmark, file)), None)


def public_file(name):
    """Return a benchmark's file if this machine has it, or skip the test. It never downloads."""
    file = _find(catalogue.benchmark(name))
    return file or pytest.skip(f"needs a public graph; to get it: mcde-batch fetch {name}")


def at_hand(benchmarks):
    """Return a test case for each whose file is here, or else one that says why it is skipped."""
    return [
        pytest.param(one, id=one.name, marks=[pytest.mark.slow] if one.edges > 100_000 else [])
        for one in list(filter(_find, benchmarks)) or benchmarks[:1]
    ]


def put_in_mirror(name, mirror):
    """Copy a benchmark's file to its place in a mirror's folder, or skip the test."""
    file, place = public_file(name), Path(mirror, catalogue.benchmark(name).path)
    place.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, place)


def public_graph(name):
    """Read a benchmark by its name, through the tests' own mirror and cache, or skip the test."""
    put_in_mirror(name, os.environ["MCDE_MIRROR"])
    return mcde_batch.read_graph(name)


def cli(*arguments, expect=0, timeout=200, **options):
    """Run the command as a user would, and check its exit code."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=timeout, **options
    )
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def start(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", **options
    )


def write(path, text):
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8", newline="\n")
    return path


def run(job, out, **options):
    """Run a job in this process."""
    return mcde_batch.run(job, out=out, **{"scheduler": "serial", "quiet": True, **options})


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _whole_lines(path):
    lines = path.read_text("utf-8", "replace").splitlines(keepends=True) if path.exists() else []
    return [json.loads(line) for line in lines if line.endswith("\n")]


def journal(folder):
    """Return the runs in `runs.jsonl`, which is up to date once a job has ended."""
    return _whole_lines(folder / "runs.jsonl")


def journal_files(folder):
    return sorted(folder.glob("runs.jsonl.d/*.jsonl"))


def made(folder):
    """Return every run that was ever stored, as often as it was. The job may be running."""
    return [line for path in journal_files(folder) for line in _whole_lines(path) if "size" in line]


def shrink(folder):
    """Leave the runs in `runs.jsonl` alone, as the manual says."""
    shutil.rmtree(folder / "runs.jsonl.d")
    return folder


def everything(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def tables(folder):
    """Return the bytes of every file that is meant to be the same everywhere."""
    kept = (
        p for p in folder.iterdir() if p.suffix in (".md", ".csv", ".tex") or p.stem == "tables"
    )
    found = {path.name: path.read_bytes() for path in kept}
    assert found
    return found


def typeset(folder, body, packages="booktabs,graphicx", options=""):
    """Return pdflatex's complaints about size, and the text of each page."""
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{{packages}}}\begin{{document}}"
    (folder / "paper.tex").write_text(f"{preamble}\n{body}\\end{{document}}", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    # The text starts 133 pt from the left of the page, and is 345 pt wide.
    area = ["-x", "132", "-y", "0", "-W", "347", "-H", "792"] if "graphicx" in packages else []
    area = [] if options else area
    command = ["pdftotext", "-layout", *area, "paper.pdf", "-"]
    text = subprocess.check_output(command, cwd=folder, encoding="utf-8")
    return re.findall("Overfull.*|Float too large.*", done.stdout), text.split("\f")[:-1]


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


def descendants(process):
    try:
        return psutil.Process(process.pid).children(recursive=True)
    except psutil.NoSuchProcess:
        return []


def alive(processes):
    def running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(running, processes))


@st.composite
def graphs(draw, most=40):
    n, density = draw(st.integers(1, most)), draw(st.sampled_from([0, 0.1, 0.3, 0.5, 0.8, 0.95, 1]))
    noise = np.random.default_rng(draw(st.integers(0, 2**32))).random((n, n))
    return Graph.from_dense(np.triu(noise < density))


WEIGHT_KINDS = ("ones", "equal", "tiny", "usual", "huge", "spread")


def weights_of_kind(kind, n, random):
    """Weights that are equal, tiny, huge and close together, or widely spread."""
    largest = (2**53 - 1) // n
    return {
        "ones": np.ones(n, np.int64),
        "equal": np.full(n, 7),
        "tiny": random.integers(1, 4, n),
        "usual": random.integers(1, 201, n),
        "huge": largest - random.integers(0, 3, n),
        "spread": np.minimum(2 ** random.integers(0, 50, n) + random.integers(0, 2, n), largest),
    }[kind]


@st.composite
def weighted_graphs(draw, most=24):
    graph, random = draw(graphs(most)), np.random.default_rng(draw(st.integers(0, 2**32)))
    kind = draw(st.sampled_from(WEIGHT_KINDS))
    return graph.with_weights(weights_of_kind(kind, graph.vertices, random))


def true_omega(graph):
    """The best score of any clique, by NetworkX."""
    weight = "weight" if graph.is_weighted else None
    return nx.max_weight_clique(graph.to_networkx(), weight=weight)[1]


def is_clique(graph, vertices):
    matrix = graph.dense()
    return len(vertices) > 0 and all(matrix[u, v] for u, v in combinations(vertices, 2))
