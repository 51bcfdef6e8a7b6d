"""Seeded tables as people write them, each with the graph that its writer meant.

A writer returns the rows and that graph. Ordinary tables are to be read. Traps resemble an edge
list of some other graph, and may be refused.
"""

import csv
import io
import random
from dataclasses import dataclass

import networkx as nx

from corpus.graphs import PEOPLE, PLACES, described, numbered_edges, random_edges

HEADERS = [
    ("source", "target"),
    ("Source", "Target"),
    ("from", "to"),
    ("node1", "node2"),
    ("u", "v"),
    ("Person A", "Person B"),
    ("start", "end"),
    ("user", "friend"),
    ("who", "whom"),
]
DIALECTS = [(",", "csv"), (",", "csv"), ("\t", "tsv"), (";", "csv"), (" ", "txt")]


@dataclass(frozen=True)
class Case:
    kind: str
    name: str
    text: str
    meant: str  # as `described` gives it


def _date(rng):
    return f"2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"


def _with_attributes(rng, edges):
    """Return the rows of these edges, often with a header and with further columns."""
    weight = ("weight", lambda: rng.randint(1, 9))
    miles = ("miles", lambda: rng.randint(10, 900))
    share = ("score", lambda: f"{rng.random():.2f}")
    date = ("date", lambda: _date(rng))
    year = ("since", lambda: rng.randint(1990, 2024))
    kind = ("kind", lambda: rng.choice(["friend", "family", "work"]))
    ones = ("weight", lambda: 1)
    capacity = ("capacity", lambda: rng.randint(1, 20))
    choices = [[weight], [weight], [miles], [share], [date], [year], [kind], [ones]]
    choices += [[weight, date], [weight, capacity], [kind, share]]
    columns = rng.choice(choices) if rng.random() < 0.6 else []
    rows = [[*edge, *(make() for _, make in columns)] for edge in edges]
    if rng.random() < 0.6:
        rows.insert(0, [*rng.choice(HEADERS), *(title for title, _ in columns)])
    return rows


def _neighbours(edges):
    graph = nx.Graph(edges)
    return {vertex: list(graph[vertex]) for vertex in graph}


def _dense_neighbours(rng):
    """Return the neighbours of vertices that are numbered from 0 or from 1, and the edges."""
    size, first, seed = rng.choice([8, 10, 14, 30]), rng.randint(0, 1), rng.getrandbits(32)
    if rng.random() < 0.5:
        graph = nx.random_regular_graph(rng.choice([4, 5, 6]), size, seed)
    else:
        graph = nx.compose(nx.cycle_graph(size), nx.gnp_random_graph(size, 0.3, seed))
    lists = {u + first: sorted(v + first for v in graph[u]) for u in range(size)}
    return lists, [(u, v) for u in lists for v in lists[u] if u < v]


def edge_list(rng):
    _, edges = random_edges(rng)
    return _with_attributes(rng, edges), described(edges)


def titled(rng):
    rows, meant = edge_list(rng)
    titles = [["Report"], ["Friends of the class"], ["Survey", "as of May"], ["# edges"], []]
    return rng.sample(titles, rng.randint(1, 2)) + rows, meant


def with_row_numbers(rng):
    """As pandas and R write them, under a blank header or under none."""
    _, edges = random_edges(rng)
    rows, first = _with_attributes(rng, edges), rng.randint(0, 1)
    header = rows.pop(0) if len(rows) > len(edges) else list(range(len(rows[0])))
    corner = rng.choice([[""], [""], ["id"], []])
    return [corner + header, *([k, *row] for k, row in enumerate(rows, first))], described(edges)


def with_size_line(rng):
    graph = nx.convert_node_labels_to_integers(nx.Graph(random_edges(rng)[1]), rng.randint(0, 1))
    size = rng.choice([[len(graph), len(graph.edges)], [len(graph)]])
    weight = rng.choice([list, lambda: [rng.randint(1, 9)]])
    return [size, *([*edge, *weight()] for edge in graph.edges)], described(graph.edges)


def triangle(rng):
    """One half of a matrix, with or without its diagonal and its labels."""
    names, edges = random_edges(rng, (5, 8, 12))
    has_labels, is_lower, diagonal = (rng.random() < 0.5 for _ in range(3))
    if not has_labels:
        edges = [(names.index(u) + 1, names.index(v) + 1) for u, v in edges]
        names, diagonal = range(1, len(names) + 1), True
    weights = {frozenset(edge): rng.choice([1, 0.5]) for edge in edges}
    rows = []
    for k, u in enumerate(names):
        others = names[: k + diagonal] if is_lower else names[k + 1 - diagonal :]
        rows.append([u] * has_labels + [weights.get(frozenset((u, v)), 0) for v in others])
    return rows, described(edges, set(names).difference(*edges))


