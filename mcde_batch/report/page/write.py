"""Putting tables and plots on one offline page, and saving the plots for a paper."""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import jinja2
import matplotlib.style
from markupsafe import Markup

from mcde_batch.errors import InputError, counted, suggestion
from mcde_batch.report.files import save_figures, tables_of
from mcde_batch.report.page import gallery
from mcde_batch.report.page.result import comparison_views
from mcde_batch.report.page.style import STYLE
from mcde_batch.report.tables.long import long_table
from mcde_batch.report.tables.replication import replication_table
from mcde_batch.report.tables.table import Score, Table
from mcde_batch.report.vocabulary import vocabulary_of
from mcde_batch.results.manifest import RowFacts
from mcde_batch.results.study import Study

# Without dates, equal results give equal figures.
_METADATA: dict[str, Any] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_BOLD = "<b>{}</b>".format
_MARK_CLASSES = {"+": "mark win", "≈": "mark", "−": "mark loss"}


def render_page(study: Study, figures: Path | None = None) -> str:
    """Return `report.html`, and write its plots into the folder `figures` if one is given."""
    files: dict[str, bytes] = {}

    def image(plot: gallery.Plot) -> str:
        drawn = _draw(plot, ("svg", "pdf") if figures else ("svg",))
        files.update(drawn if figures else {})
        return "data:image/svg+xml;base64," + base64.b64encode(drawn[f"{plot.name}.svg"]).decode()

    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    found = list(comparison_views(study))
    if found:  # which show the wide ones already
        tables = [long_table(s, s.columns(study.manifest.columns)) for s in study.sections]
    else:
        tables = tables_of(study)
    with _our_style():
        page = environment.get_template("report.html.j2").render(
            study=study,
            manifest=study.manifest,
            runs=sum(len(outcome.records) for outcome in study.outcomes),
            words=vocabulary_of(study.outcomes),
            findings=found,
            tables=tables,
            replication=replication_table(study),
            shares=list(gallery.time_to_target_plots(study)),
            rates=list(gallery.rate_plots(study)),
            cards=list(gallery.graph_cards(study)),
            featured=len(gallery.choose_line_styles(study)),
            most_graphs=gallery.MOST_GRAPHS,
            first_rows=_first_rows(study),
            job_seeds=_job_seeds(study),
            hosts=len({record.host for outcome in study.outcomes for record in outcome.records}),
            image=image,
            cells=_html_cells,
            is_dense=_is_dense,
            footer_cell=_footer_cell,
            counted=counted,
        )
    if figures:
        save_figures(figures, files)
    return page


def save_named_figures(study: Study, folder: Path, patterns: Sequence[str]) -> list[str]:
    """Draw and save only the plots whose names match, and return those names.

    A pattern is a glob, or the start of a name up to a hyphen, as `convergence` is.
    """
    plots = list(_every_plot(study))
    chosen: dict[str, gallery.Plot] = {}
    for pattern in patterns:
        stem = re.sub(r"\.(pdf|svg)$", "", pattern)
        matching = [
            p for p in plots if fnmatchcase(p.name, stem) or fnmatchcase(p.name, f"{stem}-*")
        ]
        if not matching:
            kinds = dict.fromkeys(re.sub(r"-[0-9]+(-.*)?$", "", plot.name) for plot in plots)
            hint = suggestion(stem, kinds) if kinds else ", since no run has finished"
            if stem.startswith("critical"):
                hint += "; that diagram needs three algorithms, and two rows that are not all ties"
            raise InputError(f'--figure "{pattern}" matches no plot of these results{hint}')
        chosen |= {plot.name: plot for plot in matching}
    files: dict[str, bytes] = {}
    with _our_style():
        for plot in chosen.values():
            files |= _draw(plot, ("svg", "pdf"))
    save_figures(folder, files)
    return list(chosen)


def _every_plot(study: Study) -> Iterator[gallery.Plot]:
    """Yield the plots of the page, without drawing any."""
    for view in comparison_views(study):
        yield from (one.diagram for one in view.wide if one.diagram)
    yield from gallery.time_to_target_plots(study)
    yield from gallery.rate_plots(study)
    for card in gallery.graph_cards(study):
        yield from filter(None, [*card.plots, card.drawing])


@contextmanager
def _our_style() -> Iterator[None]:
    # Matplotlib warns of each glyph that its font lacks, which a browser will draw anyway.
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings(action="ignore"):
        yield


def _draw(plot: gallery.Plot, suffixes: Sequence[str]) -> dict[str, bytes]:
    """Return the plot in each of these formats, by its file's name."""
    figure, files = plot.draw(), {}
    for suffix in suffixes:
        figure.savefig(buffer := io.BytesIO(), format=suffix, metadata=_METADATA[suffix])
        figure.set_layout_engine("none")  # laying out is half the work, and is done
        files[f"{plot.name}.{suffix}"] = buffer.getvalue()
    return files


def _job_seeds(study: Study) -> list[int]:
    """Return the job seeds of the runs. A merged folder may have several."""
    series = (one for o in study.outcomes for one in study.manifest.series_of(o.row))
    return sorted({one.seed for one in series})


def _first_rows(study: Study) -> list[RowFacts]:
    """Each algorithm's settings on the first graph that it ran on."""
    rows: dict[str, RowFacts] = {}
    for outcome in study.outcomes:
        rows.setdefault(outcome.row.algorithm, outcome.row)
    return list(rows.values())


def _is_dense(table: Table) -> bool:
    """Whether a wide table needs small type: for its many columns, or for its long weights."""
    has_long_rows = any(len("".join(row)) > 100 for row in table.cells(str, str))
    return len(table.columns) > 11 or (table.words.has_weights and has_long_rows)


def _html_cells(table: Table) -> list[list[Markup]]:
    rows = table.cells(html.escape, _BOLD, _html_mark)
    return [[Markup(cell) for cell in row] for row in rows]


def _footer_cell(score: Score) -> Markup:
    return Markup(score.printed(html.escape, _BOLD, _html_mark))


def _html_mark(mark: str) -> str:
    return f' <span class="{_MARK_CLASSES[mark]}">{mark}</span>'
