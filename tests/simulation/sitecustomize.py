"""Makes a Python on Linux behave as on Windows or macOS, in the ways that matter to mcde-batch.

With this folder on PYTHONPATH and MCDE_SIMULATE set to `win32` or `darwin`, Python imports this
file as it starts, and so does each child. Only `mcde_batch.platforms` is told the other system's
name: the standard library, psutil, Dask and Numba remain Linux's.
"""

import builtins
import errno
import fcntl
import io
import multiprocessing
import multiprocessing.spawn  # now, so that it starts the real Python, as it does in a Windows venv
import os
import signal
import subprocess
import sys
import termios
from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder
from types import SimpleNamespace

import psutil

SYSTEM = os.environ["MCDE_SIMULATE"]
# These have their own code for Windows. Here they stand in for it, so they keep Linux's calls.
PORTABLE_LIBRARIES = {"subprocess", "multiprocessing", "psutil", "locket"}
CREATE_NEW_PROCESS_GROUP = 0x200
flock = fcntl.flock


def take_away(module, names):
    taken = {name: vars(module).pop(name) for name in names.split()}

    def only_for_libraries(name):
        caller = sys._getframe(1).f_globals.get("__name__", "").partition(".")[0]
        if name in taken and caller in PORTABLE_LIBRARIES:
            return taken[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    module.__getattr__ = only_for_libraries


class PlatformsFinder:
    """Loads `mcde_batch.platforms.system` under the other system's name."""

    def find_spec(self, name, path=None, target=None):
        if name != "mcde_batch.platforms.system":
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_elsewhere(module):
            for needed in ("pathlib", "shlex", "typing"):
                import_module(needed)
            sys.platform = SYSTEM
            try:
                execute(module)
            finally:
                sys.platform = "linux"
            del module.prctl
            module.windows_module = WINDOWS_MODULES.__getitem__

        spec.loader.exec_module = execute_elsewhere
        return spec


def peek_named_pipe(pipe):
    waiting = int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder)
    return waiting, 0


def locking(file, mode, length):
    try:
        flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


WINDOWS_MODULES = {
    "msvcrt": SimpleNamespace(get_osfhandle=int, locking=locking, LK_NBLCK=2),
    "_winapi": SimpleNamespace(PeekNamedPipe=peek_named_pipe),
}


def start_processes_as_windows_does():
    start = subprocess.Popen.__init__

    def checked_start(self, *arguments, creationflags=0, **options):
        for name in ("pass_fds", "preexec_fn", "start_new_session", "process_group"):
            if options.get(name):
                raise ValueError(f"{name} is not supported on Windows")
        group = 0 if creationflags & CREATE_NEW_PROCESS_GROUP else None
        start(self, *arguments, process_group=group, **options)

    subprocess.Popen.__init__ = checked_start
    first_parent = os.getppid()
    os.getppid = lambda: first_parent
    # A venv's python.exe starts the real Python as its child, so Popen knows another pid.
    sys.executable = os.environ["MCDE_SIMULATED_VENV"]


def write_text_as_windows_does():
    plain_open = io.open

    def windows_open(
        file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **rest
    ):
        if "b" not in mode:
            encoding = "cp1252" if encoding in (None, "locale") else encoding
            newline = "\r\n" if newline is None and "r" not in mode else newline
        return plain_open(file, mode, buffering, encoding, errors, newline, **rest)

    builtins.open = io.open = windows_open
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="cp1252", errors=stream.errors, newline="\r\n")


def is_open(path):
    """Whether the test, or any process under it, has the file open."""
    test = psutil.Process(int(os.environ["MCDE_SIMULATING_TEST"]))
    for process in (test, *test.children(recursive=True)):
        with suppress(psutil.Error):
            if os.path.realpath(path) in (file.path for file in process.open_files()):
                return True
    return False


def refusing_open_files(change):
    def checked_change(*paths, **options):
        for path in () if options else paths:  # the options say that the path is in a `dir_fd`
            if os.path.isfile(path) and is_open(path):  # noqa: PTH113
                error = PermissionError(errno.EACCES, "Access is denied", os.fspath(path))
                error.winerror = 5
                raise error
        return change(*paths, **options)

    return checked_change


sys.meta_path.insert(0, PlatformsFinder())
multiprocessing.set_start_method("spawn")
del os.fork, os.sched_getaffinity
if SYSTEM == "win32":
    signal.SIGBREAK = signal.SIGQUIT
    take_away(signal, "SIGUSR1 SIGUSR2 SIGKILL SIGHUP SIGQUIT SIGSTOP SIGCONT SIGALRM SIGCHLD")
    take_away(os, "sysconf killpg getpgid setpgid setsid WNOHANG waitid mkfifo")
    take_away(fcntl, "flock lockf")
    start_processes_as_windows_does()
    write_text_as_windows_does()
    for name in ("replace", "rename", "unlink", "remove"):
        setattr(os, name, refusing_open_files(getattr(os, name)))
