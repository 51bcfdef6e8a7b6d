"""All that differs between Linux, macOS and Windows. No other module asks which one this is.

Every command imports this module, so it imports psutil, ctypes, subprocess and multiprocessing
only where they are used. tests/simulation runs the branches for macOS and Windows on Linux.
"""

import os
import platform
import re
import select
import shlex
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from mmap import ACCESS_COPY, PAGESIZE, mmap
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO
from zlib import crc32

if TYPE_CHECKING:
    from subprocess import Popen

_LINUX = sys.platform == "linux"
_MACOS = sys.platform == "darwin"
_WINDOWS = sys.platform == "win32"

# Windows cannot fork, and the system libraries of macOS do not survive it.
WORKERS_ARE_FORKED = _LINUX
# In a command line for Windows, a backslash is a part of a path.
BACKSLASH_ESCAPES = not _WINDOWS
# Slurm warns of a job's end by SIGUSR1. SIGBREAK is Ctrl-Break on Windows.
STOP_SIGNALS = (
    signal.SIGINT,
    signal.SIGTERM,
    getattr(signal, "SIGBREAK" if _WINDOWS else "SIGUSR1"),
)

# Linux's prctl options.
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
# What Linux's pagemap says of a page that is the file's own, or that has not been touched.
_UNWRITTEN_STATES = bytes(state for state in range(256) if state & 0x20 or not state & 0xC0)
# Windows' numbers.
_CREATE_NEW_PROCESS_GROUP = 0x200
_FIRST_CRASH_CODE = 0xC0000000
_IN_USE_ERRORS = (5, 32, 33)  # access denied, sharing violation, lock violation
_MOST_HANDLES = 60  # that one call can wait for

_KILL_SECONDS = 10.0  # a process that waits for a dead disk cannot be killed
_LOOK_SECONDS = 0.1  # between looks at other processes, where the system does not tell of them
_IN_USE_SECONDS = 2.0
_CONNECTION = "MCDE_CONNECTION"  # the variable that tells a child how to reach its parent
# How a scratch folder's name ends: its owner's machine, pid and birth, and a random part.
_SCRATCH_OWNER = re.compile(r"([0-9a-f]{8})-(\d{1,9})-(\d+)-[0-9a-f]{8}$")
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\..*)?", re.I)


# ---- This process ----


def allowed_cpus() -> int:
    """Return how many CPUs this process may run on. Only Linux says if that is not all."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def cpu_model() -> str:
    """Return the CPU's name, as its maker gives it."""
    from subprocess import SubprocessError, check_output

    name = ""
    with suppress(OSError, SubprocessError):
        if _LINUX:
            listed = Path("/proc/cpuinfo").read_text("utf-8", "replace")
            found = re.search(r"^model name\s*:(.*)", listed, re.MULTILINE)
            name = found[1] if found else ""
        elif _MACOS:
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            name = check_output(command, timeout=5).decode(errors="replace")
        else:
            name = platform.processor()
    return " ".join(name.split()) or platform.machine()


@cache
def this_machine() -> str:
    """Name the processes that can look each other up. Containers may share only a host name."""
    parts = [platform.node()]
    with suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text("ascii").strip())
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)


def birth_time() -> float:
    """Return when this process began, which tells it from a later one with the same pid."""
    return _process(os.getpid()).create_time()


def is_alive(pid: int, born: float) -> bool | None:
    """Look up a process of this machine. None says that it cannot be told."""
    import psutil

    if not psutil.pid_exists(pid):
        return False
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        if abs(process.create_time() - born) < 2:
            return True
    return None  # the pid was used again, or the clock was set


def write_utf8() -> None:
    """Make output that goes to a file or a pipe the same bytes everywhere.

    Windows would use a code page such as cp1252, which has no ω, and end each line with CR LF.
    """
    streams: list[Any] = [sys.stdout, sys.stderr]
    for stream in filter(None, streams):
        if stream.isatty():
            stream.reconfigure(errors="backslashreplace")
        else:
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def take_stdin() -> int:
    """Return standard input under another number, and leave an empty one in its place.

    While a thread waits for standard input on Windows, loading a library that touches it hangs.
    """
    taken, empty = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(empty, 0)
    os.close(empty)
    return taken


