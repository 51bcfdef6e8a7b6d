"""Putting back what a user's code changed in its process: the working folder and the streams."""

import io
import os
import sys
from contextlib import suppress
from typing import Any

_STREAMS = {"stdout": 1, "stderr": 2}
_FOLDER = "folder"

Settings = dict[str, Any]  # the working folder, and the objects that are the streams


def present_settings() -> Settings:
    settings = {name: getattr(sys, name, None) for name in _STREAMS}
    with suppress(OSError):  # the folder has been removed
        settings[_FOLDER] = os.getcwd()  # noqa: PTH109 (a Path would take several times as long)
    return settings


def changes_since(before: Settings) -> Settings:
    return {name: value for name, value in present_settings().items() if value != before.get(name)}


def still_usable(settings: Settings) -> Settings:
    """Leave out the streams that have been closed."""
    return {name: value for name, value in settings.items() if name == _FOLDER or _flush(value)}


def apply(settings: Settings) -> None:
    """Change to the folder and the streams in these settings."""
    for name, value in settings.items():
        if name == _FOLDER:
            with suppress(OSError):
                os.chdir(value)
        elif (stream := getattr(sys, name, None)) is not value:
            _flush(stream)
            setattr(sys, name, value)


class Surroundings:
    """The working folder, standard output and standard error, as they are now."""

    def __init__(self) -> None:
        self._settings = present_settings()
        self._copies: dict[int, int] = {}  # of the file descriptors
        for number in _STREAMS.values():
            with suppress(OSError):  # the process was started without it
                self._copies[number] = os.dup(number)

    def restore(self) -> None:
        """Put the folder and the streams back, and flush what has been printed."""
        apply(self._settings)  # first: a stream that this drops may close what lies under it
        for number, copy in self._copies.items():
            os.dup2(copy, number)
        for name, number in _STREAMS.items():
            if not _flush(self._settings[name]):
                self._settings[name] = lasting_stream(number)
                setattr(sys, name, self._settings[name])

    def close(self) -> None:
        for copy in self._copies.values():
            os.close(copy)


def _flush(stream: Any) -> bool:
    """Flush whatever stands for a stream. Return False if it has been closed."""
    try:
        stream.flush()
    except ValueError:
        return False
    except Exception:
        pass  # such as a full disk, which opening it again would not mend
    return True


class _LastingBuffer(io.BufferedWriter):
    def close(self) -> None:
        """Stay open, for the runs to come."""
        _flush(self)


def lasting_stream(number: int) -> io.TextIOWrapper:
    """Open standard output or error anew. It is flushed after each line, and cannot be closed."""
    buffer = _LastingBuffer(io.FileIO(number, "w", closefd=False))
    return io.TextIOWrapper(buffer, "utf-8", "backslashreplace", "\n", line_buffering=True)
