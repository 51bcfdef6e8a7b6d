"""Turning any text into LaTeX that pdflatex sets as that text, with no package."""

import re
import unicodedata

_NAMED = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "|": "textbar",
    "<": "textless",
    ">": "textgreater",
    "`": "textasciigrave",
    "–": "textendash",
    "—": "textemdash",
    "…": "dots",
    "°": "textdegree",
    "µ": "textmu",
    "‘": "textquoteleft",
    "’": "textquoteright",
    "“": "textquotedblleft",
    "”": "textquotedblright",
    **dict(zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"), strict=True)),
}
_MATH = {"≥": "geq", "≤": "leq", "×": "times", "±": "pm", "→": "rightarrow", "λ": "lambda"}
_MATH |= {"≈": "approx", "∞": "infty"}
_MATH |= {c: unicodedata.name(c).split()[-1].lower() for c in "αβγδεζηθικμνξπρστυφχψω"}
_MATH |= {c: unicodedata.name(c).split()[-1].title() for c in "ΓΔΘΞΠΣΦΨΩ"} | {"Λ": "Lambda"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
# The widths of the characters that are far from those of a usual small or capital letter.
_POINTS = {
    **dict.fromkeys("ijl.,;:!'[]", 2.4),
    **dict.fromkeys(" -_", 2.9),
    **dict.fromkeys("frstI()", 3.4),
    **dict.fromkeys("0123456789acegoz–/", 4.25),
    **dict.fromkeys("mw%@", 7.1),
    **dict.fromkeys("MW—…∞→Œ", 8.8),
}


def _escape_character(c: str) -> str:
    """Return the LaTeX for one character, or its code, as [U+56FE], if pdflatex has no glyph."""
    if c in "&%$#_{}":
        return f"\\{c}"
    if c in _NAMED:
        return f"\\{_NAMED[c]}{{}}"
    if c in _MATH:
        return f"$\\{_MATH[c]}$"
    if c == "−":
        return "$-$"
    if c == '"':
        return r"\texttt{\char34}"
    if c.isascii():
        return c
    if c.isspace():
        return " "
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"[U+{ord(c):04X}]"  # pdflatex has no glyph for it, and would stop


def escape(text: str) -> str:
    # An empty group keeps -- and '' from fusing into a dash and a quote.
    return re.sub(r"([-',])(?=\1)", r"\1{}", "".join(map(_escape_character, text)))


def escape_paragraph(text: str) -> str:
    """Escape a caption or a note. A line may break between the codes of two characters."""
    return escape(text).replace("][U+", r"]\hskip0pt plus2pt[U+")


def as_printed(text: str) -> str:
    """Return the text with each character that is set as its code replaced by that code."""
    return "".join(code if (code := _escape_character(c)).startswith("[U+") else c for c in text)


def width_in_points(text: str) -> float:
    """Estimate the text's width in Computer Modern at 8 pt, never by much too little."""
    return sum(
        _POINTS.get(c, 4.8 if c.islower() and c.isascii() else 6.7) for c in as_printed(text)
    )


def wrap_text(text: str, most: int) -> list[str]:
    """Break text into lines of at most so many printed characters, at spaces where it has them."""
    lines, line = [], ""
    for c in text:
        if line and len(as_printed(line + c).rstrip()) > most:
            head, space, tail = line.rpartition(" ")
            lines.append(head if space and head else line)
            line = tail if space and head else ""
        line += c
    return [*lines, line]