class Parent:
    """The process that started this one."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._process: Any = None
        self._next_look = 0.0

    def has_ended(self) -> bool:
        if not _WINDOWS:
            return os.getppid() != self._pid
        # There getppid never changes, and in a venv it names python.exe, which is a go-between.
        if time.monotonic() < self._next_look:
            return False
        self._process = self._process or _process(self._pid)
        if not (self._process and _is_running(self._process)):
            return True
        self._next_look = time.monotonic() + _LOOK_SECONDS
        return False


def die_with(pid: int) -> None:
    """End this process when its parent ends, however that happens."""
    parent = Parent(pid)
    if _LINUX:
        # The kernel does it, so it works even while a solver holds the GIL.
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if parent.has_ended():
        os._exit(1)

    def watch() -> None:
        while not parent.has_ended():
            time.sleep(0.25)
        os._exit(1)

    if not _LINUX:
        threading.Thread(target=watch, name="mcde-parent", daemon=True).start()


def watchable_copy(data: memoryview) -> mmap | None:
    """Return a copy for `may_have_been_written`, or None where the system could not tell.

    It is a private mapping of a file in memory, so a write gives this process a page of its own.
    """
    if _LINUX and sys.byteorder == "little":
        with suppress(AttributeError, OSError), os.fdopen(os.memfd_create("mcde"), "wb") as file:
            file.write(data)
            file.flush()
            return mmap(file.fileno(), 0, access=ACCESS_COPY)
    return None


def may_have_been_written(memory: mmap) -> bool:
    """Look for pages that are no longer the file's, without reading them.

    Linux's `pagemap` has 8 bytes for each page. In the highest, 0x80 is "in memory", 0x40 "swapped
    out" and 0x20 "the file's own page".
    """
    import ctypes

    first = ctypes.c_ubyte.from_buffer(memory)
    _ = first.value  # which brings the first page into memory
    start, pages = ctypes.addressof(first) // PAGESIZE, -(-len(memory) // PAGESIZE)
    try:
        states = os.pread(_pagemap(os.getpid()), 8 * pages, 8 * start)[7::8]
    except OSError:
        return True
    is_told = len(states) == pages and states[0] & 0xA0 == 0xA0  # an emulator may say nothing
    return not is_told or bool(states.translate(None, _UNWRITTEN_STATES))


@cache
def _pagemap(pid: int) -> int:
    """A forked process must not read its parent's."""
    return os.open("/proc/self/pagemap", os.O_RDONLY)


@contextmanager
def failing_on_exit(message: str) -> Iterator[None]:
    """If C's `exit` is called in the block, say so and exit with 1. It needs the GNU C library."""
    import atexit
    import ctypes

    library = ctypes.CDLL(None) if _LINUX else None
    # Once Python has begun to end, nothing would withdraw the handler before it is too late.
    if not (
        library and hasattr(library, "gnu_get_libc_version") and threading.main_thread().is_alive()
    ):
        yield
        return
    guarded = {os.getpid()}

    @ctypes.CFUNCTYPE(None, ctypes.c_void_p)
    def on_exit(_: object) -> None:
        if os.getpid() in guarded:
            with suppress(OSError):
                os.write(2, f"{message}\n".encode(errors="replace"))
            os._exit(1)

    def withdraw() -> None:
        guarded.clear()
        library["__cxa_finalize"](on_exit)  # which calls it once, and forgets it

    library["__cxa_atexit"](on_exit, None, on_exit)  # the last is the handle to withdraw it by
    atexit.register(withdraw)  # should Python end in order, with this thread still at work
    try:
        yield
    finally:
        atexit.unregister(withdraw)
        withdraw()


def cancel_alarm() -> None:
    if not _WINDOWS:
        signal.setitimer(signal.ITIMER_REAL, 0)


