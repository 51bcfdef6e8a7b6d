"""Scoring two columns as the ends of edges, beside other pairs and beside lists of neighbours."""

from collections import Counter
from itertools import combinations

from mcde_batch.graphs.io.content import wholes
from mcde_batch.graphs.io.doubt import Reading, advice
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular import columns
from mcde_batch.graphs.io.tabular.cells import (
    CellKind,
    column_kind,
    count_up,
    fold,
    is_word,
    kind_of,
)
from mcde_batch.graphs.io.tabular.dialect import (
    SAMPLE_ROWS,
    SplitLine,
    TextTable,
    column,
    usual_width,
)
from mcde_batch.graphs.io.tabular.heading import Heading
from mcde_batch.graphs.io.tabular.judging.further_cells import counts_neighbours, find_lost_cells
from mcde_batch.graphs.io.tabular.judging.score import HALF, LITTLE, Finding, Score, judge

_FEW_SHARED = 0.15  # of all the values in two columns
_FIRST_UNIX_TIME = 10**9  # in 2001
_NODE_TABLES = (["id", "label"], ["id", "name"])


def judge_ends(table: TextTable, heading: Heading, chosen: columns.EndColumns) -> None:
    """Refuse the chosen columns if their score says so."""
    body, pair, free = heading.body, chosen.pair, columns.free_columns(heading)
    rows = table.spread(body) if free[2:] else body
    rows = rows[len(wholes(body[0].cells)) == 2 < usual_width(body) :]  # perhaps a size line
    rows = [row for row in rows if len(row.cells) > max(pair)] or body
    is_whole, is_numbered = len(table.sample) < SAMPLE_ROWS, count_up(column(body, pair[0]))
    findings, rivals = list[Finding](), list[Score]()
    if not (chosen.is_headed or (table.content.format_given and is_numbered)):
        rivals = _rivals(rows, pair, free, is_whole)
        findings = [*_of_pair(rows, pair, is_whole), _of_next_column(rows, pair, free)]
        if table.content.text[:1] not in b"%#":  # pandas and R write no comments
            findings.append(_of_ids(rows, pair, heading.header, free))
    if lost := find_lost_cells(table, heading, pair):
        findings, rows, firsts = [lost], body, set(column(body, 0))
        cells = [row.cells for row in body]
        is_counted = counts_neighbours(cells)
        if is_counted or len(set(map(len, cells))) > 1 or firsts & {*column(body, 1)}:
            rivals = []  # no pair of columns can be right
        # An adjacency list is worth offering if most vertices have one row, with no count.
        if 4 * len(firsts) > 3 * len(body) and not is_counted:
            above = (range(1, body[0].line.number),) if body[0].line.number > 1 else None
            options = ReadOptions(format="adjlist", skip_lines=above)
            rivals.append(Score(Reading("a vertex and its neighbours on each row", options), 1))
    plain = Score(columns.as_ends(pair), len(rows), findings)
    judge(plain, rivals, body[0].line.number)
    if rivals and rows[2:] and (plain.unexplained >= LITTLE or is_numbered):
        option = advice(min(rivals, key=lambda rival: rival.unexplained).reading.options)
        heading.notes.append(f"took {plain.reading.meaning}; to choose others, give {option}")


def _rivals(
    rows: list[SplitLine], plain: columns.Pair, free: list[int], is_whole: bool
) -> list[Score]:
    """Score the other pairs of columns that hold one kind of value."""
    kinds = {k: column_kind(column(rows, k)) for k in free if all(column(rows, k))}
    tails, heads, _ = _ends_and_next(rows, plain)
    # People and what they rated: no rating comes twice, and the people are not a clock.
    is_two_sided = (
        1 < len(set(tails)) <= len(set(zip(tails, heads, strict=True))) / 2 == len(rows) / 2
    )
    is_two_sided &= (values := wholes(tails)) != sorted(values) or not values
    scores = []
    for j, k in combinations(kinds, 2):
        if (j, k) != plain and kinds[j] is kinds[k] is not CellKind.MEASURE:
            # Two columns of small weights look like ends, but weights come after the ends.
            is_shifted = (j, k) == (plain[1], plain[1] + 1)
            follows_numbers = kinds.get(plain[1]) is CellKind.WHOLE and not is_shifted
            skips = follows_numbers or (is_two_sided and kinds[k] is CellKind.WHOLE)
            skipped = Finding(len(rows) * skips, LITTLE, "an end may be a weight")
            findings = [*_of_pair(rows, (j, k), is_whole), skipped]
            scores.append(Score(columns.as_ends((j, k)), len(rows), findings))
    return scores