def log_of_contacts(rng):
    """An edge may come again, and a few rows are loops."""
    _, edges = random_edges(rng, (6, 8, 12, 20))
    rows = [*edges, *rng.choices(edges, k=len(edges)), (edges[0][0],) * 2]
    rng.shuffle(rows)
    return _with_attributes(rng, rows), described(edges)


def two_sides(rng):
    pools = [PEOPLE.split(), PLACES.split(","), range(1, 9), range(101, 120)]
    left, right = (rng.sample(pool, rng.randint(2, 6)) for pool in rng.sample(pools, 2))
    edges = [(u, v) for u in left for v in rng.sample(right, rng.randint(1, len(right)))]
    return _with_attributes(rng, edges), described(edges)


def labelled_matrix(rng):
    names, edges = random_edges(rng, (4, 5, 8, 12))
    weights, diagonal = (
        rng.choice([[1], [1], range(1, 10), [0.25, 0.5, 0.8]]),
        rng.choice([0, 0, 1]),
    )
    entries = {(name, name): diagonal for name in names}
    for u, v in edges:
        entries[u, v] = entries[v, u] = rng.choice(weights)
    rows = [["", *names], *([u, *(entries.get((u, v), 0) for v in names)] for u in names)]
    return rows, described(edges, set(names).difference(*edges))


def adjacency_list(rng):
    _, edges = random_edges(rng)
    return [[u, *others] for u, others in _neighbours(edges).items()], described(edges)


def relations(rng):
    _, edges = random_edges(rng)
    kinds = rng.choice([["binds"], ["likes", "knows"], ["--"]])
    return [[u, rng.choice(kinds), v] for u, v in edges], described(edges)


def blank_targets(rng):
    names, edges = random_edges(rng)
    alone = set(names).difference(*edges) | {f"{names[0]}000"}
    rows = [["source", "target"], *edges, *([name, ""] for name in sorted(alone))]
    return rows, described(edges, alone)


def leading_column(rng):
    _, edges = random_edges(rng, (8, 12, 20))
    firsts = [
        lambda k: k,
        lambda k: f"e{k}",
        lambda k: 1_700_000_000 + k // 3 * 20,
        lambda k: _date(rng),
        lambda k: "edge",
        lambda k: rng.randint(100, 900),
    ]
    first = rng.choice(firsts)
    return [[first(k), *edge] for k, edge in enumerate(edges)], described(edges)


def periods(rng):
    _, edges = random_edges(rng)
    ends = rng.choice([("node1", "node2"), ("Person A", "Person B"), ("user", "friend")])
    moment = rng.choice(
        [lambda: rng.randint(1, 9), lambda: rng.randint(1990, 2000), lambda: _date(rng)]
    )
    rows = [[*edge, *sorted([moment(), moment()])] for edge in edges]
    return [[*ends, *rng.choice([("start", "end"), ("from", "to")])], *rows], described(edges)


def nominations(rng):
    """Each vertex names three others, who need not name it back."""
    names, _ = random_edges(rng, (6, 8, 12, 20))
    rows = [[u, *rng.sample([v for v in names if v != u], 3)] for u in names]
    edges = [(row[0], v) for row in rows for v in row[1:]]
    headers = [["ego", "alter1", "alter2", "alter3"], ["name", "first", "second", "third"]]
    return rng.choice([[], headers[:1], headers[1:]]) + rows, described(edges)


def lists_in_cells(rng):
    _, edges = random_edges(rng, (6, 8, 12))
    mark = rng.choice([";", "|", ";" if "," in edges[0][0] else ", "])
    rows = [[u, mark.join(others)] for u, others in _neighbours(edges).items()]
    return [["Source", "Target"], *rows], described(edges)


def marks_for_nobody(rng):
    rows, meant = blank_targets(rng)
    mark = rng.choice(["-", "?", "N/A", "none", "#REF!"])
    return [[u, v or mark] for u, v in rows], meant


def rows_of_neighbours(rng):
    lists, edges = _dense_neighbours(rng)
    has_vertex, has_degree = rng.choice([(True, True), (False, True), (False, False)])
    rows = [[u] * has_vertex + [len(others)] * has_degree + others for u, others in lists.items()]
    return rng.choice([[], [[len(lists)]]]) + rows, described(edges)


def block_of_vertices(rng):
    lists, edges = _dense_neighbours(rng)
    value = rng.choice([lambda u: len(lists[u]), lambda u: 100 + u % 7, lambda u: f"name{u}"])
    top = rng.choice([[len(lists)], [len(lists), len(edges)]])
    return [top, *([u, value(u)] for u in lists), *edges], described(edges)


def tagged_rows(rng):
    lists, edges = _dense_neighbours(rng)
    vertex, edge = rng.choice([("v", "e"), ("node", "edge"), ("N", "E")])
    rows = [[vertex, u, *rng.choice([[], [7]])] for u in lists] if rng.random() < 0.7 else []
    return rows + [[edge, u, v] for u, v in edges], described(edges)


