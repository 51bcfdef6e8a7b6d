"""Writing a study's files into its folder, and never over a file of the user's own."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.platforms.files import fault_in_file_name
from mcde_batch.platforms.scratch import scratch_folder
from mcde_batch.report.formats import FORMATS, markdown
from mcde_batch.report.tables import index
from mcde_batch.report.tables.comparison import comparison_tables
from mcde_batch.report.tables.layouts import make_table
from mcde_batch.report.tables.replication import replication_table
from mcde_batch.report.tables.table import Table
from mcde_batch.results.claims import Claim
from mcde_batch.results.folder import (
    LOG,
    RUNS,
    SCRATCH,
    SET_ASIDE,
    content_of,
    is_file,
    suppress_missing_file,
    writing,
)
from mcde_batch.results.journals.reading import holds_runs
from mcde_batch.results.manifest import read_manifest
from mcde_batch.results.our_files import OwnedFiles, is_plain_file_name
from mcde_batch.results.study import Study

PAGE = "report.html"
_REPLICATION, COMPARISON = "replication.md", "comparison.md"
_ANY_CONTENT = (RUNS, SET_ASIDE, LOG)  # ours whatever they hold
_FORMER_LOCK = ".mcde-lock"  # which release 1 left in every folder that it used
_HEADINGS = {
    _REPLICATION: b"# Published results beside ours",
    COMPARISON: b"# The algorithms compared",
    PAGE: b"mcde-batch report</title>",
}


def tables_of(study: Study) -> list[Table]:
    return [make_table(section, study.manifest.columns) for section in study.sections]


def render_files(study: Study, tables: list[Table]) -> dict[str, bytes]:
    """Return all the files that are meant to be committed, by name."""
    files = {f"{t.id}.{suffix}": render(t) for t in tables for suffix, render in FORMATS.items()}
    if replication := replication_table(study):
        files[_REPLICATION] = markdown.render(replication)
    if comparison := comparison_tables(study):
        parts = ["# The algorithms compared\n", *(markdown.render(t, level=2) for t in comparison)]
        said = {note for table in comparison for note in table.notes}
        parts += filter(None, (markdown.render_details(table, said) for table in tables))
        files[COMPARISON] = "\n".join(parts)
    files[index.NAME] = index.render_index(study)
    return {name: text.encode() for name, text in files.items()}


def files_to_compare(study: Study, folder: Path) -> dict[str, bytes]:
    """Return what the folder's files should hold, allowing for the release that wrote them."""
    files = render_files(study, tables_of(study))
    if study.manifest.format_version == 1:  # whose release made other tests
        files.pop(COMPARISON, None)
    if has_old_style_tables(folder):
        files[index.NAME] = index.render_index(study, with_sizes=False).encode()
    return files


def has_old_style_tables(folder: Path) -> bool:
    """Whether the folder's tables are from a release that kept no counts of sizes.

    That release had other rules for bold too.
    """
    listed = [row for rows in _indexed_tables(folder).values() for row in rows]
    return bool(listed) and all(row.sizes is None for row in listed)


def write_files(claim: Claim, files: dict[str, bytes]) -> None:
    """Write the table files, and remove our outdated ones. Never replace a user's file."""
    refuse_bad_names(files, claim.folder)
    ours = _owned_files(claim)
    ours.refuse_foreign(files)
    # What an earlier job wrote here, and this one does not, would pass for current.
    ours.remove({name for name in ours.names if Path(name).suffix[1:] in FORMATS} - files.keys())
    if any(content_of(claim.folder / name) != content for name, content in files.items()):
        ours.remove([PAGE])
    ours.write(files)


def compact_ownership_lists(claim: Claim) -> None:
    """Merge the lists of our files into one, unless another process may rely on its own."""
    ours = OwnedFiles(claim.folder, claim.scratch)
    if not claim.others():
        ours.compact_lists()


def save_page(claim: Claim, page: str) -> None:
    """Write `report.html` into the claimed folder."""
    _owned_files(claim).write({PAGE: page.encode()})
    compact_ownership_lists(claim)


