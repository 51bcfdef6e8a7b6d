"""Generated graphs. Each has the edges and numbering of the public file of the same name."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, pairwise
from math import comb

import numpy as np
from numpy.typing import NDArray

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.limits import check_graph_size
from mcde_batch.graphs.omega import Omega, known_omega
from mcde_batch.graphs.suites import codes

Edges = NDArray[np.int64]  # one row (u, v) for each edge, from 0


@dataclass(frozen=True)
class LoadedGraph:
    """A graph that has been built or read, with what its origin says of it."""

    graph: Graph
    omega: int | None  # by formula, where the family has one
    parts: tuple[int, ...] = ()  # of a chain
    planted: int = 0  # the size of a clique that was put in
    by_name: bool = False  # it is the graph that its name stands for, and not a user's file

    def known_omega(self) -> Omega | None:
        """Return what is known of ω without a search."""
        return known_omega(self.graph, self.omega, self.by_name)


def _from_edge_arrays(
    name: str, vertices: int, edges: Sequence[Edges], omega: int | None
) -> LoadedGraph:
    ends = np.concatenate([np.empty((0, 2), np.int64), *edges])
    return LoadedGraph(Graph.from_edges(vertices, ends[:, 0], ends[:, 1], name=name), omega)


def _clique_edges(vertices: NDArray[np.int64]) -> Edges:
    return vertices[np.column_stack(np.triu_indices(len(vertices), 1))]


def _edges_between(left: NDArray[np.int64], right: NDArray[np.int64]) -> Edges:
    return np.column_stack([np.repeat(left, len(right)), np.tile(right, len(left))])


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise InputError(cause)


def chain(*parts: int) -> LoadedGraph:
    """The paper's constructed graphs: a row of cliques, each fully joined to the next."""
    _require(len(parts) >= 2 and min(parts) >= 1, "a chain needs two or more parts, each from 1 up")
    size = sum(comb(part, 2) for part in parts) + sum(a * b for a, b in pairwise(parts))
    check_graph_size(sum(parts), size)
    members = np.split(np.arange(sum(parts)), np.cumsum(parts)[:-1])
    edges = [*map(_clique_edges, members), *(_edges_between(a, b) for a, b in pairwise(members))]
    omega = max(a + b for a, b in pairwise(parts))
    return replace(
        _from_edge_arrays(", ".join(map(str, parts)), sum(parts), edges, omega), parts=parts
    )


def queen(rows: int, columns: int) -> LoadedGraph:
    """The squares of a board, adjacent where a queen moves between them."""
    _require(min(rows, columns) >= 1, "a board needs at least one row and one column")
    short, long = sorted((rows, columns))
    diagonal = 2 * ((long - short + 1) * comb(short, 2) + 2 * comb(short, 3))
    check_graph_size(rows * columns, rows * comb(columns, 2) + columns * comb(rows, 2) + diagonal)
    board = np.arange(rows * columns).reshape(rows, columns)
    lines = [*board, *board.T]
    lines += [
        side.diagonal(k) for side in (board, board[:, ::-1]) for k in range(1 - rows, columns)
    ]
    # Off a single line, the largest cliques are a 2 × 2 block and a 3 × 3 block's cross.
    omega = max(long, {1: 1, 2: 4}.get(short, 5))
    return _from_edge_arrays(
        f"queen{rows}_{columns}", board.size, list(map(_clique_edges, lines)), omega
    )


def _mycielski_graph(name: str, layers: int, order: int, full: bool, omega: int) -> LoadedGraph:
    """Apply the generalised Mycielski step order - 1 times to a single edge."""
    _require(order >= 1, f"{name} does not exist: the last number starts at 1")
    added = layers + 1 if full else 1
    n, size = 2, 1
    for _ in range(order - 1):
        size = (2 * layers + 1) * size + added * n + comb(added, 2)
        n = (layers + 1) * n + added
        if n > 10**18:
            break
    check_graph_size(n, size)
    n, edges = 2, np.array([[0, 1]])
    for _ in range(order - 1):
        layer = np.arange((layers + 1) * n).reshape(layers + 1, n)
        new = layer.size + np.arange(added)
        shifts = n * np.arange(layers)[:, None, None]
        pieces = [(edges + shifts + up).reshape(-1, 2) for up in ([0, n], [n, 0])]
        pieces.append(_edges_between(new[:1], layer[-1]))
        if full:
            pieces += [
                _clique_edges(new),
                np.column_stack([np.repeat(new[1:], n), layer[1:].ravel()]),
            ]
        n, edges = layer.size + added, np.concatenate([edges, *pieces])
    return _from_edge_arrays(name, n, [edges], omega)


def myciel(order: int) -> LoadedGraph:
    """Mycielski's graphs: no triangle, yet they need order + 1 colours."""
    return _mycielski_graph(f"myciel{order}", 1, order, full=False, omega=2)


def insertions(k: int, order: int) -> LoadedGraph:
    """Mycielski's graphs with k more layers in each step. They have no triangle either."""
    return _mycielski_graph(f"{k}-Insertions_{order}", k + 1, order, full=False, omega=2)


