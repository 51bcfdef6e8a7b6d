"""Scoring the vertices that a reading gave: a list in one cell, or a mark for nobody, is none."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from mcde_batch.graphs.io.content import Content, excerpt
from mcde_batch.graphs.io.doubt import Reading
from mcde_batch.graphs.io.tabular.columns import Pair, as_ends
from mcde_batch.graphs.io.tabular.dialect import mostly
from mcde_batch.graphs.io.tabular.judging.score import ALL, Finding, Score, judge
from mcde_batch.graphs.io.tabular.numbering import EdgeRows, line_of
from mcde_batch.graphs.io.tabular.rows import Integers

_NOBODY = re.compile(r"[-–—?.]+|-1|<?NA>?|\(?(N/A|n/a|NULL|null|[Nn]one|NaN|nan|nobody|blank)\)?")
_LOWER_WORD = re.compile("[a-z _]{3,}")
_MOST_SPLIT = 1000  # names


def judge_names(content: Content, pair: Pair, edges: EdgeRows, has_header: bool) -> None:
    """Refuse a name that stands for several vertices, or for none."""
    if not (isinstance(edges.labels[0], str) or (has_header and edges.labels[0] == -1)):
        return
    _judge_second_ends(content, as_ends(pair), edges)
    if pair[0] > pair[1]:  # under `child,parent`, a row is about its target
        _judge_second_ends(
            content, as_ends(pair), replace(edges, tails=edges.heads, heads=edges.tails)
        )


def _judge_second_ends(content: Content, plain: Reading, edges: EdgeRows) -> None:
    names = list(map(str, edges.labels))
    rows_of = np.bincount(edges.tails, minlength=len(names))
    only_second = np.flatnonzero(rows_of == 0).tolist()
    marks = [k for k in only_second if _NOBODY.fullmatch(names[k])]
    marks = [k for k in marks if _is_nobody(names[k], edges.tails[edges.heads == k], edges, names)]
    lists = _lists(names, ";|,&/ " if rows_of.max() == 1 else ";|,")
    if found := lists or marks:
        what = (
            "lists several vertices; write one edge a row"
            if lists
            else "stands for nobody; leave such cells empty"
        )
        name, rows = names[found[0]], np.isin(edges.heads, found) | np.isin(edges.tails, found)
        finding = Finding(int(rows.sum()), ALL, f"{excerpt(name)} {what}")
        judge(Score(plain, len(rows), [finding]), [], line_of(content, name))


def _is_nobody(mark: str, partners: Integers, edges: EdgeRows, names: list[str]) -> bool:
    """Whether the partners have no other row. A word needs more, the more it is like the names."""
    signs = (len(partners) > 1) + (not np.isin(partners, edges.heads).any())
    needed = (
        mark.isalpha()
        + (mark == ".")
        + (mark.isalpha() and mark.islower()) * mostly(map(_LOWER_WORD.fullmatch, names))
    )
    is_code = mark == "NA" and mostly(map(str.isupper, names))  # such as Namibia's
    has_no_other_row = np.isin(edges.tails, partners).sum() == len(partners) < len(edges.tails)
    return bool(has_no_other_row and signs >= needed and not is_code)


def _lists(names: list[str], separators: str) -> list[int]:
    """Find the names whose parts are mostly vertices. Of `Paris, Texas`, half may be."""
    for mark in filter("".join(names).__contains__, separators):
        known, found = set(names), []
        for k in islice((k for k, name in enumerate(names) if mark in name), _MOST_SPLIT):
            parts = [part.strip(" '[]{}") for part in names[k].split(mark)]
            vertices = sum(part in known or (part + names[0]).isdigit() for part in parts)
            if vertices > len(parts) / 2 or (vertices and mark == ";"):
                found.append(k)
        # A name such as `ice cream` may well stand beside its own words.
        if found and (mark in ";|," or len(found) > max(min(len(names), _MOST_SPLIT) / 5, 1)):
            return found
    return []