def terminal_restorer() -> Callable[[], None]:
    """Return a function that sets the terminal as it is now. A killed debugger leaves it raw."""
    if _WINDOWS or not os.isatty(0):
        return lambda: None
    import termios

    settings = termios.tcgetattr(0)

    def restore() -> None:
        with suppress(termios.error, OSError):
            # A job in the background would be stopped for touching the terminal.
            if termios.tcgetattr(0) != settings and os.tcgetpgrp(0) == os.getpgrp():
                termios.tcsetattr(0, termios.TCSANOW, settings)

    return restore


def adopt_orphans() -> None:
    """Become the parent of every descendant whose own parent ends. Only Linux can."""
    if _LINUX:
        _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def _prctl(option: int, value: int) -> None:
    import ctypes

    ctypes.CDLL(None).prctl(option, value, 0, 0, 0)


# ---- Starting processes, and listening to them ----


def worker_context() -> Any:
    """Return the `multiprocessing` context that starts a node's workers."""
    import multiprocessing

    return multiprocessing.get_context("fork" if WORKERS_ARE_FORKED else "spawn")


def own_group() -> dict[str, Any]:
    """Return Popen's options for a process that leads a new group, out of the reach of Ctrl-C."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if _WINDOWS else {"start_new_session": True}


def start_connected(command: Sequence[str], **options: Any) -> tuple["Popen[bytes]", Any]:
    """Start a Python that calls `connection_to_parent`. Return it, and our end of the connection.

    If the child dies, even before it connects, using the connection raises EOFError or OSError.
    """
    from multiprocessing import Pipe
    from subprocess import Popen

    if _WINDOWS:
        return _start_and_accept(command, options)
    ours, theirs = Pipe()
    with theirs:
        environment = os.environ | {_CONNECTION: str(theirs.fileno())}
        return Popen(command, env=environment, pass_fds=[theirs.fileno()], **options), ours


class Forked:
    """A copy of this process that calls `serve` with a connection. It has the face of a Popen.

    Only for where WORKERS_ARE_FORKED, and while no other thread can hold a lock.
    """

    def __init__(self, serve: Callable[[Any], None]) -> None:
        from multiprocessing import Pipe

        self.connection, theirs = Pipe()
        output, printed_into = os.pipe()
        self.stdout = os.fdopen(output, "rb", buffering=0)  # which has its standard error too

        def begin() -> None:
            self.connection.close()
            self.stdout.close()
            for stream in (1, 2):
                os.dup2(printed_into, stream)
            serve(theirs)

        self._process = worker_context().Process(target=begin)
        self._process.start()
        self.pid: int = self._process.pid
        theirs.close()
        os.close(printed_into)

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int:
        self._process.join()
        return self._process.exitcode

    def kill(self) -> None:
        self._process.kill()


def _start_and_accept(command: Sequence[str], options: dict[str, Any]) -> tuple[Any, Any]:
    """Have the child call back on a named pipe, and prove who it is by a key."""
    from multiprocessing.connection import Client, Listener, Pipe
    from queue import Empty, SimpleQueue
    from subprocess import Popen

    key = os.urandom(32)
    accepted: SimpleQueue[Any] = SimpleQueue()

    def accept() -> None:
        with suppress(EOFError, OSError):
            accepted.put(listener.accept())

    with Listener(authkey=key) as listener:
        environment = os.environ | {_CONNECTION: f"{key.hex()} {listener.address}"}
        process = Popen(command, env=environment, **options)
        threading.Thread(target=accept, daemon=True).start()
        while process.poll() is None:
            with suppress(Empty):
                return process, accepted.get(timeout=0.05)
        with suppress(OSError):
            Client(listener.address).close()  # which ends the thread's wait
    broken, other_end = Pipe()
    other_end.close()
    return process, broken


def connection_to_parent() -> Any:
    """Return the child's end of what `start_connected` made."""
    from multiprocessing.connection import Client, Connection

    directions = os.environ.pop(_CONNECTION)
    if _WINDOWS:
        key, address = directions.split(" ", 1)
        return Client(address, authkey=bytes.fromhex(key))
    return Connection(int(directions))


