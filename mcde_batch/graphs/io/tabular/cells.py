"""What one cell holds, and what the words of a header or a margin say."""

import re
from collections.abc import Iterable
from enum import IntEnum, auto
from itertools import combinations

from mcde_batch.graphs.io.content import excerpt, number, wholes

_FILLER = r"(?:node|vertex|id|name|label|index)*"
_END_NAMES = [
    tuple(re.compile(f"{_FILLER}(?:{side}){_FILLER}") for side in pair)
    for pair in (
        ("source|src|from|origin", "target|tgt|trg|dst|dest|destination|to|sink"),
        ("sender", "receiver|recipient"),
        ("subject", "object"),
        ("tail", "head"),
        ("parent", "child"),
        ("ego", "alter"),
        ("follower", "followee|followed"),
        ("start", "end"),
        ("u", "v"),
        ("i", "j"),
    )
]
# These three match a header that `fold` has been applied to.
WEIGHT = re.compile(r"(edge)?weights?|w|value|score|count|cost|distance|strength|freq(uency)?")
ATTRIBUTE = re.compile(
    r"|id|edge(id|no)?|index|key|no|row|unnamed0|type|year|date|time(stamp)?"
    r"|weights?|value|score|count|cost|distance|interaction|predicate|relation(ship)?"
)
VERTEX = re.compile(
    r"(node|vertex|name|id|user|person|friend|neighbou?r|character|actor|author|gene|protein"
    r"|ego|student|city|item|word|col|column)s?(id)?"
)
_TOTAL = re.compile(
    r"(.+ )?(sub)?total[es]?( .+)?|all|sum(me|ma)?|somm[ae]|gesamt\w*|totaal|итого|合計|总计|σ"
)
_DATE_OR_TIME = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}([T ].*)?|[0-9]{1,2}:[0-9:.]+")
_NO_VALUE = {"NA", "NaN", "nan"}
SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+(?:_[A-Z0-9]+)?[!?]")


class CellKind(IntEnum):
    """What a cell holds. Only whole numbers and words usually name vertices."""

    EMPTY = auto()
    WHOLE = auto()
    MEASURE = auto()  # a fraction, a date or a time
    WORD = auto()


def kind_of(cell: str) -> CellKind:
    if not cell:
        return CellKind.EMPTY
    if (value := number(cell)) is not None:
        return CellKind.WHOLE if value.is_integer() else CellKind.MEASURE
    return CellKind.MEASURE if _DATE_OR_TIME.fullmatch(cell) else CellKind.WORD


def is_word(cell: str) -> bool:
    return kind_of(cell) is CellKind.WORD


def column_kind(cells: Iterable[str]) -> CellKind:
    """One word makes a column of words, and among numbers one fraction makes one of measures."""
    return max(map(kind_of, set(cells) - _NO_VALUE), default=CellKind.EMPTY)


def fold(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell).casefold()


def is_total(cell: str) -> bool:
    """Whether a spreadsheet, pandas or R would put this before a row of totals."""
    return bool(_TOTAL.fullmatch(cell[:100].casefold().rstrip(": ")))


def not_a_number(cell: str) -> str:
    """Word the refusal of a cell, with the remedy if it is a spreadsheet's error."""
    if found := re.fullmatch(r"#UNCOMPUTED_(\w+)!", cell):
        return f"the formula in {found[1]} has no computed value; recalculate and save the workbook"
    if SPREADSHEET_ERROR.fullmatch(cell):
        return f"a cell holds the spreadsheet's error {cell}; mend its formula, or remove its row"
    return f"{excerpt(cell)} is not a number"


def count_up(cells: list[str]) -> bool:
    return wholes(cells) in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def is_default_header(cells: list[str]) -> bool:
    """Whether these are the 0, 1, … that pandas writes above columns without names."""
    return cells == list(map(str, range(len(cells))))


def columns_headed(header: list[str], pattern: re.Pattern[str]) -> list[int]:
    return [k for k, cell in enumerate(header) if pattern.fullmatch(fold(cell))]


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """Return the columns that a header names as the source and the target."""
    names = list(map(fold, cells[:100]))
    for source, target in _END_NAMES:
        if any(map(source.fullmatch, names)) and (targets := columns_headed(cells[:100], target)):
            return columns_headed(cells[:100], source)[0], targets[0]
    # A matrix's entries, as SciPy and R list them. Further along, these words are attributes.
    start = int(names[:1] in ([""], ["id"], ["index"], ["unnamed0"]))
    if names[start : start + 2] in (["row", "col"], ["row", "column"]):
        return start, start + 1
    return None


def names_vertices(pair: list[str]) -> bool:
    """Whether two headers read like `node1,node2` or `person,friend`."""
    return columns_headed(pair, VERTEX) == [0, 1] or bool(numbered_pair(sorted(pair)))


def numbered_pair(cells: list[str]) -> tuple[int, int] | None:
    """Return two columns named like `protein1` and `protein2`, or `Gene A` and `Gene B`."""
    names = list(map(fold, cells[:100]))
    for (j, one), (k, two) in combinations(enumerate(names), 2):
        if len(one) == len(two) > 1 and not one.isdigit():
            changes = [a + b for a, b in zip(one, two, strict=True) if a != b]
            if changes == ["12"] or (changes in (["ab"], ["01"]) and one[:-1] == two[:-1]):
                return j, k
    return None
