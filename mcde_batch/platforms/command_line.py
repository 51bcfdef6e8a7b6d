"""Quoting a command's arguments, and finding the program that it names."""

import os
import re
import shlex
from pathlib import Path

from mcde_batch.platforms import system

# In a command line for Windows, a backslash is a part of a path.
BACKSLASH_ESCAPES = not system.WINDOWS


def shell_quote(word: str) -> str:
    """Write one argument of a command that the user may paste into a terminal."""
    if not system.WINDOWS:
        return shlex.quote(word)
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    return '"' + word.replace('"', '""') + '"'


def program_files(path: Path) -> list[Path]:
    """Return the files that a program's name may mean, the likeliest first."""
    return [Path(f"{path}.exe"), path] if system.WINDOWS else [path]


def fault_in_program(path: Path) -> str | None:
    """Say why a file cannot be started as a program, and what to do."""
    if not system.WINDOWS:
        advice = "compile it, name its interpreter first, or run chmod +x on it"
        return None if os.access(path, os.X_OK) else f"is not executable; {advice}"
    if path.suffix.lower() in (".bat", ".cmd"):
        return (
            "is a batch file, whose arguments a shell would read; to allow that, put cmd /c first"
        )
    if path.suffix.lower() not in (".exe", ".com"):
        return "is not executable; compile it, or name its interpreter first"
    return None