def totals(rng):
    _, edges = random_edges(rng)
    foot = rng.choice([["Total", 1000 + len(edges)], ["Total", ""], ["Source: a survey", ""]])
    return [["from", "to"], *edges, foot], described(edges)


def tree_by_ids(rng):
    """A row for each member, with its parent. The root has a blank, a mark or no row."""
    size, first, root = rng.choice([5, 8, 20]), rng.randint(0, 1), rng.choice(["", -1, None])
    edges = [(k + first, rng.randrange(k) + first) for k in range(1, size)]
    header = rng.choice([["child", "parent"], ["id", "parent"], ["id", "manager"]])
    # Between spaces, a blank cell can only stand last.
    further = rng.choice([[], ["fee"], ["paid"]]) if root != "" else []
    cell = {"fee": lambda: rng.randint(100, 900), "paid": lambda: rng.choice(["yes", "no"])}
    rows = edges if root is None else [(first, root), *edges]
    rows = [[*row, *(cell[title]() for title in further)] for row in rows]
    return [header + further, *rows], described(edges)


def parts_by_row_number(rng):
    """As `id,parent,…` too, but here the ids only number the rows."""
    edges = [(rng.randint(1, 3), 100 + k) for k in range(rng.choice([5, 8, 20]))]
    header = ["id", *rng.choice([("parent_part", "child_part"), ("manager", "reportee")])]
    return [header, *([k, *edge] for k, edge in enumerate(edges, 1))], described(edges)


def quarters_or_codes(rng):
    """`from,to` after two other columns, which hold the ends in one case and not in the other."""
    _, edges = random_edges(rng, (6, 8, 12))
    if rng.random() < 0.5:
        rows = [[*edge, f"Q{rng.randint(1, 2)}", f"Q{rng.randint(3, 4)}"] for edge in edges]
        return [["person1", "person2", "from", "to"], *rows], described(edges)
    moves = [(f"WH{u}", f"WH{v}") for u, v in numbered_edges(rng, 8)]
    rows = [[rng.randint(1, 4), rng.randint(1, 4), *move] for move in moves]
    return [["user_id", "item_id", "from", "to"], *rows], described(moves)


def footed(rng):
    _, edges = random_edges(rng, (6, 8, 12))
    feet = [[["", "Total", 99]], [[], ["Sheet 1 of 2", "", ""]], [["Printed 05-JAN-24", "", ""]]]
    rows = [[*edge, rng.randint(1, 9)] for edge in edges]
    return [["from", "to", "count"], *rows, *rng.choice(feet)], described(edges)


def two_choices(rng):
    """A survey: each member names one or two others."""
    members = range(1, rng.choice([8, 12, 20]))
    rows = [[u, *rng.sample([v for v in members if v != u], rng.randint(1, 2))] for u in members]
    header = [rng.choice(["id", "ego"]), *rng.choice([("friend1", "friend2"), ("nn_1", "nn_2")])]
    edges = [(row[0], v) for row in rows for v in row[1:]]
    return [header, *([*row, ""][:3] for row in rows)], described(edges)


def dressed_neighbours(rng):
    """Each neighbour has a weight after it, or the rows are padded to one length."""
    lists, edges = _dense_neighbours(rng)
    if pad := rng.choice(["NA", "-", None]):
        width = max(map(len, lists.values())) + 1
        rows = [[u, *others] + [pad] * (width - len(others)) for u, others in lists.items()]
    else:
        rows = [[u, *(x for v in others for x in (v, 40 + u + v))] for u, others in lists.items()]
    return rows, described(edges)


def two_tables(rng):
    edges = [(f"n{u}", f"n{v}") for u, v in numbered_edges(rng, 8)]
    nodes = [[f"n{k}", name] for k, name in enumerate(rng.sample(PEOPLE.split(), 8))]
    alone = {node for node, _ in nodes}.difference(*edges)
    return [["id", "label"], *nodes, [], ["source", "target"], *edges], described(edges, alone)


ORDINARY = [edge_list] * 12 + [labelled_matrix] * 2
ORDINARY += [log_of_contacts, two_sides, adjacency_list, relations, blank_targets]
ORDINARY += [titled, titled, with_row_numbers, with_size_line, triangle]
TRAPS = [leading_column, periods, nominations, lists_in_cells, marks_for_nobody]
TRAPS += [rows_of_neighbours, block_of_vertices, tagged_rows, totals]
RARER = [tree_by_ids, parts_by_row_number, quarters_or_codes, footed]
RARER += [two_choices, dressed_neighbours, two_tables]

COMMON_FILES, FILES = 10_000, 11_000  # the rarer kinds come last


def case(number):
    """Return the file with this number."""
    rng = random.Random(number)
    writer = rng.choice(ORDINARY * 2 + TRAPS if number < COMMON_FILES else RARER)
    rows, meant = writer(rng)
    separator, suffix = rng.choice(DIALECTS)
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return Case(writer.__name__, f"g.{suffix}", text.getvalue(), meant)
