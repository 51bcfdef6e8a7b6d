"""A job's table in the layout that it asks for."""

from dataclasses import replace

from mcde_batch.report.statistics.verdicts import compare
from mcde_batch.report.tables.long import long_table
from mcde_batch.report.tables.table import Table
from mcde_batch.report.tables.wide import wide_table
from mcde_batch.results.study import Section


def make_table(section: Section, job_columns: tuple[str, ...]) -> Table:
    """Lay out one section, with its own columns if it names any, and else with the job's."""
    columns = section.columns(job_columns)
    for_csv = long_table(section, columns, for_csv=True)
    if section.presentation.layout == "wide":
        return replace(wide_table(compare(section), columns), long_form=for_csv)
    if section.is_grouped or section.quoted or for_csv.words.has_weights:
        return replace(long_table(section, columns), long_form=for_csv)
    return for_csv
