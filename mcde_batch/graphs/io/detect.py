"""Which format a text is in, when the user has not said.

1. A signature decides: `p edge`, `<graphml`, `*Vertices` and the like.
2. A suffix that names a format is believed, unless that format cannot explain the rows.
3. Otherwise the format that fits best is taken. Several that fit equally well raise a `Doubt`.
"""

import re

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.doubt import Doubt, Fit, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.registry import FORMATS
from mcde_batch.graphs.io.tabular.dialect import sniff
from mcde_batch.graphs.io.tabular.edgelist_rows import SPACES

# Any text with two words on a line would pass for an edge list, so its look-alikes are named.
_FOREIGN = (
    (rb"version https://git-lfs", "a Git LFS pointer, not the file itself"),
    (rb"/annex/objects/", "a git-annex pointer, not the file itself"),
    (rb"(?i)<!doctype html|<html|404:? not found", "a web page, perhaps from a failed download"),
    (rb"<[?!]|<\w+[\s>]", "XML, but neither GraphML nor GEXF"),
    (
        rb"(?is)((//|#)[^\n]*\n\s*|/\*.{0,999}?\*/\s*){0,20}(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
        "DOT",
    ),
    (rb"(?i)dl[\s,]+n\s*=|dl *\n", "UCINET DL"),
    (rb"LEDA\.GRAPH|#header section", "LEDA"),
    (rb"(?i)nodedef>", "GDF"),
    (rb"(?i)NAME *:[^\n]*\n(COMMENT|TYPE) *:", "TSPLIB"),
    (rb"(?i)33D32945", "SteinLib"),
    (rb"t( #)? [0-9 ]+\nv [0-9]", "a labelled graph with t, v and e lines"),
    (rb"%PDF", "PDF"),
    (rb"([0-9]+( [^0-9\n][^\n]*)?\n)+#\n", "TGF"),
    (rb"(?m)(?:[^\n]*\n){0,30}?(graphs|tables):\s", "a job file"),
)


def by_signature(content: Content) -> str | None:
    """Return the format that the file declares, if it declares one."""
    if not content.data or content.data.isspace():
        raise InputError("the file is empty")
    for name, each in FORMATS.items():
        if each.recognise and each.recognise(content):
            return name
    start = content.text[:4096].lstrip()
    for pattern, kind in _FOREIGN:
        if re.match(pattern, start):
            raise InputError(f"this is {kind}; give an edge list, DIMACS, GraphML or the like")
    return None


def by_fit(content: Content) -> str:
    """Return the one format without a signature that explains the rows best."""
    candidates = {
        name: each.fit
        for name, each in FORMATS.items()
        if each.fit and not content.options.not_applying_to(each.kind)
    }
    if len(candidates) == 1:
        return next(iter(candidates))
    suffix = content.suffix.removeprefix(".")
    named = next((name for name in candidates if suffix in FORMATS[name].believed.split()), None)
    if named and candidates[named](content):
        return named
    fits = {}
    for name, fit in candidates.items():
        fits[name] = fit(content)
        if fits[name] is Fit.DECLARED:
            return name
    best = max(fits.values(), default=Fit.NONE)
    if best is Fit.NONE:
        if next(content.lines(comments="#%/`"), None):
            return "edgelist"  # whose reader says what is wrong with the rows
        raise InputError("the file holds no graph, only comments; is it truncated?")
    tied = [name for name, fit in fits.items() if fit is best]
    if len(tied) == 1:
        return tied[0]
    readings = [Reading(FORMATS[name].title, ReadOptions(format=name)) for name in tied]
    cause = f"this could be {' or '.join(each.meaning for each in readings)}"
    table = sniff(content)
    raise Doubt(cause if table.separator or table.numeric else f"{cause}; {SPACES}", readings)
