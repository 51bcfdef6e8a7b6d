"""Disturbing a process at its n-th operation on a folder, whichever code makes it.

Every function of the operating system is wrapped, and so is every read and write of an open file.
Nothing here knows a name in mcde_batch.
"""

import builtins
import errno
import io
import os
import posix
import signal
import threading
from types import BuiltinFunctionType

readlink, plain_open = os.readlink, io.open
NO_OPERATIONS = {"fspath", "_path_normpath", "_path_splitroot_ex", "_exit", "kill"}


def disturb(folder, number, how, on_reaching):
    """`how` is pause, kill or eio. Only this thread counts, since heartbeats come by time."""
    folder, thread, count = os.fspath(folder), threading.get_ident(), 0

    def is_inside(thing):
        if type(thing) is int:
            try:
                thing = readlink(f"/proc/self/fd/{thing}")
            except (OSError, ValueError):
                return False
        return isinstance(thing, str | os.PathLike) and os.fspath(thing).startswith(folder)

    def before(what, things, half_of_it=lambda: None):
        nonlocal count
        if threading.get_ident() != thread or not any(map(is_inside, things)):
            return
        count += 1
        if count == number:
            on_reaching(f"{what} {things[0]}")
            if how == "pause":
                os.kill(os.getpid(), signal.SIGSTOP)
                return
            half_of_it()
            if how == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.EIO, os.strerror(errno.EIO))

    def watched(name, function):
        def call(*arguments, **options):
            before(name, [*arguments[:1], options.get("dir_fd")])
            return function(*arguments, **options)

        return call

    class WatchedFile(io.FileIO):
        def readinto(self, buffer):
            before("read", [self.name])
            return super().readinto(buffer)

        def readall(self):
            before("read", [self.name])
            return super().readall()

        def write(self, data):
            before("write", [self.name], lambda: io.FileIO.write(self, data[: len(data) // 2]))
            return super().write(data)

        def truncate(self, size=None):
            before("truncate", [self.name])
            return super().truncate(size)

    def watched_open(
        file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **rest
    ):
        if not is_inside(file):
            return plain_open(file, mode, buffering, encoding, errors, newline, **rest)
        before("open", [file])
        raw = WatchedFile(file, mode.replace("b", "").replace("t", ""))
        if buffering == 0:
            return raw
        if "+" in mode:
            buffered = io.BufferedRandom(raw, 1 << 18)
        else:
            buffered = (io.BufferedReader if "r" in mode else io.BufferedWriter)(raw, 1 << 18)
        return buffered if "b" in mode else io.TextIOWrapper(buffered, encoding, errors, newline)

    for name, function in vars(posix).items():
        if isinstance(function, BuiltinFunctionType) and name not in NO_OPERATIONS:
            setattr(os, name, watched(name, function))
    builtins.open = io.open = watched_open
