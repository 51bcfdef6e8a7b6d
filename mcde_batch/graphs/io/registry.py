"""The graph formats by name."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.content import EDGE_LIST_SUFFIXES, Content
from mcde_batch.graphs.io.doubt import Fit
from mcde_batch.graphs.io.formats import (
    adjlist,
    cytoscape,
    dimacs,
    edgelist,
    graph6,
    lgl,
    matrix,
    metis,
    mtx,
    pajek,
    sif,
)
from mcde_batch.graphs.io.formats.binary import excel, matlab, npy
from mcde_batch.graphs.io.formats.documents import gexf, gml, graphml, nodelink
from mcde_batch.graphs.io.options import TEXT_TABLES, FileKind


@dataclass(frozen=True)
class GraphFormat:
    """A text format: how to read it, and how to know it. Lists of words have spaces between.

    A format with a signature has `recognise`, one without has `fit`, and one with neither is
    used only when asked for.
    """

    title: str
    read: Callable[[Content], Iterator[Graph]]
    recognise: Callable[[Content], bool] | None = None
    fit: Callable[[Content], Fit] | None = None
    suffixes: str = ""  # left out of a graph's name; they mark the graph file in an archive
    own_suffixes: str = ""  # left out of the name only where the file is in this format
    believed: str = ""  # suffixes that name this format and no other
    aliases: str = ""
    kind: FileKind = FileKind.FIXED  # which says what options apply
    several: bool = False  # a file may hold more than one graph

    @property
    def tabular(self) -> bool:
        return self.kind in TEXT_TABLES


@dataclass(frozen=True)
class Container:
    """A binary format. It opens to a graph, or to a table that is then read like any other."""

    title: str
    open: Callable[[Content], Graph | Content]
    recognise: Callable[[Content], bool]
    own_suffixes: str
    kind: FileKind


CONTAINERS: dict[str, Container] = {
    "excel": Container(
        "an Excel workbook", excel.open_sheet, excel.recognise, "xlsx xlsm", FileKind.WORKBOOK
    ),
    "numpy": Container("a NumPy file", npy.open_array, npy.recognise, "npy npz", FileKind.ARRAY),
    "matlab": Container(
        "a MATLAB file", matlab.open_array, matlab.recognise, "mat", FileKind.ARRAY
    ),
}


def _edge_list(alias: str, first_row: edgelist.FirstRow) -> GraphFormat:
    read = partial(edgelist.read, first_row=first_row)
    return GraphFormat("an edge list", read, aliases=alias, kind=FileKind.EDGE_LIST)


# Signatures are tried in this order.
FORMATS: dict[str, GraphFormat] = {
    "dimacs": GraphFormat(
        "DIMACS",
        dimacs.read,
        dimacs.recognise,
        suffixes="clq col mis b dimacs gr",
        aliases="dimacs-binary dimacs-text dimacs-ascii pace",
    ),
    "dimacs-unchecked": GraphFormat("DIMACS", partial(dimacs.read, checked=False)),
    "mtx": GraphFormat(
        "Matrix Market",
        mtx.read,
        mtx.recognise,
        suffixes="mtx mm",
        aliases="matrix-market",
        kind=FileKind.MATRIX_MARKET,
    ),
    "graphml": GraphFormat(
        "GraphML", graphml.read, graphml.recognise, suffixes="graphml graphmlz xml", several=True
    ),
    "gexf": GraphFormat("GEXF", gexf.read, gexf.recognise, own_suffixes="gexf"),
    "json": GraphFormat(
        "JSON", nodelink.read, nodelink.recognise, own_suffixes="json cyjs", aliases="node-link"
    ),
    "gml": GraphFormat("GML", gml.read, gml.recognise, suffixes="gml", several=True),
    "pajek": GraphFormat(
        "Pajek", pajek.read, pajek.recognise, suffixes="net paj pajek", several=True
    ),
    "graph6": GraphFormat(
        "graph6",
        graph6.read,
        graph6.recognise,
        suffixes="g6 s6 d6 graph6 sparse6",
        aliases="digraph6",
        several=True,
    ),
    "lgl": GraphFormat("LGL", lgl.read, lgl.recognise, suffixes="lgl"),
    "metis": GraphFormat(
        "METIS", metis.read, fit=metis.fit, suffixes="graph metis chaco", believed="metis chaco"
    ),
    "matrix": GraphFormat(
        "an adjacency matrix",
        matrix.read,
        fit=matrix.fit,
        suffixes="matrix",
        believed="matrix",
        aliases="adjacency-matrix adjmatrix",
        kind=FileKind.MATRIX,
    ),
    "pivot": GraphFormat(
        "a pivot table", partial(matrix.read, pivot=True), aliases="crosstab", kind=FileKind.MATRIX
    ),
    "adjlist": GraphFormat(
        "an adjacency list",
        adjlist.read,
        fit=adjlist.fit,
        suffixes="adjlist adj",
        believed="adjlist",
        aliases="adjacency-list",
        kind=FileKind.NEIGHBOURS,
    ),
    "sif": GraphFormat("SIF", sif.read, fit=sif.fit, believed="sif", kind=FileKind.NEIGHBOURS),
    "cytoscape": GraphFormat(
        "Cytoscape's edge table", cytoscape.read, fit=cytoscape.fit, kind=FileKind.NEIGHBOURS
    ),
    "edgelist": GraphFormat(
        "an edge list",
        edgelist.read,
        fit=edgelist.fit,
        suffixes="edgelist edges edge el csv tsv txt dat ncol",
        believed=EDGE_LIST_SUFFIXES,
        aliases="snap konect",
        kind=FileKind.EDGE_LIST,
    ),
    "edgelist-header": _edge_list("csv-header", edgelist.FirstRow.HEADER),
    "edgelist-noheader": _edge_list("csv-noheader", edgelist.FirstRow.EDGE),
    "edgelist-sized": _edge_list("csv-sized", edgelist.FirstRow.SIZE_LINE),
    "edgelist-indexed": _edge_list("csv-indexed", edgelist.FirstRow.FIRST_NUMBERED),
}

SUFFIXES = frozenset(f".{word}" for each in FORMATS.values() for word in each.suffixes.split())


def format_name(text: str) -> str:
    """Return the registry's name for a format as a user spells it.

    >>> format_name("DIMACS_binary")
    'dimacs'
    """
    words = {name: each.own_suffixes for name, each in CONTAINERS.items()}
    for name, each in FORMATS.items():
        words[name] = f"{each.aliases} {each.suffixes} {each.own_suffixes}"
    spellings = {_folded(word): name for name in words for word in (name, *words[name].split())}
    if found := spellings.get(_folded(text)):
        return found
    raise InputError(f'unknown format "{text}"{suggestion(text, words)}')


def _folded(text: str) -> str:
    return re.sub(r"[\s_.-]", "", text).casefold()
