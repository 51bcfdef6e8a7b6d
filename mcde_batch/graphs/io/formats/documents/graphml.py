"""GraphML. NetworkX's reader expands entities, so the XML is walked here."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io import markup
from mcde_batch.graphs.io.assemble import from_nodes
from mcde_batch.graphs.io.content import Content, number
from mcde_batch.graphs.weights.values import NodeAttributes

_SIGNATURE = re.compile(rb"<(\w+:)?graphml[\s>]|<!DOCTYPE\s+graphml", re.IGNORECASE)
_GENERATED_ID = re.compile(r"n[0-9]+(::n[0-9]+)*")


@dataclass
class _Graph:
    directed: bool
    attributes: NodeAttributes | None
    names: dict[str, str] = field(default_factory=dict)  # by node id
    ends: list[str] = field(default_factory=list)
    has_arcs: bool = False
    weights: list[float | None] = field(default_factory=list)
    has_vertex_weights: bool = False
    nested: bool = False


def recognise(content: Content) -> bool:
    start = content.text[:65536].lstrip()
    return start.startswith(b"<") and bool(
        _SIGNATURE.search(start) or (content.suffix == ".graphml" and start.startswith(b"<?xml"))
    )


def read(content: Content) -> Iterator[Graph]:
    document = _Document(content.weight_attribute)
    markup.parse(content, document.start, document.end, document.characters)
    return map(_assemble, document.graphs)


class _Document:
    """Collects the nodes and edges. Graphs nested in a node join the outermost graph."""

    def __init__(self, weight_attribute: Callable[[int], str | None]) -> None:
        self._weight_attribute = weight_attribute
        self.graphs: list[_Graph] = []
        self._keys: dict[str, str] = {}  # each attribute's name, by its id
        self._node_key = ""  # the name of the last key, if that is for nodes
        self._defaults: dict[str, str] = {}  # of the nodes' attributes, by name
        self._open: list[tuple[str, str]] = [("", "")]  # each element's tag, and its id or key
        self._depth = 0  # of graph elements
        self._data = 0  # of data elements, inside which any markup may appear
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, detail = tag.rpartition(":")[2].lower(), ""
        if self._data or tag == "data":
            self._data += 1
            self._text.clear()
            key = attributes.get("key", "")
            detail = self._keys.get(key, key)
        elif tag == "key":
            name = self._keys[attributes.get("id", "")] = attributes.get("attr.name", "")
            self._node_key = name if attributes.get("for", "all") in ("node", "all") else ""
        elif tag == "default":
            self._text.clear()
        elif tag == "graph":
            if self._depth:
                self.graphs[-1].nested = True
            else:
                self._add_graph(attributes.get("edgedefault") == "directed")
            self._depth += 1
        elif tag == "hyperedge":
            raise InputError("the file has hyperedges; a graph's edges have two ends")
        elif tag in ("node", "edge"):
            if not self._depth:
                raise InputError(f"this {tag} is outside any graph element")
            graph = self.graphs[-1]
            if tag == "node":
                detail = markup.required(attributes, tag, "id")
                graph.names.setdefault(detail, "")
            else:
                graph.ends += (
                    markup.required(attributes, tag, end) for end in ("source", "target")
                )
                own = attributes.get("directed")
                graph.has_arcs |= graph.directed if own is None else own in ("true", "1")
        self._open.append((tag, detail))

    def _add_graph(self, directed: bool) -> None:
        wanted = self._weight_attribute(len(self.graphs) + 1)
        graph = _Graph(directed, NodeAttributes(wanted, {}, self._defaults) if wanted else None)
        graph.has_vertex_weights = number(self._defaults.get("weight", "1")) != 1
        self.graphs.append(graph)

    def characters(self, text: str) -> None:
        if self._data or self._open[-1][0] == "default":
            self._text.append(text)

    def end(self, _: str) -> None:
        tag, name = self._open.pop()
        if not self._data:
            if tag == "default" and self._node_key:
                self._defaults[self._node_key] = "".join(self._text)
            self._depth -= tag == "graph"
            return
        owner, node = self._open[-self._data]
        self._data -= 1
        if owner == "node" and name and not self._data and self.graphs[-1].attributes:
            self.graphs[-1].attributes.add(node, name, "".join(self._text))
        key = name.lower()
        if owner == "node" and (key in ("name", "label") or tag == "nodelabel"):
            names = self.graphs[-1].names
            names[node] = names[node] or "".join(self._text).strip()
        elif owner == "node" and key == "weight":
            self.graphs[-1].has_vertex_weights |= number("".join(self._text)) != 1
        elif owner == "edge" and key in ("weight", "value"):
            self.graphs[-1].weights.append(number("".join(self._text)))


def _assemble(graph: _Graph) -> Graph:
    # igraph and yEd make up the ids n0, n1, … and keep the user's names as data.
    are_made_up = all(map(_GENERATED_ID.fullmatch, graph.names))
    return from_nodes(
        graph.names if are_made_up else dict.fromkeys(graph.names, ""),
        graph.ends,
        directed=graph.has_arcs,
        weights=graph.weights,
        has_vertex_weights=graph.has_vertex_weights,
        attributes=graph.attributes,
        notes=["nested graphs were merged into the outer one"] if graph.nested else [],
    )
