"""The plain choice of the two columns that hold an edge's ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.content import bare_excerpt, excerpt, wholes
from mcde_batch.graphs.io.doubt import Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular import cells, dialect
from mcde_batch.graphs.io.tabular.cells import CellKind, column_kind, fold, is_word
from mcde_batch.graphs.io.tabular.dialect import SplitLine, TextTable, column, usual_width
from mcde_batch.graphs.io.tabular.heading import FirstRow, Heading, find_column

Pair = tuple[int, int]  # of columns, from 0

_ARROWS = {"", "-", "--", "->", "<->", "=>", "→", "—", "–"}
_MAX_COLUMNS = 12  # that are compared with each other
_DATE = re.compile(
    r"([A-Z][a-z]{2,8} )?(19|20)\d\d([-/.]\d.*)?|\d\d?([-/]\w+[-/]|\.\d+\.\d\d|:)\d.*"
)
_MOMENT = re.compile(  # unlike a code such as `WH1`
    r"(?i)[0-9]|\w+ [0-9]|Q[1-4]\b|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?[0-9]"
)
_DIGIT = re.compile("[0-9]")
_OTHER_END = re.compile(
    r"(?i:[\W_]id|employee|mentee|trainee|advisee|student|person|user|friend.?2)$|[a-z]I[dD]$"
    r"|^(?i:child(?!.*count))"
)
_PARENT = re.compile("parent|manager|boss|supervisor|mentor|friend|reportsto")


@dataclass(frozen=True)
class EndColumns:
    """The two columns that are read."""

    pair: Pair
    is_certain: bool = False  # the user or the header says that they are the ends
    is_headed: bool = False  # the header says that they hold vertices


def choose(table: TextTable, heading: Heading, first_row: FirstRow) -> EndColumns:
    """Take the columns that are named, or else the first two that could hold vertices."""
    header, body, width = heading.header, heading.body, usual_width(heading.body)
    if asked := table.content.options.ends:
        one, two = (_asked_column(end, table, heading) for end in asked)
        if one == two:
            raise InputError(f"both ends are column {one + 1}; give two different columns")
        return EndColumns((one, two), is_certain=True)
    if first_row is FirstRow.FIRST_NUMBERED:
        return EndColumns((1, 2), is_certain=True)
    named, free = cells.end_columns(header), free_columns(heading)
    if named and not _is_period(heading, named, others := sorted(set(free) - set(named))):
        return EndColumns(named, is_certain=len(header) >= width)
    if header and not table.separator and len(header) != width:
        heading.notes.append(f"skipped the title {excerpt(' '.join(header))}")
        header = heading.header = []
    free = others if named else free_columns(heading)
    pair = cells.numbered_pair(header) or ends_skipping_label_column(body, free, bool(header))
    pair = pair or (free[0], free[1])
    if pair[0] == 1 and _is_parent_of_id(heading, pair):
        pair = 0, 1
    is_headed = len(header) >= width and cells.names_vertices(_at(header, pair))
    return EndColumns(pair, is_headed=is_headed)


def as_ends(pair: Pair) -> Reading:
    one, two = pair[0] + 1, pair[1] + 1
    return Reading(f"ends in columns {one} and {two}", ReadOptions(ends=(one, two)))


def in_words(header: list[str], places: Sequence[int]) -> str:
    """Name one column or two by their headers, or else by their numbers."""
    names = [
        bare_excerpt(header[k]) if is_word("".join(header[k : k + 1])) else str(k + 1)
        for k in places
    ]
    return f"column{'s' * (len(names) - 1)} {' and '.join(names)}"


def free_columns(heading: Heading) -> list[int]:
    """Return the columns whose header, if there is one, does not rule them out as an end."""
    header = heading.header
    width = min(max(usual_width(heading.body), len(header), 2), _MAX_COLUMNS)
    ruled_out = cells.columns_headed(header, cells.ATTRIBUTE)
    free = sorted(set(range(width)) - set(ruled_out))
    if len(free) < 2 or (header and len(header) - len(ruled_out) < 2):
        return [1, 2] if header[2:] and header[1] and not header[0] else [0, 1]
    return free


def _asked_column(end: str | int, table: TextTable, heading: Heading) -> int:
    found = end - 1 if isinstance(end, int) else find_column(heading.header, end)
    widest = max(dialect.lengths(heading.body))
    if found is None or found >= widest:
        cause = f"column {end} is asked for as an end, but the rows stop at column {widest}"
        if not table.content.options.delimiter:
            cause += "; if they are split wrongly, give --delimiter (in a job, delimiter)"
        raise InputError(cause, line=heading.body[0].line.number)
    return found


def _at(header: list[str], pair: Pair) -> list[str]:
    return [header[k] for k in pair if k < len(header)]


def _is_period(heading: Heading, named: Pair, others: list[int]) -> bool:
    """Whether `start,end` or `from,to` hold times, beside two columns that hold the ends."""
    header, starts = heading.header, list(filter(None, column(heading.body, named[0])))
    words = fold(header[named[0]] + header[named[1]])
    if len(others) < 2 or words not in ("startend", "fromto"):
        return False
    pair = cells.numbered_pair(header) or (others[0], others[1])
    left, right = set(column(heading.body, pair[0])), set(column(heading.body, pair[1]))
    names = list(map(fold, _at(header, pair)))
    are_headed = cells.names_vertices(names) and "name" not in names
    are_headed = are_headed and (names[0] == "v1" or bool(cells.VERTEX.match(names[0])))
    are_dates = dialect.mostly(map(_DATE.fullmatch, starts))
    if max(pair) > min(named):  # the times would come first, so they need more to show for it
        are_apart = set(starts).isdisjoint(column(heading.body, named[1])) and words == "startend"
        are_times = not dialect.are_numbers(starts) if are_dates else are_apart and wholes(starts)
        return bool(are_headed and left & right and are_times)
    # Whole numbers meet by chance, unless the times are fractions.
    is_telling = column_kind(left) is CellKind.WORD or column_kind(starts) is CellKind.MEASURE
    are_ends = are_headed or cells.end_columns(names) or (left & right and is_telling)
    if words == "startend" and are_headed:
        return dialect.mostly(map(_DIGIT.search, starts))
    if are_dates:
        return True
    if not are_ends or (not are_headed and _are_categories(heading.body, pair)):
        return False
    # A word with a digit is more often a code, and pairs that often fall are edges.
    spans = [wholes(_at(row.cells, named)) for row in heading.body]
    falls = sum(span != sorted(span) for span in spans)
    are_named = bool(are_headed or cells.end_columns(names) or cells.numbered_pair(header))
    # A night shift falls too. But numbers under `v1,v2` may be any two variables.
    are_variables = names[0] == "v1" and column_kind(left) is not CellKind.WORD
    are_spans = not falls if are_variables else are_named or 3 * falls < len(spans)
    return are_spans and dialect.mostly(map(_MOMENT.match, starts))


def _are_categories(body: list[SplitLine], pair: Pair) -> bool:
    """Whether two columns say what kind each end is: they often agree, or have only two values."""
    left, right = column(body, pair[0]), column(body, pair[1])
    agreements = sum(map(str.__eq__, left, right))
    return agreements > max(1, len(body) / 20) or len({*left, *right}) < 3 <= len(body)


def _is_parent_of_id(heading: Heading, pair: Pair) -> bool:
    """Whether the rows are `id,parent,…`: the second column repeats the ids, and not the next."""
    titles = _at(heading.header, (0, 1)) + heading.header[pair[1] :][:1]
    if len(titles) < 3 or fold(titles[0]) != "id" or _OTHER_END.search(titles[2]):
        return False
    ids, parents, others = (column(heading.body, k) for k in (0, *pair))
    # Numbers meet by chance, so they must be headed as a tree's, and have its root. A root that
    # is its own parent looks like the first row of a table of links, unless the rows have names.
    has_loop, are_all_ids = any(map(str.__eq__, ids, parents)), set(parents) <= set(ids)
    are_named = fold(titles[2]) in ("name", "title", "label")
    is_tree = (are_named and are_all_ids) if has_loop else not are_all_ids
    is_telling = (_PARENT.match(fold(titles[1])) and is_tree) or not dialect.are_numbers(ids)
    is_apart = (set(others) - {""}).isdisjoint(ids + parents)
    return bool(is_telling and is_apart and set(ids) & set(parents))


def ends_skipping_label_column(
    body: list[SplitLine], free: list[int], has_header: bool
) -> Pair | None:
    """Return the ends if the file proves that a column only labels the edges, as in `a binds b`.

    Such a column shares no value with any other, while the two columns that are left do.
    """
    if len(free) < 3 or min(dialect.lengths(body)) <= free[2]:
        return None
    values = {k: set(column(body, k)) for k in free}
    if values[free[1]] <= _ARROWS:
        return free[0], free[2]
    for label, one, two in (free[1], free[0], free[2]), free[:3]:
        elsewhere = set().union(*(values[k] for k in free if k != label))
        if values[label] & elsewhere or not values[one] & values[two]:
            continue
        repeats = len(values[label]) <= len(body) / 2
        is_relation = repeats and column_kind(values[label]) is CellKind.WORD
        is_id = has_header and len(values[label]) == len(body) > 3
        # Numbers meet by chance, as a rating and an item's number do. Names do not.
        kinds = {column_kind(values[one]), column_kind(values[two])}
        named = kinds == {CellKind.WORD} and column(body, one) != column(body, two)
        has_loops = any(map(str.__eq__, column(body, one), column(body, two)))
        could_be_names = max(values[label]).istitle() and (has_loops or len(values[label]) > 2)
        numbered = kinds == {CellKind.WHOLE} and not could_be_names
        is_between = is_relation and label == free[1] and (named or numbered)
        if is_between or (named and (is_relation or is_id) and len(values[one] | values[two]) > 2):
            return one, two
    return None