def readable(sources: Sequence[Any], seconds: float) -> list[Any]:
    """Wait for connections, and for pipes by number. Return those that hold data or are closed."""
    if not _WINDOWS:
        watcher = select.poll()  # a selector takes several times as long, for every run
        numbers = [one if isinstance(one, int) else one.fileno() for one in sources]
        for number in numbers:
            watcher.register(number, select.POLLIN)
        events = dict(watcher.poll(1000 * seconds))
        return [one for one, number in zip(sources, numbers, strict=True) if number in events]
    # Windows cannot wait for an ordinary pipe, but can look into one.
    deadline = time.monotonic() + seconds
    while not (ready := list(filter(_can_be_read, sources))) and time.monotonic() < deadline:
        time.sleep(0.001)
    return ready


def _can_be_read(source: Any) -> bool:
    try:
        if not isinstance(source, int):
            return source.poll()
        handle = _windows_module("msvcrt").get_osfhandle(source)
        return _windows_module("_winapi").PeekNamedPipe(handle)[0] > 0
    except BrokenPipeError:
        return True


def wait_for_an_end(workers: Sequence[Any], seconds: float) -> list[Any]:
    """Wait at most so long for a `multiprocessing` process to end, and return those that have."""
    from multiprocessing.connection import wait

    watched = workers[:_MOST_HANDLES] if _WINDOWS else workers
    ended = wait([worker.sentinel for worker in watched], seconds)
    return [worker for worker in workers if worker.sentinel in ended or not worker.is_alive()]


def _windows_module(name: str) -> Any:
    """Import a module that a type checker on another system knows nothing of."""
    return __import__(name)


# ---- Ending processes ----


class _SignalledProgram:
    """A program that leads a session, and all that it starts. This process has no other child."""

    def __init__(self, arguments: Sequence[str], folder: str) -> None:
        from subprocess import Popen

        launcher = os.getpid()
        first_step = (lambda: die_with(launcher)) if _LINUX else None
        if _LINUX:
            import ctypes  # noqa: F401 (once here, and not in every child)
        self.process = Popen(arguments, cwd=folder, preexec_fn=first_step, **own_group())

    def any_left(self) -> bool:
        """Collect those that have ended, and return whether any is left."""
        try:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == self.process.pid:
                    self.process.returncode = os.waitstatus_to_exitcode(ended[1])
        except ChildProcessError:
            # Only on Linux do the program's orphans become children of this process.
            return not _LINUX and _signal_group(self.process.pid, 0)
        return True

    def ask_to_end(self) -> None:
        self._send(signal.SIGTERM)

    def kill(self) -> None:
        """Kill them all, again and again, since one may fork before its turn comes."""
        deadline = time.monotonic() + _KILL_SECONDS
        self._send(signal.SIGKILL)
        while self.any_left() and time.monotonic() < deadline:
            time.sleep(0.001)
            self._send(signal.SIGKILL)

    def _send(self, number: int) -> None:
        """Signal each once: the program's group at a stroke, and then those that have left it."""
        _signal_group(self.process.pid, number)
        for descendant in _descendants(os.getpid()) if self.any_left() else ():
            with suppress(OSError):
                if os.getpgid(descendant.pid) != self.process.pid:
                    os.kill(descendant.pid, number)


class _FollowedProgram:
    """The same on Windows, where what it starts is noted as it runs, to be found once it ends."""

    def __init__(self, arguments: Sequence[str], folder: str) -> None:
        from subprocess import Popen

        self.process = Popen(arguments, cwd=folder, **own_group())
        self._members = list(filter(None, [_process(self.process.pid)]))
        self._next_look = 0.0

    def any_left(self) -> bool:
        if time.monotonic() >= self._next_look:
            self._look()
        return self.process.poll() is None or bool(self._members)

    def ask_to_end(self) -> None:
        """Windows has no SIGTERM. To wait instead would give the program more than its time."""
        self.kill()

    def kill(self) -> None:
        deadline = time.monotonic() + _KILL_SECONDS
        while self._look() and time.monotonic() < deadline:
            _kill_each(self._members)
            time.sleep(0.001)
        self.process.kill()

    def _look(self) -> bool:
        """Bring the list of members up to date, and return whether it has any."""
        living: set[Any] = set()
        for member in self._members:
            if member not in living and _is_running(member):
                living |= {member, *_descendants(member.pid)}
        self._members = list(living)
        self._next_look = time.monotonic() + _LOOK_SECONDS
        return bool(living)


