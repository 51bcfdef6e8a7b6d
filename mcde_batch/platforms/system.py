"""Which system this is, and the ways into its own libraries."""

import sys
from typing import Any

LINUX = sys.platform == "linux"
MACOS = sys.platform == "darwin"
WINDOWS = sys.platform == "win32"


def windows_module(name: str) -> Any:
    """Import a module that a type checker on another system knows nothing of."""
    return __import__(name)


def prctl(option: int, value: int) -> None:
    """Set one of Linux's options for this process."""
    import ctypes

    ctypes.CDLL(None).prctl(option, value, 0, 0, 0)
