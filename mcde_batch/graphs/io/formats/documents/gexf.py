"""GEXF, Gephi's format. NetworkX's reader expands entities, and takes only some versions."""

import re
from collections.abc import Iterator

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io import markup
from mcde_batch.graphs.io.assemble import from_nodes
from mcde_batch.graphs.io.content import Content, excerpt, number
from mcde_batch.graphs.weights.values import NodeAttributes

_SIGNATURE = re.compile(rb"<(\w+:)?gexf[\s>]")


def recognise(content: Content) -> bool:
    start = content.text[:65536].lstrip()
    return start.startswith(b"<") and bool(_SIGNATURE.search(start))


def read(content: Content) -> Iterator[Graph]:
    wanted = content.weight_attribute()
    document = _Document(NodeAttributes(wanted) if wanted else None)
    markup.parse(content, document.start, document.end, document.characters if wanted else None)
    yield from_nodes(
        document.names,
        document.ends,
        directed=document.has_arcs,
        weights=document.weights,
        has_vertex_weights=document.has_vertex_weights,
        attributes=document.attributes,
        notes=["times were ignored: every edge counts"] if document.dynamic else [],
    )


class _Document:
    """Collects the nodes and edges. Nodes that are nested in others count like the rest."""

    def __init__(self, attributes: NodeAttributes | None) -> None:
        self.attributes = attributes
        self.names: dict[str, str] = {}  # by id
        self.ends: list[str] = []
        self.weights: list[float | None] = []
        self.has_arcs = self.dynamic = self.has_vertex_weights = False
        self._attributes_of = ""  # "node" or "edge"
        self._default_type = "undirected"
        self._titles: dict[str, str] = {}  # of the nodes' attributes, by id
        self._title = ""  # of the one that was declared last
        self._owners: list[str | None] = []  # each open node's id, and None for an open edge
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._text.clear()
        if tag == "graph":
            self._default_type = attributes.get("defaultedgetype", "undirected")
            self.dynamic = attributes.get("mode") == "dynamic"
        elif tag == "attributes":
            self._attributes_of = attributes.get("class", "")
        elif tag == "attribute" and self._attributes_of == "node":
            self.has_vertex_weights |= attributes.get("title", "").lower() == "weight"
            key = attributes.get("id", "")
            self._title = self._titles[key] = attributes.get("title", key)
        elif tag == "attvalue" and self.attributes and self._owners and self._owners[-1]:
            key = attributes.get("for", attributes.get("id", ""))
            title = self._titles.get(key, key)
            self.attributes.add(self._owners[-1], title, attributes.get("value"))
        elif tag == "node":
            node = markup.required(attributes, tag, "id")
            if node in self.names:
                raise InputError(f"two nodes have the id {excerpt(node)}")
            self.names[node] = attributes.get("label", "").strip()
            self._owners.append(node)
        elif tag == "edge":
            self.ends += (markup.required(attributes, tag, end) for end in ("source", "target"))
            self.has_arcs |= attributes.get("type", self._default_type) == "directed"
            self.weights.append(number(attributes.get("weight", "1")))
            self._owners.append(None)

    def characters(self, text: str) -> None:
        self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("node", "edge"):
            self._owners.pop()
        elif tag == "default" and self.attributes and self._attributes_of == "node":
            self.attributes.defaults[self._title] = "".join(self._text)