def start_program(arguments: Sequence[str], folder: str) -> _SignalledProgram | _FollowedProgram:
    """Start a user's program so that it can be ended together with all that it starts."""
    return (_FollowedProgram if _WINDOWS else _SignalledProgram)(arguments, folder)


def end_group(leader: "Popen[bytes]", by_force: bool) -> None:
    """End a process that was started with `own_group`, and what it has started."""
    if not _WINDOWS:
        _signal_group(leader.pid, signal.SIGKILL if by_force else signal.SIGTERM)
    elif leader.poll() is None:
        kill_descendants(leader.pid)
        leader.kill()


@contextmanager
def ending_own_group() -> Iterator[None]:
    """Kill all that this leader of a group has started, and tidy up. It may not outlive that."""
    if _WINDOWS:  # first, since their files cannot be removed while they have them open
        doomed, deadline = _descendants(os.getpid()), time.monotonic() + 1
        _kill_each(doomed)
        while any(map(_is_running, doomed)) and time.monotonic() < deadline:
            time.sleep(0.01)
    yield
    if not _WINDOWS:
        os.killpg(0, signal.SIGKILL)


def kill_descendants(pid: int) -> None:
    """Kill a process's children, and theirs."""
    _kill_each(_descendants(pid))


def crashed(code: int) -> bool:
    """Whether an exit code tells of a fault, and not of an exit or of being ended from outside."""
    if _WINDOWS:
        return code >= _FIRST_CRASH_CODE
    return code < 0 and -code not in (signal.SIGTERM, signal.SIGKILL)


def how_it_ended(code: int) -> str:
    """Word an exit code, which is negative for a signal, and on Windows very large for a crash.

    >>> [how_it_ended(code) for code in (3, -11, 3221225477)]
    ['exit code 3', 'SIGSEGV', 'exit code 0xC0000005']
    """
    if code >= _FIRST_CRASH_CODE:
        return f"exit code 0x{code:X}"
    if code >= 0:
        return f"exit code {code}"
    return next((one.name for one in signal.Signals if one == -code), f"signal {-code}")


def _signal_group(leader: int, number: int) -> bool:
    """Return whether the group has a member."""
    try:
        os.killpg(leader, number)
    except OSError:
        return False
    return True


def _process(pid: int) -> Any:
    import psutil

    with suppress(psutil.Error):
        return psutil.Process(pid)
    return None


def _descendants(pid: int) -> list[Any]:
    import psutil

    with suppress(psutil.Error):
        return psutil.Process(pid).children(recursive=True)
    return []


def _is_running(process: Any) -> bool:
    import psutil

    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _kill_each(processes: Sequence[Any]) -> None:
    import psutil

    for process in processes:
        with suppress(psutil.Error):
            process.kill()


# ---- Files ----


def is_in_use(error: OSError) -> bool:
    """Whether this may be Windows refusing to replace or remove a file that a program has open."""
    return getattr(error, "winerror", None) in _IN_USE_ERRORS


def retry_while_file_in_use(change: Callable[..., object], *arguments: Any, **options: Any) -> None:
    """Replace, rename or remove a file, waiting a moment for a reader or a virus scanner."""
    deadline = time.monotonic() + _IN_USE_SECONDS
    while True:
        try:
            change(*arguments, **options)
            return
        except OSError as error:
            if not is_in_use(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.02)


