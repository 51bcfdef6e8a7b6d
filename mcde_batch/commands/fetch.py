"""`fetch`: bringing benchmarks into the cache ahead of a job, and listing their names."""

import os
from collections.abc import Sequence
from pathlib import Path

from mcde_batch.commands.graph_argument import Say
from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.sources import Source, suggest_graph_name
from mcde_batch.graphs.suites import cache, catalogue
from mcde_batch.graphs.suites.catalogue import Benchmark


def fetch_graphs(names: Sequence[str], say: Say) -> str:
    """Fetch what these graphs, globs, suites and job files need, and return a line on the cache."""
    if not names:
        suites = ", ".join(catalogue.suites())
        raise InputError(f"name a graph, a job file or a suite ({suites}); --list shows the graphs")
    needed = [one for one in _benchmarks(names) if _needs_a_file(one)]
    if not needed:
        return "Nothing to fetch: these graphs are generated, or are files of your own."
    fetched = cache.fetch(needed, say)
    present = len(needed) - len(fetched)
    return f"{len(fetched)} fetched and {present} already in the cache, {cache.folder()}"


def list_graphs(names: Sequence[str]) -> str:
    """Return a table of these benchmarks, or of all. Nothing is downloaded."""
    from tabulate import tabulate

    rows = [
        [one.name, _suites_of(one), one.vertices, one.edges, _omega_text(one), _cache_state(one)]
        for one in _benchmarks(names or list(catalogue.suites()))
    ]
    if not rows:
        return "None of these graphs is in a suite."
    headings = ["Graph", "Suite", "V", "E", "ω", "File"]
    alignment = ["left", "left", "right", "right", "right", "left"]
    return tabulate(rows, headings, "plain", disable_numparse=True, colalign=alignment)


def _benchmarks(names: Sequence[str]) -> list[Benchmark]:
    return list(dict.fromkeys(one for name in names for one in _benchmarks_named_by(name)))


def _benchmarks_named_by(text: str) -> list[Benchmark]:
    """Return the benchmarks of a suite, a name, a glob or a job file, or raise InputError."""
    if suite := catalogue.suite_name(text):
        return catalogue.select(suite)
    if matches := catalogue.matching(text, list(catalogue.benchmarks().values())):
        return matches
    if os.path.isfile(text) or text.lower().endswith((".yaml", ".yml")):  # noqa: PTH113
        return _benchmarks_of_job(Path(text))
    if Source.of_name(text):
        return []
    if advice := suggest_graph_name(text):
        raise InputError(f'no graph, suite or job file "{text}" ({advice})')
    raise InputError(f'no graph, job file or suite "{text}"{suggestion(text, catalogue.suites())}')


def _benchmarks_of_job(file: Path) -> list[Benchmark]:
    from mcde_batch.job.loading.job import load_job

    sources = [entry.source for table in load_job(file).tables for entry in table.graphs]
    return [source.benchmark for source in sources if source.benchmark]


def _needs_a_file(benchmark: Benchmark) -> bool:
    """Whether the benchmark has to be downloaded, since no family generates it."""
    return Source.of_name(benchmark.name) == Source(benchmark)


def _suites_of(benchmark: Benchmark) -> str:
    return ",".join(suite for suite, members in catalogue.suites().items() if benchmark in members)


def _omega_text(benchmark: Benchmark) -> str:
    return str(Omega(benchmark.omega, benchmark.proved, "published")) if benchmark.omega else "-"


def _cache_state(benchmark: Benchmark) -> str:
    if not _needs_a_file(benchmark):
        return "generated"
    return "cached" if cache.is_cached(benchmark) else "to fetch"
