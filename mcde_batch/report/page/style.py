"""What all plots share: their size, colours, axes and legend."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

# Okabe and Ito's colours, which stay apart under colour blindness, with grey for their yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
_DASHES = (
    "-",
    "--",
    "-.",
    (0, (1.5, 0.8)),
    (0, (5, 1, 1, 1, 1, 1)),
    (0, (8, 2)),
    (0, (2, 2)),
    (0, (6, 3, 1, 3)),
)
_WIDTH = 4.2  # inches: legible on a phone, and in one column of a paper
STYLE: Any = {
    "text.parse_math": False,  # a $ in a label is a dollar sign
    "text.usetex": False,
    "font.size": 9,
    "lines.linewidth": 1.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mcde-batch",
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class LineStyle:
    """How one algorithm is drawn in every plot. The dashes tell it apart in print."""

    colour: str
    dashes: Any


LINE_STYLES = tuple(map(LineStyle, COLOURS, _DASHES))


def new_figure(height: float, legend: Sequence[str] = ()) -> tuple[Figure, Any]:
    """Return a figure and its axes, with room under them for a legend of these labels."""
    if len(legend) > 1:
        height += 0.19 * math.ceil(len(legend) / _legend_columns(legend))
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.add_subplot()


def shorten_label(label: object, most: int = 38) -> str:
    """Cut the middle out of a label that is too long."""
    text = str(label)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def wrap_label(text: str, width: int = 26) -> str:
    """Break an axis's label into lines, since one that is longer than its axis is cut off."""
    return textwrap.fill(text, width)


def log_x(axes: Any, label: str) -> None:
    """Make the x axis logarithmic, with ticks such as 0.01 and 10k."""

    def plain(value: float, _: object) -> str:
        for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
            if value >= size:
                return f"{value / size:g}{suffix}"
        return f"{value:f}".rstrip("0").rstrip(".")

    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_formatter(plain)
    axes.xaxis.set_minor_formatter(plain if high < 3 * low else NullFormatter())
    if 3 * low <= high < 100 * low:  # the decades alone might leave a single number
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if high > 300 * low:  # the decades are enough, and minor ticks are slow to draw
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(shorten_label(label, 50))


def add_legend(figure: Figure, marks: Mapping[str, Any]) -> None:
    """Put a legend of these artists, which are given by label, under the figure."""
    # The space keeps a label that starts with _ from being left out.
    labels = [f" {shorten_label(label, 52)}" for label in marks]
    layout: Any = {"ncols": _legend_columns(list(marks)), "columnspacing": 1, "handletextpad": 0.3}
    figure.legend(list(marks.values()), labels, loc="outside lower center", **layout)


def _legend_columns(labels: Sequence[str]) -> int:
    return max(1, min(4, 60 // (max(map(len, labels)) + 8)))