@contextmanager
def one_at_a_time(path: Path, longest_wait: float) -> Iterator[None]:
    """Hold a lock that ends with the process, or go on without it: it only saves double work."""
    with ExitStack() as stack:
        deadline = time.monotonic() + longest_wait
        with suppress(OSError):  # as on a file system that has no locks
            file = stack.enter_context(path.open("ab"))
            while not _locked(file) and time.monotonic() < deadline:
                time.sleep(0.05)
        yield


def _locked(file: BinaryIO) -> bool:
    """Try to take the lock, which closing the file gives up."""
    held_by_another = PermissionError if _WINDOWS else BlockingIOError
    try:
        if _WINDOWS:
            msvcrt = _windows_module("msvcrt")
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except held_by_another:
        return False
    return True


def new_scratch_folder(place: Path, prefix: str, mode: int = 0o700) -> Path:
    """Make a folder whose name says who owns it, so that it can be removed after a kill.

    Not by tempfile, which on Windows tries name after name in a folder that it may not write.
    """
    owner = f"{_machine_code()}-{os.getpid()}-{birth_time():.0f}"
    folder = place.absolute() / f"{prefix}{owner}-{os.urandom(4).hex()}"
    folder.mkdir(mode)
    return folder


@contextmanager
def scratch_folder(place: Path, prefix: str, mode: int = 0o700) -> Iterator[Path]:
    """Have a scratch folder for the length of a block, and remove what kills left of such."""
    from shutil import rmtree

    remove_abandoned_scratch(place, prefix)
    folder = new_scratch_folder(place, prefix, mode)
    try:
        yield folder
    finally:
        rmtree(folder, ignore_errors=True)


def remove_abandoned_scratch(place: Path, prefix: str) -> None:
    """Remove the scratch folders with this prefix whose owners are known to have ended."""
    from shutil import rmtree

    with suppress(OSError):
        for folder in place.glob(f"{prefix}*"):
            owner = _SCRATCH_OWNER.search(folder.name)
            ours_to_judge = owner and owner[1] == _machine_code()
            if owner and ours_to_judge and is_alive(int(owner[2]), int(owner[3])) is False:
                rmtree(folder, ignore_errors=True)


def _machine_code() -> str:
    return f"{crc32(this_machine().encode(errors='replace')):08x}"


def place_for_secrets(folder: Path) -> Path:
    """Return where a folder of mode 0700 keeps others out: in this one, which all nodes see.

    On Windows a file has the permissions of the folder above it, whatever its mode. A user's
    profile is private, and there is only one node.
    """
    if _WINDOWS:
        return Path(os.environ.get("LOCALAPPDATA") or Path.home())
    return folder


def fault_in_file_name(name: str) -> str | None:
    """Say why this system cannot have a file of this name, with or without a suffix after it."""
    if _WINDOWS and (device := _DEVICE.fullmatch(name)):
        return f"on Windows {device[1]} is a device, and cannot name a file"
    if _WINDOWS and (sign := re.search(r'[:*?"<>|]', name)):
        return f"on Windows a file's name cannot hold {sign[0]}"
    return None


# ---- Command lines ----


def quoted(word: str) -> str:
    """Write one argument of a command that the user may paste into a terminal."""
    if not _WINDOWS:
        return shlex.quote(word)
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    return '"' + word.replace('"', '""') + '"'


def program_files(path: Path) -> list[Path]:
    """Return the files that a program's name may mean, the likeliest first."""
    return [Path(f"{path}.exe"), path] if _WINDOWS else [path]


def fault_in_program(path: Path) -> str | None:
    """Say why a file cannot be started as a program, and what to do."""
    if not _WINDOWS:
        advice = "compile it, name its interpreter first, or run chmod +x on it"
        return None if os.access(path, os.X_OK) else f"is not executable; {advice}"
    if path.suffix.lower() in (".bat", ".cmd"):
        return (
            "is a batch file, whose arguments a shell would read; to allow that, put cmd /c first"
        )
    if path.suffix.lower() not in (".exe", ".com"):
        return "is not executable; compile it, or name its interpreter first"
    return None