def full_insertions(k: int, order: int) -> LoadedGraph:
    """As `insertions`, but each step adds a clique of k + 2 in place of one vertex."""
    _require(k >= 1, "FullIns graphs start at 1-FullIns")
    omega = k + 2 if order > 1 else 2
    return _mycielski_graph(f"{k}-FullIns_{order}", k + 1, order, full=True, omega=omega)


def chvatal() -> LoadedGraph:
    """The smallest triangle-free graph that is 4-regular and needs 4 colours."""
    later = {0: "1 4 6 9", 1: "2 5 7", 2: "3 6 8", 3: "4 7 9", 4: "5 8"}
    later |= {5: "10 11", 6: "10 11", 7: "8 11", 8: "10", 9: "10 11"}
    edges = np.array([(u, int(v)) for u, heads in later.items() for v in heads.split()])
    return _from_edge_arrays("chvátal", 12, [edges], 2)


def _distance_graph(
    name: str, words: NDArray[np.uint64], distance: int, omega: int | None
) -> LoadedGraph:
    """Join the words, rows of 64-bit pieces, that differ in at least `distance` bits."""
    adjacent = np.array([np.bitwise_count(words ^ word).sum(axis=1) >= distance for word in words])
    return LoadedGraph(Graph.from_dense(adjacent, name=name), omega)


