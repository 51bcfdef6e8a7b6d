"""The raw runs and the best cliques as plain files, for a referee or an archive."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from mcde_batch.graphs.graph import Label
from mcde_batch.report.formats.delimited import escape, quote_if_needed
from mcde_batch.report.vocabulary import vocabulary_of
from mcde_batch.results.record import Record
from mcde_batch.results.study import Study
from mcde_batch.results.study.outcome import Outcome

RUNS_FILE, CLIQUES_FOLDER, SOLUTION_SUFFIX = "runs.csv", "cliques", ".sol"
_LONGEST_PART = 90  # bytes of a label in a file's name


def export_files(study: Study) -> tuple[bytes, dict[str, bytes]]:
    """Return the content of `runs.csv`, and that of each row's solution by its file's name."""
    listings: defaultdict[tuple[str, str], list[tuple[str, Outcome]]] = defaultdict(list)
    for section in study.sections:
        for one in section.outcomes:
            listings[one.row.key, one.graph.label].append((section.id, one))
    lines: list[str] = []
    solutions: dict[str, bytes] = {}
    taken: set[str] = set()
    has_weights = vocabulary_of(study.outcomes).has_weights
    for outcome in study.outcomes:
        best = max(outcome.answers, key=lambda record: record.score, default=None)
        name = ""
        if best is not None:
            name = _free_name(outcome, taken)
            solutions[name] = _encoded(_solution_lines(outcome, best))
        # A study adds a table's id in brackets to a label that has other settings elsewhere.
        key, label = outcome.row.key, outcome.graph.label
        unsuffixed = (label.removesuffix(f" ({section.id})") for section in study.sections)
        listed = next(filter(None, (listings.get((key, one)) for one in (label, *unsuffixed))))
        seeds = {table: {record.seed for record in one.records} for table, one in listed}
        group = next((one.graph.group for _, one in listed if one.graph.group), "")
        for record in outcome.records:
            cells = {
                "tables": " ".join(
                    _as_word(table) for table in seeds if record.seed in seeds[table]
                ),
                "group": group,
                **_cells_of_run(outcome, record, has_weights),
                "solution": f"{CLIQUES_FOLDER}/{name}" if record is best else None,
            }
            if not lines:
                lines.append(",".join(cells))
            lines.append(",".join(map(_csv_cell, cells.values())))
    return _encoded(iter(lines)), solutions


def _cells_of_run(outcome: Outcome, record: Record, with_weight: bool) -> dict[str, object]:
    """Return a run's cells by their headings. A timeout has none that tell of a clique."""
    graph, omega = outcome.graph, outcome.omega
    of_clique = {
        "size": record.size,
        **({"weight": record.weight} if with_weight else {}),
        "optimal": record.optimal,
        "bound": record.bound,
        "seconds_to_best": record.seconds_to_best,
        "clock": "ours" if record.own_seconds is None else "program",
        "objective": record.objective,
        "clique": " ".join(map(_as_word, record.clique)),
    }
    return {
        "graph": graph.label,
        "vertices": graph.vertices,
        "edges": graph.edges,
        "omega": omega and omega.value,
        "omega_proved": omega and omega.proved,
        "algorithm": record.algorithm,
        "run": record.run,
        "seed": record.seed,
        "status": record.status,
        "success": omega and record.score >= omega.value,
        **(dict.fromkeys(of_clique) if record.timed_out else of_clique),
        "seconds": record.seconds,
        "time_limit": outcome.row.time_limit,
        "evaluations": record.evaluations,
        "unit": None if record.evaluations is None else outcome.row.unit,
        "host": record.host,
    }


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        return quote_if_needed(escape(value))
    return "" if value is None else str(value).lower()


def _as_word(label: Label) -> str:
    """Return a label as it is or, where it would not be one plain word, as a JSON string."""
    text = str(label)
    if re.fullmatch(r'[^\s"]+', text) and text.isprintable():
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _solution_lines(outcome: Outcome, best: Record) -> Iterator[str]:
    """Yield a clique in the solution format of the second DIMACS challenge."""
    graph = outcome.graph
    yield f"c graph {_as_word(graph.label)}, {graph.vertices} vertices and {graph.edges} edges"
    yield f"c algorithm {_as_word(best.algorithm)}, run {best.run}, seed {best.seed}"
    yield "c each vertex has the name or the number that the graph gives it"
    if best.weight is not None:  # the format's own line counts the vertices that follow
        yield f"c weight {best.weight}"
    yield f"s cqu {best.size}"
    yield from (f"v {_as_word(label)}" for label in best.clique)


def _free_name(outcome: Outcome, taken: set[str]) -> str:
    """Return a file name that is safe on every system, and add it to those that are taken.

    On macOS and Windows, two names that differ only in case are one.
    """
    stem = f"{_safe_part(outcome.graph.label)}--{_safe_part(outcome.row.algorithm)}"
    names = (f"{stem}{f'-{k}' if k > 1 else ''}{SOLUTION_SUFFIX}" for k in count(1))
    name = next(name for name in names if _folded(name) not in taken)
    taken.add(_folded(name))
    return name


def _safe_part(label: str) -> str:
    """Keep a label's letters and digits, and only such marks as no shell or system minds."""
    text = re.sub(r"[^\w.=+-]+", "_", label).lstrip(".=+-") or "_"
    # Windows takes CON.1 for a device, whatever follows the dot.
    text = re.sub(r"(?i)^(con|prn|aux|nul|com.|lpt.)\.", r"\1_", text)
    return text.encode()[:_LONGEST_PART].decode(errors="ignore")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name).casefold()


def _encoded(lines: Iterator[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode(errors="backslashreplace")
