"""The one place where a user's bytes become text."""

import codecs
from os import PathLike

from mcde_batch.errors import InputError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(data: bytes) -> str:
    """Name the Unicode encoding that the first bytes show, UTF-8 by default."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:8:2], data[1:8:2]
    if len(odd) >= 2 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) >= 2 and all(odd) and not any(even):
        return "utf-16-be"
    return "utf-8"


def decode(data: bytes, file: str | PathLike[str]) -> str:
    """Return the text with LF line ends. A legacy code page is refused, not guessed."""
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        name = encoding.removesuffix("-sig").upper()
        cause = f"byte 0x{error.object[error.start]:02X} is not {name} text; save the file as UTF-8"
        raise InputError(cause, file, line) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def decode_spreadsheet(data: bytes, file: str | PathLike[str]) -> str:
    """Decode a table of figures, which may be in the code page of Excel's plain CSV.

    A wrong guess can only make a label differ from ours, never make one agree.
    """
    try:
        return decode(data, file)
    except InputError:
        if encoding_of(data) != "utf-8":
            raise
        return data.decode("cp1252", "replace")
