"""Small random graphs, with numbers, people, places, tickers and codes as their vertices."""

from itertools import combinations, pairwise

PEOPLE = "Ada Bo Cyd Dov Eli Fay Gus Hal Ivy Jo Kim Lee Max Nan Oz Pia Quin Ray Sum Tom Uma Zoë"
SURNAMES = ["Ng", "Ray", "O'Neil", "de Wit", "Lee", "Total", "Smith-Jones"]
PLACES = (
    "Boston,Denver,Austin,Miami,New York,Chicago,Los Angeles,York,Salt Lake City,St. Louis,Rome,"
    "Rio de Janeiro,Oslo,Paris,Washington,Lyon,Frankfurt (Oder),Split,Nice,Bath,São Paulo,Lima"
)
TICKERS = "ALL BAC CB A T F V NA SUM TOTAL BRK.B GE IBM KO MMM ON SO TO ID KEY COST TRUE X INF"
CODES = "ab cd 042 42 007 7 A1 B2 x9 1e3 4B 00 K-12 ef 101 0101 Z 3.1 AA 12a q7 gh"


def described(edges, alone=()):
    """Return `a|b b|c z`: the edges, then the vertices that have none."""
    pairs = {"|".join(sorted(map(str, edge))) for edge in edges}
    return " ".join(sorted(pairs) + sorted(map(str, alone)))


def vertex_names(rng, size):
    people = PEOPLE.split()
    pools = [
        range(size),
        range(1, size + 1),
        rng.sample(range(1, 60), size),
        rng.sample(range(100, 9999), size),
        [f"v{k}" for k in range(size)],
        rng.sample(people, size),
        [f"{name} {rng.choice(SURNAMES)}" for name in rng.sample(people, size)],
        [f"{rng.choice(SURNAMES)}, {name}" for name in rng.sample(people, size)],
        rng.sample(PLACES.split(","), size),
        rng.sample(TICKERS.split(), size),
        rng.sample(CODES.split(), size),
        "abcdefghijklmnopqrstuvwxyz"[:size],
    ]
    names = list(map(str, rng.choices(pools, [3, 3, 1, 1, 1, 2, 1, 1, 2, 2, 2, 1])[0]))
    if rng.random() < 0.3:
        rng.shuffle(names)
    return names


def numbered_edges(rng, size):
    every_pair = list(combinations(range(size), 2))
    half = size // 2
    shapes = [
        list(pairwise(range(size))),
        [*pairwise(range(size)), (size - 1, 0)],
        [(rng.randrange(k), k) for k in range(1, size)],
        [(k, rng.randrange(k)) for k in range(1, size)],
        [(0, k) for k in range(1, size)],
        sorted(rng.sample(every_pair, size - 1)),
        sorted(rng.sample(every_pair, len(every_pair) * 2 // 3)),
        sorted(rng.sample(every_pair, min(2 * size, len(every_pair)))),
        [(u, v) for u in range(half) for v in range(half, size) if u == 0 or rng.random() < 0.6],
    ]
    edges = rng.choice(shapes)
    if rng.random() < 0.2:
        edges = [edge if rng.random() < 0.5 else edge[::-1] for edge in edges]
    if rng.random() < 0.4:
        rng.shuffle(edges)
    return edges


def random_edges(rng, sizes=(4, 5, 6, 8, 12, 20)):
    """Return a graph's vertices and its edges, by name."""
    size = rng.choice(sizes)
    names = vertex_names(rng, size)
    return names, [(names[u], names[v]) for u, v in numbered_edges(rng, size)]
