"""Time and peak memory of reading large graph files.

python -m benchmarks.reading [--edges 1000000 10000000] [--formats edgelist csv …]

Each file holds random pairs on a tenth as many vertices, and is read in a fresh process.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from tabulate import tabulate

from benchmarks.measuring import peak_kilobytes
from mcde_batch.graphs.io.reading import read_graphs

# The top of the file, and one row.
LAYOUTS = {
    "edgelist": ("", "{} {}\n"),
    "csv": ("source,target,weight\n", "{},{},0.5\n"),
    "csv-names": ("source,target\n", '"user {}","user {}"\n'),
    "dimacs": ("p edge {vertices} {edges}\n", "e {} {}\n"),
    "mtx": (
        "%%MatrixMarket matrix coordinate real general\n{vertices} {vertices} {edges}\n",
        "{} {} 0.5\n",
    ),
}
BATCH = 100_000


def write(path: Path, layout: str, edges: int) -> None:
    top, row = LAYOUTS[layout]
    rng, vertices = np.random.default_rng(0), max(edges // 10, 100)
    with path.open("w", encoding="utf-8") as file:
        file.write(top.format(vertices=vertices, edges=edges))
        for done in range(0, edges, BATCH):
            ends = rng.integers(1, vertices + 1, (2, min(BATCH, edges - done))).tolist()
            file.writelines(map(row.format, *ends))


def measure(path: Path) -> tuple[float, int]:
    start = time.perf_counter()
    read_graphs(path)
    seconds = time.perf_counter() - start
    return seconds, 1024 * peak_kilobytes(os.getpid())


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the reading of large graph files.")
    parser.add_argument("--edges", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--formats", nargs="+", choices=LAYOUTS, default=list(LAYOUTS))
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph"
        for layout in options.formats:
            for edges in options.edges:
                write(path, layout, edges)
                seconds, peak = in_fresh_process(measure, path)
                size = path.stat().st_size
                rows.append([layout, edges, size / 1e6, seconds, seconds / edges * 1e6, peak / 1e6])
    headers = ["File", "Edges", "File MB", "Seconds", "µs per edge", "Peak MB"]
    formats = ("", "", ".0f", ".2f", ".2f", ".0f")
    print(tabulate(rows, headers, "github", floatfmt=formats, intfmt=","))


if __name__ == "__main__":
    main()