def _of_pair(rows: list[SplitLine], pair: columns.Pair, is_whole: bool) -> list[Finding]:
    """Find signs that two columns are no ends: loops, two kinds of value, or none shared."""
    tails, heads = column(rows, pair[0]), column(rows, pair[1])
    left, right = set(tails), set(heads)
    shares_few = len(left & right) < _FEW_SHARED * len(left | right)
    unlike = shares_few and _are_unlike(left, right)
    # In a sample of a large, sparse graph, the two columns may fail to meet by chance.
    apart = unlike or (is_whole and left.isdisjoint(right))
    kinds = {value: kind_of(value) for value in left | right}
    measured = shares_few and Counter(kinds.values())[CellKind.MEASURE] > 2
    names = {value for value, kind in kinds.items() if kind is CellKind.WORD}
    dropping = sum(not names.isdisjoint(row.cells[max(pair) + 1 :]) for row in rows)
    return [
        Finding(sum(map(str.__eq__, tails, heads)), HALF, "both ends are the same"),
        Finding(len(rows) * apart, LITTLE, "the two columns share few values or none"),
        Finding(len(rows) * unlike, LITTLE, "the ends are of two kinds"),
        Finding(len(rows) * measured, LITTLE, "an end is a fraction or a date"),
        Finding(dropping, HALF, "a further cell names a vertex"),
    ]


def _are_unlike(left: set[str], right: set[str]) -> bool:
    """Whether two columns hold values that are spelt unalike, or numbers that lie far apart."""
    ones, twos = wholes(list(left)), wholes(list(right))
    if ones and twos:
        gap = max(min(ones) - max(twos), min(twos) - max(ones))
        return gap > max(max(twos) - min(twos), 1) or (
            min(len(ones), len(twos)) > 3 and max(ones) > 9 * max(twos)
        )
    if CellKind.MEASURE in (column_kind(left), column_kind(right)):
        return column_kind(left) is not column_kind(right)
    return set(map(_spelling, left)).isdisjoint(map(_spelling, right))


def _spelling(value: str) -> tuple[bool, ...]:
    """Tell apart numbers, codes such as `e7`, single letters, `Names` and `words`."""
    if kind_of(value) is not CellKind.WORD:
        return ()
    return value.islower(), value[-1].isdigit(), value.islower() and len(value) == 1


def _of_next_column(rows: list[SplitLine], pair: columns.Pair, free: list[int]) -> Finding:
    """Find that the next column is spelt more like an end, as in `Ann likes Pizza`."""
    first, second, third = map(set, _ends_and_next(rows, pair))
    ones, threes = wholes(list(first)), wholes(list(third))
    if ones and threes:  # two sides that are numbered together
        is_mixed = min(threes) < max(ones) < max(threes) and max(second).islower()
        is_end = first.isdisjoint(third) and (is_mixed or max(ones + threes) <= len(ones + threes))
    else:
        is_like_one = _are_unlike(first, third) != _are_unlike(second, third)
        is_end = _are_unlike(first, second) and is_like_one and 2 * len(third) > len(second)
        is_end = column_kind(third) is CellKind.WORD and (
            is_end or len(third) > 2 * len(second) + 1
        )
    could_be = (
        pair[1] + 1 in free and "" not in third and len(rows) > 1 and first.isdisjoint(second)
    )
    is_end &= could_be and all(map(is_word, second))
    return Finding(len(rows) * is_end, HALF, f"column {pair[1] + 2} is more like an end")


def _of_ids(
    rows: list[SplitLine], pair: columns.Pair, header: list[str], free: list[int]
) -> Finding:
    """Find that the first column only numbers or tags rows that form no tree or ring."""
    tails, heads, third = _ends_and_next(rows, pair)
    degrees, is_unique = Counter(tails + heads), len(set(tails)) == len(rows)
    # Numbers in order are vertices only along a path. In a few rows, any are unique by chance.
    if count_up(tails) or (wholes(heads) and count_up([tail[1:] for tail in tails])):
        is_explained = tails[1:] == heads[:-1]
    else:
        is_explained = len(rows) < 9 or len(degrees) == len(rows) + 1 or max(degrees.values()) < 3
    # Read as an end, a tag or a clock gives the same edge again and again.
    is_tag = len(set(tails)) == 1 or min(wholes(tails), default=0) > _FIRST_UNIX_TIME
    repeats = len(set(zip(tails, heads, strict=True))) < len(rows)
    is_tag = is_tag and repeats and tails[0] not in heads and _are_unlike(set(tails), set(heads))
    are_ids = is_tag or (is_unique and not is_explained)
    are_ids &= (
        pair[1] + 1 in free
        and column_kind(third) is column_kind(heads)
        and not set(third) <= {"1", "1.0"}
    )
    names = list(map(fold, header))
    are_ids |= is_unique and (names[:2] in _NODE_TABLES or (len(names) == 2 and not names[0]))
    what = "the first end never repeats, like an id in a table of nodes, or is like a tag or a time"
    return Finding(len(rows) * are_ids, HALF, what)


def _ends_and_next(rows: list[SplitLine], pair: columns.Pair) -> list[list[str]]:
    return [column(rows, k) for k in (*pair, pair[1] + 1)]
