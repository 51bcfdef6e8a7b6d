"""Laying out cells with tabulate, to the same bytes wherever it is installed."""

from collections.abc import Sequence
from typing import Any

import tabulate


def lay_out(
    headings: Sequence[str], cells: list[list[str]], style: Any, align: Sequence[str] | None = None
) -> str:
    """Join the headings and cells into text, in a style of tabulate. Only `align` pads them."""
    # With wcwidth installed, tabulate would pad wide characters differently.
    wide, tabulate.WIDE_CHARS_MODE = tabulate.WIDE_CHARS_MODE, False
    try:
        return tabulate.tabulate(
            cells,
            headings,
            tablefmt=style,
            colalign=align if cells else None,
            stralign="left" if align else None,
            disable_numparse=True,
        )
    finally:
        tabulate.WIDE_CHARS_MODE = wide
