"""Building the manifest of a plan."""

import hashlib
import json
import platform
import subprocess
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from itertools import groupby
from pathlib import Path

from mcde_batch import solvers
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.sources import Source
from mcde_batch.job.identity import search_key
from mcde_batch.job.limits import MOST_DRAWN
from mcde_batch.job.plan import Cell, Plan
from mcde_batch.job.spec import Variant
from mcde_batch.platforms.machine import cpu_model
from mcde_batch.results.manifest import (
    FORMAT_VERSION,
    Drawing,
    GraphFacts,
    Manifest,
    RowFacts,
    TableFacts,
)
from mcde_batch.version import __version__


def describe(plan: Plan, searches: dict[str, Omega], provenance: dict[str, str]) -> Manifest:
    """Build the manifest of a plan: its tables, graphs and rows, with their settings."""
    tables = []
    for table in plan.tables:
        groups = groupby(table.cells, lambda cell: cell.instance.number)
        is_grouped = table.presentation.rows == "groups"
        graphs = tuple(_graph_facts(list(cells), plan, is_grouped) for _, cells in groups)
        position = [entry.id for entry in plan.job.tables].index(table.id)
        tables.append(
            TableFacts(table.id, table.title, graphs, table.presentation, position, table.quoted)
        )
    job = plan.job
    return Manifest(
        FORMAT_VERSION, job.name, job.seed, job.columns, provenance, searches, tuple(tables)
    )


def _graph_facts(cells: list[Cell], plan: Plan, is_grouped: bool) -> GraphFacts:
    instance = cells[0].instance
    graph = instance.summary
    drawing = None
    if graph.vertices <= MOST_DRAWN:
        edges = " ".join(f"{u}-{v}" for u, v in instance.graph.edge_array().tolist())
        drawing = Drawing(tuple(instance.graph.labels), edges)
    return GraphFacts(
        number=instance.number,
        label=instance.label,
        source=_valid_unicode(_source_in_words(instance.entry.source)),
        vertices=graph.vertices,
        edges=graph.edges,
        fingerprint=graph.fingerprint,
        parts=instance.parts,
        planted=graph.planted,
        omega=instance.omega,
        search_key=None if instance.omega else search_key(graph),
        published=instance.entry.published,
        drawing=drawing,
        rows=tuple(_row_facts(cell, plan) for cell in cells),
        is_weighted=graph.is_weighted,
        read_as=_valid_unicode(graph.read_as),
        group=(instance.entry.group or "") if is_grouped else "",
        time_limit=instance.entry.time_limit,
    )


def _source_in_words(source: Source) -> str:
    words = f"complement of {source}" if source.complement else str(source)
    threshold = source.options.threshold
    return words if threshold is None else f"{words}, threshold {threshold}"


def _row_facts(cell: Cell, plan: Plan) -> RowFacts:
    variant, algorithm = cell.variant, solvers.algorithm(cell.variant.algorithm)
    return RowFacts(
        algorithm=variant.label,
        name=algorithm.name,
        revision=algorithm.revision,
        unit=algorithm.unit,
        parameters=cell.parameters.model_dump(mode="json"),
        time_limit=variant.time_limit,
        stop_at_omega=variant.stop_at_omega,
        group=variant.group,
        point=variant.point,
        runs=cell.runs,
        key=cell.key,
        budget=algorithm.limit_of_work(cell.parameters),
        position=plan.positions[variant.label],
        settings=_digest(_settings_of(variant)),
        cost=cell.cost if plan.will_run(cell) else None,
        on_limit=variant.on_limit,
        most_runs=variant.most_runs,
    )


def _settings_of(variant: Variant) -> dict[str, object]:
    """Return what an algorithm's entry says, whatever the graph."""
    formulas = {key: repr(formula) for key, formula in variant.formulas}
    lifted = {"(budget)": "time"} if variant.budget == "time" else {}
    return {**variant.parameters.identity(), **formulas, **lifted}


def _digest(values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:12]


def gather_provenance(job_file: Path | None, scheduler: str, backend: str) -> dict[str, str]:
    """Return where, when and with which versions a job is run, for the manifest."""
    facts = {
        "job": _valid_unicode(str(job_file or "given from Python")),
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "cpu": cpu_model(),
        "scheduler": _valid_unicode(scheduler),
        "backend": backend,
        "git_commit": _git_commit(job_file.parent if job_file else Path()),
        "python": platform.python_version(),
        "mcde-batch": __version__,
    }
    for package in ("numpy", "numba", "scipy", "distributed"):
        try:
            facts[package] = version(package)
        except PackageNotFoundError:
            facts[package] = "not installed"
    return facts


def _git_commit(folder: Path) -> str:
    """The commit of the repository that holds the job."""
    try:
        done = subprocess.run(
            ["git", "rev-parse", "HEAD"], cwd=folder, capture_output=True, text=True, timeout=5
        )
    except (OSError, subprocess.TimeoutExpired):
        return "none"
    return done.stdout.strip() if done.returncode == 0 else "none"


def _valid_unicode(path: str) -> str:
    """Replace what is not Unicode. A file's name may hold that, but JSON may not."""
    return path.encode(errors="replace").decode()