def hamming(bits: int, distance: int) -> LoadedGraph:
    """All words of this many bits; a clique is a code with this minimum distance."""
    _require(1 <= distance <= bits, "hammingN-D needs a distance D from 1 to N")
    check_graph_size(2 ** min(bits, 64))
    check_graph_size(2**bits, 2**bits * sum(comb(bits, d) for d in range(distance, bits + 1)) // 2)
    # The sizes of the largest binary codes have a formula only at the extremes.
    omega = 2 ** (bits - distance + 1) if distance <= 2 else 2 if 3 * distance > 2 * bits else None
    words = np.arange(2**bits)
    flips = words[np.bitwise_count(words) >= distance]
    edges = np.column_stack([np.repeat(words, len(flips)), (words[:, None] ^ flips).ravel()])
    return _from_edge_arrays(f"hamming{bits}-{distance}", 2**bits, [edges], omega)


def johnson(bits: int, weight: int, distance: int) -> LoadedGraph:
    """The words with `weight` ones; a clique is a constant-weight code."""
    _require(1 <= weight <= bits <= 1024, "johnsonN-W-D needs 1 ≤ W ≤ N ≤ 1024")
    moves, most = (distance + 1) // 2, min(weight, bits - weight)
    _require(1 <= moves <= most, f"no two words of johnson{bits}-{weight} are {distance} apart")
    n = comb(bits, weight)
    degree = sum(comb(weight, k) * comb(bits - weight, k) for k in range(moves, most + 1))
    check_graph_size(n, n * degree // 2)
    _require(n <= 30_000, f"the graph would have {n:,} vertices; the limit for johnson is 30,000")
    values = sorted(sum(1 << bit for bit in ones) for ones in combinations(range(bits), weight))
    pieces = [[value >> shift & 2**64 - 1 for shift in range(0, bits, 64)] for value in values]
    omega = n if moves == 1 else bits // most if moves == most else None
    name = f"johnson{bits}-{weight}-{distance}"
    return _distance_graph(name, np.array(pieces, np.uint64), distance, omega)


def code(channel: str, words: int) -> LoadedGraph:
    """Sloane's code graphs, as clique instances: words are adjacent unless they conflict.

    Vertex w + 1 is the word that spells w in binary. A clique is an error-correcting code.
    """
    bits = words.bit_length() - 1
    _require(
        words >= 4 and words == 2**bits,
        f"{channel}.{words} does not exist: it counts the words of 2 or more bits, "
        f"so it is a power of two, as in {channel}.1024",
    )
    check_graph_size(words)
    _require(words <= 2**14, f"the graph would have {words:,} vertices; the limit is 16,384")
    adjacent = ~codes.conflicts(channel, bits)
    return LoadedGraph(Graph.from_dense(adjacent, name=f"{channel}.{words}"), None)


def _bernoulli_successes(stream: np.random.PCG64, trials: int, p: float) -> NDArray[np.int64]:
    """Return which of the trials succeed, in time proportional to the successes.

    The gaps are geometric. Their binary digits are independent, so each takes one comparison,
    and no logarithm, whose last bit differs between machines.
    """
    found, position = [np.empty(0, np.int64)], -1
    while p > 0 and position < trials:
        count = min(int(trials * p) + 64, 1 << 20)
        gaps, miss = np.ones(count, np.int64), 1.0 - p
        for digit in range(62):
            if (threshold := int(miss / (1 + miss) * 2**64)) == 0:
                break
            gaps += (stream.random_raw(count) < np.uint64(threshold)).astype(np.int64) << digit
            miss *= miss
        # Past the last trial the sum may wrap around, so cut at the first one beyond it.
        positions = position + np.cumsum(np.minimum(gaps, trials + 1))
        beyond = np.flatnonzero(positions >= trials)
        found.append(positions[: beyond[0]] if len(beyond) else positions)
        position = trials if len(beyond) else int(positions[-1])
    return np.concatenate(found)


def gnp(n: int, p: float, planted: int = 0, seed: int = 0) -> LoadedGraph:
    """G(n, p), with a clique added on `planted` random vertices."""
    _require(n >= 1 and 0 <= p <= 1, "gnp needs n from 1 up and p from 0 to 1")
    _require(0 <= planted <= n, f"cannot plant a clique of {planted} in {n} vertices")
    check_graph_size(n)
    check_graph_size(n, comb(n, 2) * p + comb(planted, 2) * (1 - p))
    stream = np.random.PCG64(seed)
    pairs = _bernoulli_successes(stream, comb(n, 2), p)
    first_pair = np.arange(n) * (np.arange(n) - 1) // 2
    heads = np.searchsorted(first_pair, pairs, side="right") - 1
    members = np.argsort(stream.random_raw(n), kind="stable")[:planted]
    edges = [np.column_stack([pairs - first_pair[heads], heads]), _clique_edges(members)]
    return replace(
        _from_edge_arrays(_gnp_name(n, p, planted, seed), n, edges, None), planted=planted
    )


def _gnp_name(n: float, p: float, planted: float = 0, seed: float = 0) -> str:
    return f"gnp{n}_{float(p)!r}" + (f"_planted{planted}" if planted else "") + f"_seed{seed}"


_N = r"(\d{1,30})"
# Each family's builder, and the pattern whose groups are its arguments.
_FAMILIES: dict[str, tuple[Callable[..., LoadedGraph], str]] = {
    "chain": (chain, r"chain[:_ ]*(\d{1,30}(?:[-_, ]+\d{1,30})*)"),
    "queen": (queen, rf"queen{_N}_{_N}"),
    "myciel": (myciel, rf"myciel{_N}"),
    "Insertions": (insertions, rf"{_N}-insertions_{_N}"),
    "FullIns": (full_insertions, rf"{_N}-fullins_{_N}"),
    "chvátal": (chvatal, r"chv[aá]tal"),
    "hamming": (hamming, rf"hamming{_N}-{_N}"),
    "johnson": (johnson, rf"johnson{_N}-{_N}-{_N}"),
    "gnp": (gnp, rf"gnp{_N}_(\d\.?\d*(?:e-\d+)?)(?:_planted{_N})?(?:_seed{_N})?"),
    **{channel: (partial(code, channel), rf"{channel}\.{_N}") for channel in codes.CHANNELS},
}

EXAMPLES = (
    "chain3_3_4",
    "queen6_6",
    "myciel4",
    "2-Insertions_3",
    "1-FullIns_3",
    "chvátal",
    "hamming6-4",
    "johnson8-4-4",
    "gnp500_0.5_planted25_seed1",
    "1dc.1024",
)


@dataclass(frozen=True)
class Recipe:
    """A generated graph that has not been built yet."""

    family: str
    arguments: tuple[float, ...]

    @property
    def large(self) -> bool:
        """Whether building may take a noticeable time."""
        counts_vertices = self.family == "gnp" or self.family in codes.CHANNELS
        return counts_vertices and self.arguments[0] > 2000

    @property
    def name(self) -> str | None:
        """The graph's name, for the families that are slow to build."""
        if self.family in codes.CHANNELS:
            return f"{self.family}.{self.arguments[0]}"
        return _gnp_name(*self.arguments) if self.family == "gnp" else None

    def build(self) -> LoadedGraph:
        return replace(_FAMILIES[self.family][0](*self.arguments), by_name=True)


def parse_family_name(name: str) -> Recipe | None:
    """Read a name such as `queen6_6`, or return None if it is no family's."""
    folded = unicodedata.normalize("NFC", name).strip().lower()
    for family, (_, pattern) in _FAMILIES.items():
        if match := re.fullmatch(pattern, folded, re.ASCII):
            numbers = re.findall(r"[\d.]+(?:e-\d+)?", " ".join(match.groups("0")))
            return Recipe(family, tuple(int(n) if n.isdigit() else float(n) for n in numbers))
    return None


def similar_family_names(name: str) -> list[str]:
    """Return the family names that differ from this one in its word, or in its separators."""
    numbers = re.findall(r"\d+", name)
    patterns = (re.sub(r"\d+", "{}", example) for example in EXAMPLES)
    fitting = [pattern for pattern in patterns if pattern.count("{}") == len(numbers)]
    return list(filter(parse_family_name, (pattern.format(*numbers) for pattern in fitting)))


def by_name(name: str) -> LoadedGraph:
    """Build the graph of a family's name, such as `queen6_6`."""
    if found := parse_family_name(name):
        return found.build()
    raise InputError(f'no family "{name}"{suggestion(name, EXAMPLES)}')
