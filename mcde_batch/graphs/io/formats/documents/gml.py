"""GML. NetworkX rejects files without labels, with repeated edges or with non-ASCII names."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import from_nodes
from mcde_batch.graphs.io.content import Content, excerpt, number
from mcde_batch.graphs.weights.values import NodeAttributes

_SIGNATURE = re.compile(rb"(?:^|\s)graph\s*\[(?:\s|\]|node|directed|\Z)", re.IGNORECASE)
# The standard has no escapes, but some writers put \" inside a string.
_TOKEN = re.compile(rb'#[^\n]*|"(?:\\"(?![ \t]*[\n\]])|[^"])*+"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(rb"[A-Za-z_\x80-\xff]")
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass
class _List:
    key: bytes
    offset: int
    values: dict[bytes, bytes] = field(default_factory=dict)  # the first of each key
    repeats: tuple[tuple[bytes, bytes], ...] = ()  # kept only where weights are asked for


def recognise(content: Content) -> bool:
    start = re.sub(rb"(?m)^[ \t]*#.*", b"", content.text[:65536])
    cut_short = content.suffix == ".gml" and re.match(rb"\s*(Creator|Version|graph)\b", start)
    return bool(cut_short or _SIGNATURE.search(start))


def read(content: Content) -> Iterator[Graph]:
    stack, nodes, edges = [_List(b"", 0)], list[_List](), list[_List]()
    key, position = None, 0
    for match in _TOKEN.finditer(content.text):
        token = match[0]
        if token.startswith(b"#"):
            continue
        if token == b'"':
            raise _error(content, match.start(), "a quote is never closed; is the file truncated?")
        if key is None and token == b"]" and len(stack) > 1:
            done = stack.pop()
            if done.key == b"graph" and len(stack) == 1:
                position += 1
                yield _build_graph(content, done, nodes, edges, content.weight_attribute(position))
                nodes, edges = [], []
            elif stack[-1].key == b"graph" and done.key in (b"node", b"edge"):
                (nodes if done.key == b"node" else edges).append(done)
        elif key is None and _KEY.match(token):
            key = token.lower()
            if len(stack) == 1 and key in (b"node", b"edge"):
                raise _error(content, match.start(), f'this {key.decode()} is outside "graph [ ]"')
        elif key is None or token == b"]":
            expected = "a key" if key is None else f"a value for {excerpt(key)}"
            raise _error(content, match.start(), f"found {excerpt(token)}: expected {expected}")
        else:
            value = token[1:-1] if token[:1] == b'"' else token
            if token == b"[":
                stack.append(_List(key, match.start()))
            elif key not in stack[-1].values:
                stack[-1].values[key] = value
            elif content.weighting and all(key != other for other, _ in stack[-1].repeats):
                stack[-1].repeats += ((key, value),)
            key = None
    if len(stack) > 1 or key is not None:
        raise _error(content, stack[-1].offset, 'a "[" is never closed; is the file truncated?')


def _error(content: Content, offset: int, cause: str) -> InputError:
    return InputError(cause, line=content.text.count(b"\n", 0, offset) + 1)


def _build_graph(
    content: Content, graph: _List, nodes: list[_List], edges: list[_List], wanted: str | None
) -> Graph:
    names: dict[str, str] = {}  # by id
    attributes = NodeAttributes(wanted) if wanted else None
    for node in nodes:
        if b"id" not in node.values or (key := content.name(node.values[b"id"])) in names:
            raise _error(content, node.offset, "each node needs an id of its own")
        name = content.name(node.values.get(b"label", node.values.get(b"name", b"")))
        names[key] = _ENTITY.sub(lambda entity: html.unescape(entity[0]), name)
        if attributes:
            for attribute, value in (*node.values.items(), *node.repeats):
                attributes.add(key, attribute.decode(errors="replace"), value.decode("latin-1"))
    ids, ends = dict(zip((node.values[b"id"] for node in nodes), names, strict=True)), list[str]()
    for edge, side in product(edges, (b"source", b"target")):
        if edge.values.get(side) not in ids:
            raise _error(content, edge.offset, f"the edge's {side.decode()} is not a node's id")
        ends.append(ids[edge.values[side]])
    weights = (edge.values.get(b"weight", edge.values.get(b"value", b"1")) for edge in edges)
    node_weights = (number(node.values.get(b"weight", b"1").decode("latin-1")) for node in nodes)
    return from_nodes(
        names,
        ends,
        directed=graph.values.get(b"directed", b"0").lower() in (b"1", b"true"),
        weights=[number(weight.decode("latin-1")) for weight in weights],
        has_vertex_weights=any(weight != 1 for weight in node_weights),
        attributes=attributes,
    )
