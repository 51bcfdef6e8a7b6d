"""`report`: every table and the page, from a results folder alone."""

from collections.abc import Callable, Sequence
from pathlib import Path

from mcde_batch.report.files import PAGE, reserve_file_names, save_page
from mcde_batch.report.publish import Publisher
from mcde_batch.report.tables.table import Table
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.record import ScoredRecord
from mcde_batch.results.study import open_study, require_manifest


def rebuild_report(
    folder: Path, figures: Path | None, say: Callable[[str], None]
) -> tuple[list[Table], Path]:
    """Write the folder's tables and `report.html`. Return the tables, and the page's path."""
    require_manifest(folder)  # before the claim creates anything
    with claim_folder(folder, say) as claim:
        reserve_file_names(claim, [PAGE])
        tables = Publisher(claim).publish()
        study = open_study(folder, say)
        say("drawing the plots")
        from mcde_batch.report.page.write import render_page

        save_page(claim, render_page(study, figures))
    return tables, folder / PAGE


def draw_figures(
    folder: Path, figures: Path, patterns: Sequence[str], say: Callable[[str], None]
) -> list[str]:
    """Save the plots whose names match, and return those names. The folder is only read."""
    study = open_study(folder, say)
    from mcde_batch.report.page.write import save_named_figures

    return save_named_figures(study, figures, patterns)


def scored_records(folder: Path, warn: Callable[[str], None]) -> list[ScoredRecord]:
    """Return the runs behind the folder's tables, each with its graph's ω."""
    return [
        ScoredRecord.of(record, outcome.omega.value if outcome.omega else None)
        for outcome in open_study(folder, warn).outcomes
        for record in outcome.records
    ]
