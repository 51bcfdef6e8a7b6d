"""What a user can say under `weights`."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Self

from mcde_batch.errors import InputError

CHOICES = "file, mod200, attribute:NAME, table:PATH or none"


@dataclass(frozen=True)
class Weighting:
    """Where a graph's vertex weights come from. Nothing has been read or checked yet.

    >>> Weighting.parse("attribute:cost").attribute, str(Weighting.parse("table:data/w.csv"))
    ('cost', 'w.csv')
    """

    kind: Literal["none", "file", "mod200", "attribute", "table", "sequence", "mapping"]
    attribute: str | None = None  # the node attribute to read, in a graph that has attributes
    table: Path | None = None
    # A copy of a sequence's weights, or of a mapping's items. The digest stands for it as a key.
    given: tuple[Any, ...] = field(default=(), compare=False, repr=False)
    digest: str = ""

    @classmethod
    def parse(cls, value: Any, folder: Path = Path()) -> Self | None:
        """Check what the user wrote. A table's path is taken from `folder`. None is not given."""
        if value is None:
            return None
        if isinstance(value, str) or value is False:
            return cls._of_text(str(value), folder)
        if hasattr(value, "items") and getattr(value, "ndim", 1) == 1:  # a mapping or a Series
            return cls._of_values("mapping", tuple(value.items()))
        listed = value.tolist() if getattr(value, "ndim", 0) == 1 else value
        if isinstance(listed, Sequence) and not isinstance(listed, bytes):
            return cls._of_values("sequence", tuple(listed))
        raise InputError(
            f"weights takes {CHOICES}, or a sequence, mapping or Series with a weight for each "
            f"vertex; found a {type(value).__name__}"
        )

    @classmethod
    def _of_text(cls, text: str, folder: Path) -> Self:
        kind, colon, detail = (part.strip() for part in text.partition(":"))
        match kind.lower():
            case "none" | "false" if not colon:
                return cls("none")
            case "file" if not colon:
                return cls("file", attribute="weight")
            case "mod200" if not colon:
                return cls("mod200")
            case "attribute" if detail:
                return cls("attribute", attribute=detail)
            case "table" if detail:
                path = os.path.expanduser(detail.replace("\\", "/"))  # noqa: PTH111
                return cls("table", table=folder / path)
        raise InputError(f"weights takes {CHOICES}; found {text!r}")

    @classmethod
    def _of_values(cls, kind: Literal["sequence", "mapping"], given: tuple[Any, ...]) -> Self:
        return cls(kind, given=given, digest=hashlib.sha256(ascii(given).encode()).hexdigest())

    def __str__(self) -> str:
        """Name the weights in a word, for a row's label."""
        if self.table:
            return self.table.name
        if self.kind == "attribute":
            return str(self.attribute)
        return "mod200" if self.kind == "mod200" else "weighted"
