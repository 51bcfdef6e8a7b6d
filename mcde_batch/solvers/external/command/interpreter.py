"""Why a program that is there cannot be started. The system only says "No such file"."""

import errno
import os
import shutil
from pathlib import Path

_LONGEST_LINE = 256  # that Linux reads of a #! line
_CRLF = "its #! line ends in CR LF, as Windows saves it; save it with LF, or run dos2unix on it"


def fault_in_line_ends(program: str) -> str | None:
    """Say that a script's #! line ends in CR LF, if it does.

    The CR becomes a part of the line's last word. A few interpreters forgive that.
    """
    line = _first_bytes(program).partition(b"\n")[0]
    return _CRLF if line.startswith(b"#!") and line.endswith(b"\r") else None


def fault_in_first_line(program: str, folder: str) -> str | None:
    """Say why a script's #! line finds no interpreter on this machine, if it does not."""
    line = _first_bytes(program).partition(b"\n")[0]
    if not line.startswith(b"#!"):
        return None
    if fault := fault_in_line_ends(program):
        return fault
    if not (words := os.fsdecode(line[2:]).split()):
        return "its #! line names no interpreter"
    name, is_found = words[0], Path(folder, words[0]).is_file()
    commands = [word for word in words[1:] if word != "-S" and "=" not in word]
    if is_found and Path(name).name == "env" and commands and commands[0][0] != "-":
        name, is_found = commands[0], shutil.which(commands[0]) is not None
    if is_found:
        return None
    advice = "install it, correct that line, or name another interpreter first in the command"
    return f"its #! line names the interpreter {name!r}, which this machine lacks; {advice}"


def why_not_started(program: str, folder: str, error: OSError) -> str:
    """Word the system's refusal to start a program."""
    if fault := fault_in_first_line(program, folder):
        return fault
    start = _first_bytes(program)
    if error.errno == errno.ENOEXEC and start.startswith(b"\xef\xbb\xbf#!"):
        return "a byte-order mark stands before its #! line; save it as UTF-8 without one"
    if error.errno == errno.ENOEXEC:
        return "it has no #! line, and is not compiled for this machine; name its interpreter first"
    if error.errno == errno.ENOENT and start.startswith(b"\x7fELF") and Path(folder).is_dir():
        return "it needs a loader that this machine lacks; compile it here"
    return str(error.strerror)


def _first_bytes(program: str) -> bytes:
    try:
        with Path(program).open("rb") as file:
            return file.read(_LONGEST_LINE)
    except OSError:
        return b""
