"""Reading a CSV file of quoted figures, as a person or a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.decode import decode_spreadsheet
from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT, MAX_VERTICES
from mcde_batch.job.quoted.figures import Quote, QuotedFile, QuotedLine

_MOST_BYTES = 16 << 20
_LARGEST = 10**12  # but for a score. Up to here a float holds a mean's decimals.
_SCORES = ("max", "mean")
_SPELLINGS = {
    "graph": ("graph", "instance", "benchmark"),
    "max": ("max", "best"),
    "mean": ("mean", "avg", "average"),
    "ns": ("ns", "success"),
    "runs": ("runs",),
    "seconds": ("seconds", "time(s)", "time[s]", "time(sec)"),
}
_FIELDS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_KNOWN_TO_US = {"", "no", "v", "e", "density", "omega", "ω"}  # facts of the graph, not of a run
_BOUNDS = "<≤>≥"
_MISSING = {"", "-", "--", "---", "–", "—", "−", "n/a", "na"}
# 1,100 and 1.100 are a thousand and a hundred, or a little over one.
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PLAIN = re.compile(r"(?:[0-9]*([.,]))?[0-9]+(?:[eE][-+]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")


@dataclass(frozen=True)
class _Row:
    number: int  # of its line
    cells: list[str]


def read_quoted(path: Path, label: str) -> QuotedFile:
    """Read the file. Raise InputError, with the line, for whatever is wrong or ambiguous."""
    delimiter, (header, *rows) = _rows_from_header(_text_of(path), path)
    places = _places_of_fields(header, path)
    table = []
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            cause = f"{len(row.cells)} cells under {len(header.cells)} headings"
            hint = "; put a number with a decimal comma in quotes" if delimiter == "," else ""
            raise InputError(cause + hint, path, row.number)
        cells = {name: "".join(row.cells[place : place + 1]) for name, place in places.items()}
        figures = {k: v for k, v in cells.items() if k != "graph" and v.casefold() not in _MISSING}
        # A long table may repeat its header, and a remark or a subheading has no figures.
        if figures and row.cells != header.cells:
            table.append((row.number, cells["graph"], figures))
    if not table:
        raise InputError("no line under the header has a figure", path, header.number)

    _refuse_rates({number: figures.get("ns", "") for number, _, figures in table}, path)
    mark = _decimal_mark([cell for *_, figures in table for cell in figures.values()], delimiter)
    lines = []
    for number, graph, figures in table:
        try:
            if not graph:
                raise InputError("these figures have no graph")
            lines.append(QuotedLine(graph, number, _quote(figures, mark)))
        except InputError as error:
            raise InputError(error.cause, path, number) from None
    return QuotedFile(label, path, tuple(lines), _unused_columns_note(header, path))


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the quoted figures: {error.strerror}", path) from None
    if len(data) > _MOST_BYTES:
        raise InputError(f"a file of quoted figures is at most {_MOST_BYTES >> 20} MiB", path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the figures as CSV", path)
    return decode_spreadsheet(data, path)


def _rows_from_header(text: str, path: Path) -> tuple[str, list[_Row]]:
    """Find the delimiter that shows a header. Return it, and the filled rows from that one on."""
    for delimiter in ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        rows: list[_Row] = []
        ended = 0  # the last line of the row before
        try:
            for cells in reader:
                row = _Row(ended + 1, [unicodedata.normalize("NFC", c).strip() for c in cells])
                ended = reader.line_num
                if any(row.cells) and (rows or _is_header(row)):
                    rows.append(row)
                if rows[1:] and "\n" in "".join(cells) and delimiter in "".join(cells):
                    raise InputError('a " is not closed on its line', path, row.number)
        except csv.Error as error:
            if rows:
                raise InputError(f"not valid CSV: {error}", path, ended + 1) from None
        if rows:
            return delimiter, rows
    figures = "max (or best), mean (or avg), ns, runs or seconds"
    raise InputError(f"no line is a header with the column graph, and with {figures}", path)


def _folded(heading: str) -> str:
    return re.sub(r"[\s.#|]", "", heading.casefold())


def _is_header(row: _Row) -> bool:
    names = {_FIELDS.get(_folded(cell)) for cell in row.cells} - {None}
    return "graph" in names and len(names) > 1


def _places_of_fields(header: _Row, path: Path) -> dict[str, int]:
    """Return the column of each field that the header names. None may have two."""
    places: dict[str, int] = {}
    for place, heading in enumerate(header.cells):
        if (name := _FIELDS.get(_folded(heading))) and places.setdefault(name, place) != place:
            both = f'"{header.cells[places[name]]}" and "{heading}"'
            cause = f"the columns {both} both give {name}; a file holds one algorithm's figures"
            raise InputError(cause, path, header.number)
    return places


def _unused_columns_note(header: _Row, path: Path) -> tuple[str, ...]:
    unused = [cell for cell in header.cells if _folded(cell) not in {*_FIELDS, *_KNOWN_TO_US}]
    if not unused:
        return ()
    names = ", ".join(map(repr, unused[:6]))
    cause = f"not quoted: {names}; the columns that are read are {', '.join(_SPELLINGS)}"
    return (f"{path}:{header.number}: {cause}",)


def _refuse_rates(successes: dict[int, str], path: Path) -> None:
    """Raise InputError if the cells under ns, by their lines, are all like 1.00 and 0.00."""
    ones = [line for line, cell in successes.items() if re.fullmatch(r"1[.,]0+", cell)]
    if ones and all(re.fullmatch(r"([01]([.,][0-9]+)?)?", cell) for cell in successes.values()):
        cause = f"ns is {successes[ones[0]]}, which looks like a rate; write a count, as in 100/100"
        raise InputError(cause, path, ones[0])


def _decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """Return the mark before a number's fraction, if the file shows one and only one."""
    marks = set()
    for cell in (cell.lstrip(f"{_BOUNDS}= ") for cell in cells):
        if _EITHER_WAY.fullmatch(cell):
            continue
        if plain := _PLAIN.fullmatch(cell):
            marks.add(plain[1])
        elif grouped := _GROUPED.fullmatch(cell):
            marks.add(grouped[2])
    marks.discard(None)
    if not marks and delimiter == "," and not any("," in cell for cell in cells):
        return "."
    return marks.pop() if len(marks) == 1 else None