def save_figures(folder: Path, figures: dict[str, bytes]) -> None:
    """Write the figures, which are given by file name, into a folder that may be the user's."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with writing(folder), scratch_folder(folder, SCRATCH, mode=0o777) as scratch:
        ours = OwnedFiles(folder, scratch)
        unlisted = [name for name in figures.keys() - ours.names if (folder / name).is_file()]
        # Release 1 kept no list of its figures. What may be one of them is not refused, but kept.
        ours.refuse_foreign(
            sorted(name for name in unlisted if not _is_undated_plot(folder / name))
        )
        for name in unlisted:
            if (content := (folder / name).read_bytes()) != figures[name]:
                ours.back_up(name, content, "not known to be a figure of mcde-batch")
        ours.adopt(unlisted)
        ours.write(figures)
        ours.compact_lists()


def table_file_names(ids: Iterable[str], published: bool, compared: bool) -> list[str]:
    """Return the names of the files that a job with these tables writes."""
    names = [*_file_names_of(ids), index.NAME]
    if published:
        names.append(_REPLICATION)
    if compared:
        names.append(COMPARISON)
    return names


def reserve_file_names(claim: Claim, names: list[str]) -> None:
    """Stop before any work if a file of the user's own stands where one of ours will go."""
    refuse_bad_names(names, claim.folder)
    ours = _owned_files(claim)
    ours.refuse_foreign([*names, *_ANY_CONTENT])
    ours.adopt(_ANY_CONTENT)
    ours.save()


def _owned_files(claim: Claim) -> OwnedFiles:
    """Return the folder's list of our files, with those that our other records vouch for.

    A folder has no list if release 1 wrote it, or if it comes from version control.
    """
    folder = claim.folder
    ours, listed = OwnedFiles(folder, claim.scratch), _indexed_tables(folder)
    vouched = [*_file_names_of(listed), index.NAME] if listed else []
    # These were never listed by name. They must both be called for by a record and look right.
    likely = []
    if any(len({row.algorithm for row in rows}) > 1 for rows in listed.values()):
        likely.append(COMPARISON)
    if not ours.has_list:
        if manifest := read_manifest(folder):
            vouched += [
                *_file_names_of(table.id for table in manifest.tables),
                index.NAME,
                *_ANY_CONTENT,
            ]
            likely += _HEADINGS
        elif listed:
            likely.append(_REPLICATION)
        if is_file(folder / _FORMER_LOCK):
            vouched.append(LOG)
        # Runs are a record themselves, and the job is resumed from them.
        vouched += [name for name in (RUNS, SET_ASIDE) if holds_runs(folder / name)]
    vouched += [name for name in likely if _HEADINGS[name] in _first_bytes(folder / name)]
    ours.adopt(name for name in vouched if is_plain_file_name(name) and is_file(folder / name))
    return ours


def _indexed_tables(folder: Path) -> dict[str, list[index.IndexRow]]:
    """Return the rows that `tables.json` lists, by table. A missing or foreign file gives none."""
    content = content_of(folder / index.NAME)
    with suppress(InputError):
        listed = index.parse_index(content, folder / index.NAME) if content else {}
        if all(listed.values()):  # each of our tables has rows
            return listed
    return {}


def _file_names_of(ids: Iterable[str]) -> list[str]:
    return [f"{stem}.{suffix}" for stem in ids for suffix in FORMATS]


def refuse_bad_names(names: Iterable[str], folder: Path) -> None:
    """Raise InputError for a file name that leaves the folder, or that this system forbids."""
    for name in names:
        if not is_plain_file_name(name):  # a manifest may come from anyone
            raise InputError(f'the table file "{name}" would lie outside the folder', folder)
        if fault := fault_in_file_name(name):  # or from another system
            raise InputError(f'cannot write the table file "{name}": {fault}', folder)


def _first_bytes(path: Path) -> bytes:
    with suppress_missing_file(path), path.open("rb") as file:
        return file.read(4096)
    return b""


def _is_undated_plot(path: Path) -> bool:
    """Whether Matplotlib drew it and was told to leave out the date, as it is for our figures."""
    content = path.read_bytes()
    drawn = b"Matplotlib" in content or b'<g id="figure_1">' in content
    return drawn and b"<dc:date>" not in content and b"/CreationDate" not in content
