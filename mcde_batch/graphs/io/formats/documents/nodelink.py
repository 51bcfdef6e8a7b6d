"""Node-link JSON, as NetworkX, D3, Cytoscape.js, Graphology and vis.js write it.

NetworkX's reader would take D3's positions in the list of nodes for ids, and add them as vertices.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, Self

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import from_nodes
from mcde_batch.graphs.io.content import Content, excerpt
from mcde_batch.graphs.weights.values import NodeAttributes, has_weight

_EXPECTED = 'this JSON is not a node-link graph: expected "nodes", and "links" or "edges"'


class _SpelledFloat(float):
    """A number that keeps its digits, since a float may round a weight to a whole number."""

    text: str

    @classmethod
    def of(cls, text: str) -> Self:
        made = cls(text)
        made.text = text
        return made


def recognise(content: Content) -> bool:
    return bool(re.match(rb'\s*(\{\s*"|\[\s*\{)', content.text))


def read(content: Content) -> Iterator[Graph]:
    document = _document(content)
    nodes, links = document.get("nodes", []), _list_of_links(document)
    if not isinstance(nodes, list):
        raise InputError(_EXPECTED)
    nodes = [_fields(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = next((key for key in ("id", "key", "name") if all(key in n for n in nodes)), None)
    if key is None and any("id" in node for node in nodes):
        raise InputError("some nodes have an id and others have none")
    ids = [node[key] for node in nodes] if key else list(range(len(nodes)))
    ends = [end for number, link in enumerate(links, 1) for end in _ends_of_link(link, number)]
    by_position = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if by_position and not set(map(_name, ends)) <= set(map(_name, ids)):
        if any(type(each) is int for each in ids):
            raise InputError("the links name nodes that no id matches; give their ends as ids")
        ends = [ids[end] for end in ends]
        content.note("the ends of the links were read as positions in the list of nodes")
    names = dict.fromkeys(map(_name, ids), "")
    if len(names) < len(ids):
        raise InputError(f"two nodes have the same {key}")
    weights = [link.get("weight", 1) if isinstance(link, dict) else 1 for link in links]
    directed = document.get("directed") is True
    wanted = content.weight_attribute()
    yield from_nodes(
        names,
        list(map(_name, ends)),
        directed=directed,
        weights=weights,
        has_vertex_weights=any(has_weight(_with_nested(node)) for node in nodes),
        attributes=_attributes(wanted, list(names), nodes) if wanted else None,
    )


def _with_nested(node: dict[str, Any]) -> dict[str, Any]:
    nested = node.get("attributes")  # where Graphology keeps them
    return node | nested if isinstance(nested, dict) else node


def _attributes(wanted: str, ids: list[str], nodes: list[dict[str, Any]]) -> NodeAttributes:
    attributes = NodeAttributes(wanted)
    for node, fields in zip(ids, nodes, strict=True):
        for name, value in _with_nested(fields).items():
            attributes.add(node, name, value.text if isinstance(value, _SpelledFloat) else value)
    return attributes


def _document(content: Content) -> dict[str, Any]:
    """Return the object that holds the nodes and links."""
    try:
        parse_float = _SpelledFloat.of if content.weight_attribute() else None
        document = json.loads(content.name(content.text), parse_float=parse_float)
    except json.JSONDecodeError as error:
        cause = f"the JSON is truncated or malformed: {error.msg}"
        raise InputError(cause, line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds an endless number") from None
    if isinstance(document, list):
        return {"links": document}
    if not isinstance(document, dict):
        raise InputError(_EXPECTED)
    for wrapper in ("elements", "graph"):
        if "nodes" not in document and isinstance(document.get(wrapper), dict):
            return {**document, **document[wrapper]}
    return document


def _list_of_links(document: dict[str, Any]) -> list[Any]:
    found = [document[key] for key in ("links", "edges") if isinstance(document.get(key), list)]
    if not found:
        raise InputError(_EXPECTED)
    if len(found) == 2 and all(found) and found[0] != found[1]:
        raise InputError('the JSON has both "links" and "edges"; remove one of them')
    return [_fields(link) if isinstance(link, dict) else link for link in max(found, key=len)]


def _fields(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape.js keeps an element's fields under "data"."""
    return item["data"] | item if isinstance(item.get("data"), dict) else item


def _ends_of_link(link: Any, number: int) -> list[Any]:
    if isinstance(link, list) and len(link) in (2, 3):
        return link[:2]
    for keys in (("source", "target"), ("from", "to")):
        if isinstance(link, dict) and all(key in link for key in keys):
            # Once D3 has laid a graph out, each end is the node itself.
            ends = [link[key] for key in keys]
            return [end.get("id") if isinstance(end, dict) else end for end in ends]
    raise InputError(f'link {number} of the JSON has no "source" and "target"')


def _name(value: Any, depth: int = 0) -> str:
    """Spell an id as Python would. NetworkX writes a tuple as a list."""
    if isinstance(value, list) and depth < 50:
        items = [_name(v, depth + 1) if isinstance(v, list | dict) else repr(v) for v in value]
        return f"({items[0]},)" if len(items) == 1 else f"({', '.join(items)})"
    if not isinstance(value, str | int | float) or value == "":
        raise InputError(f"a node's id must be a text or a number, not {excerpt(repr(value))}")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).encode(errors="replace").decode()