def _quote(cells: dict[str, str], mark: str | None) -> Quote:
    """Convert one line's cells, by their fields. Raise InputError if they cannot all be true."""
    successes, slash, out_of = cells.get("ns", "").partition("/")
    time = cells.get("seconds", "").replace("<=", "≤").replace(">=", "≥")
    bound = time[:1] if time.startswith(tuple(_BOUNDS)) else ""
    best = _whole("max", cells.get("max", ""), mark, least=1)
    ns, runs = _whole("ns", successes, mark), _whole("runs", cells.get("runs", ""), mark, least=1)
    mean = _number("mean", cells.get("mean", ""), mark)
    seconds = _number("seconds", time.removeprefix(bound), mark)
    if slash:
        stated, runs = runs, _whole("ns", out_of, mark, least=1)
        if ns is None or runs is None:
            raise InputError(f"ns is {cells['ns']!r}; expected 87, or 87/100")
        if stated not in (None, runs):
            raise InputError(f"ns is {cells['ns']}, and runs is {stated}")
    if ns is not None and runs is not None and ns > runs:
        raise InputError(f"ns is {ns}, of only {runs} runs")
    if mean is not None and best is not None and mean > best:
        raise InputError(f"the mean {mean} is above the max {best}")
    return Quote(
        best,
        mean if mean is None or mean > _LARGEST else float(mean),
        ns,
        runs,
        None if seconds is None else float(seconds),
        "" if seconds is None else bound,
    )


def _whole(name: str, cell: str, mark: str | None, least: int = 0) -> int | None:
    """Return a cell's whole number, or None if it is empty."""
    value = _number(name, cell, mark)
    if value is not None and (value != int(value) or value < least):
        raise InputError(f"{name} is {cell!r}; expected a whole number from {least} up")
    return None if value is None else int(value)


def _number(name: str, cell: str, mark: str | None) -> Decimal | None:
    """Return a cell's number, or None if it is empty. `mark` is the file's decimal mark."""
    if not (text := " ".join(cell.split())):
        return None
    if either := _EITHER_WAY.fullmatch(text):
        thousands = text.replace(either[1], "")
        if mark is None:
            ways = (
                f"{thousands} or {text.rstrip('0').rstrip('.,') if text[-1] == '0' else text + '0'}"
            )
            raise InputError(f"{name} is {text}, which is ambiguous; write {ways}")
        text = text if either[1] == mark else thousands
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    most = MAX_TOTAL_WEIGHT if name in _SCORES else _LARGEST
    if not _PLAIN.fullmatch(text) or (value := Decimal(text.replace(",", "."))) > most:
        raise InputError(f"{name} is {cell[:40]!r}; expected a number, or a dash if there is none")
    if name in _SCORES and is_shortened_weight(value):
        raise InputError(f"{name} is {cell}, which lacks its last digits; write them all")
    return value


def is_shortened_weight(score: Decimal) -> bool:
    """Whether a score has an exponent in place of its last digits, as a spreadsheet may save it.

    >>> is_shortened_weight(Decimal("1.23457E+12")), is_shortened_weight(Decimal("1E+2"))
    (True, False)
    """
    return score > MAX_VERTICES and int(score.as_tuple().exponent) > 0
