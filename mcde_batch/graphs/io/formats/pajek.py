"""Pajek networks and projects. NetworkX reads only the first neighbour of an `*Edgeslist` line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import (
    assemble,
    check_declared_size,
    count_arcs,
    count_edges,
    numbering,
    prefer_names,
)
from mcde_batch.graphs.io.content import Content, TextLine, excerpt, number, whole, wholes
from mcde_batch.graphs.io.truncation import check_count, last_line_notes

_SIGNATURE = re.compile(r"\s*\*\s*(vertices|network)\b", re.IGNORECASE)
_WORD = re.compile(r'"(.{0,999}?)"(?=\s|$)|(\S+)')
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
# A project's other objects have *Vertices lines of their own.
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    kind: str
    arguments: list[str]
    line: int
    body: list[TextLine] = field(default_factory=list)


def recognise(content: Content) -> bool:
    return any(_SIGNATURE.match(line.text) for line in islice(content.lines(comments="%#"), 20))


def read(content: Content) -> Iterator[Graph]:
    network, skipping = list[_Section](), False
    for section in _sections(content):
        if section.kind == "network" or section.kind in _OTHER_OBJECTS:
            skipping = section.kind != "network"
            if not (skipping or section.body == []):
                content.note(f"skipped the text under line {section.line}")
        elif section.kind == "vertices":
            if not skipping:
                if network:
                    yield _build_graph(content, network)
                network = [section]
        elif section.kind in _LINKS and network:
            network.append(section)
        elif section.kind in _LINKS:
            raise InputError('expected "*Vertices COUNT" before the edges', line=section.line)
        elif section.body or any(kind.startswith(section.kind) for kind in _LINKS):
            cause = f"unknown section {excerpt('*' + section.kind)}; expected *Edges or *Arcs"
            raise InputError(cause, line=section.line)
    if network:
        yield _build_graph(content, network)


def _sections(content: Content) -> Iterator[_Section]:
    section = None
    for line in content.lines(comments="%#"):
        text = line.text.strip()
        if text.startswith("*"):
            if section:
                yield section
            kind, *arguments = text[1:].split("%")[0].replace(":", " :").split() or [""]
            section = _Section(kind.lower(), arguments, line.number)
        elif section and not text.startswith("/*"):
            section.body.append(line)
    if section:
        yield section


def _words(line: TextLine) -> list[str]:
    if '"' not in line.text:
        return line.text.split()
    return [inside or bare for inside, bare in _WORD.findall(line.text)]


def _build_graph(content: Content, network: list[_Section]) -> Graph:
    head, *links = network
    if not (sizes := wholes(head.arguments[:2])):
        raise InputError('expected "*Vertices COUNT"', line=head.line)
    vertices, notes = sizes[0], list[str]()
    if sizes[1:] and 0 < sizes[1] < vertices:
        raise InputError("this is a two-mode (bipartite) network, not a graph", line=head.line)
    check_declared_size(vertices, 0, head.line)
    if not links:
        raise InputError("no *Edges or *Arcs section follows; is it truncated?", line=head.line)
    names = _vertex_names(content, head)
    by_name = {name: vertex for vertex, name in names.items()}
    parts, weighted = [], False
    for section in links:
        if section.kind == "matrix":
            pairs, has_weights = _ends_in_matrix_section(
                section, vertices, first=0 if 0 in names else 1
            )
        else:
            pairs, has_weights = _ends_in_edge_section(content, section, by_name)
        parts.append(np.array(pairs, np.int64).reshape(-1, 2))
        weighted |= has_weights
    ids = numbering(vertices, (*parts, np.array(list(names), np.int64)), head.line, notes)
    directed = False
    for section, part in zip(links, parts, strict=True):
        part -= ids.start
        tails, heads = part.T
        if section.kind in ("edges", "arcs") and (declared := wholes(section.arguments[:1])):
            notes += check_count(declared[0], tails, heads, vertices, section.line)
        if not section.kind.startswith("edges"):
            directed |= count_arcs(tails, heads) < 2 * count_edges(tails, heads)
    if not weighted and links[-1].body and links[-1].kind != "matrix":
        notes += last_line_notes(content, vertices)
    labels = prefer_names(ids, [names.get(v, "") for v in ids], notes) if names else ids
    tails, heads = np.concatenate(parts).T
    dropped = ["edge directions"] if directed else []
    if weighted:
        dropped.append("weights")
    return assemble(labels, tails, heads, dropped=dropped, notes=notes)


def _vertex_names(content: Content, section: _Section) -> dict[int, str]:
    names: dict[int, str] = {}
    for line in section.body:
        words = _words(line)
        if (vertex := whole(words[0])) is None or vertex in names:
            cause = f"found {excerpt(line.text)}: expected a new vertex number and its name"
            raise InputError(cause, line=line.number)
        names[vertex] = content.name(words[1]).strip() if words[1:] else ""
    return names


def _ends_in_edge_section(
    content: Content, section: _Section, by_name: dict[str, int]
) -> tuple[list[int], bool]:
    ends, weighted, lists = list[int](), False, section.kind.endswith("list")
    for line in section.body:
        words = _words(line)
        if "%" in words:
            words = words[: words.index("%")] or words
        if words[0].endswith(":") and words[1:]:  # the number of a relation
            del words[0]
        if not lists:
            if len(words) < 2:
                cause = f"found {excerpt(line.text)}: an edge needs two vertices; is it truncated?"
                raise InputError(cause, line=line.number)
            weighted = weighted or (len(words) > 2 and number(words[2]) not in (None, 1))
            del words[2:]
        found = []
        for word in words:
            # In a list, a minus sign marks a negative tie.
            vertex = whole(word.removeprefix("-") if lists else word)
            if vertex is None and (vertex := by_name.get(content.name(word))) is None:
                raise InputError(f"{excerpt(word)} is not a vertex", line=line.number)
            found.append(vertex)
        for neighbour in found[1:]:
            ends += (found[0], neighbour)
    return ends, weighted


def _ends_in_matrix_section(section: _Section, vertices: int, first: int) -> tuple[list[int], bool]:
    ends, weighted, place = list[int](), False, 0
    for line in section.body:
        for word in line.text.split():
            if (value := number(word)) is None:
                raise InputError(f"{excerpt(word)} is not a number", line=line.number)
            if value and vertices:
                ends += (first + place // vertices, first + place % vertices)
                weighted |= value != 1
            place += 1
    if place != vertices**2:
        cause = f"the matrix needs {vertices**2:,} values and has {place:,}; is it truncated?"
        raise InputError(cause, line=section.line)
    return ends, weighted
