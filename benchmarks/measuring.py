"""Timing whole commands, and printing figures."""

import itertools
import os
import re
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from tabulate import tabulate

ROOT = Path(__file__).parent.parent
MCDE = (sys.executable, "-m", "mcde_batch")


@dataclass(frozen=True)
class Usage:
    seconds: float
    output: str
    megabytes: float  # the peak of the largest single process
    own_cpu_seconds: float  # of the command's first process, without its children
    own_megabytes: float  # likewise
    own_megabytes_written: float  # likewise, to files, pipes and sockets


def measure(*command: object) -> Usage:
    start, peaks, over = time.perf_counter(), Counter[int](), threading.Event()
    arguments = list(map(str, command))
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        root = psutil.Process(process.pid)
        threading.Thread(target=_watch_memory, args=(root, peaks, over)).start()
        output = process.stdout.read()
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        seconds, own = time.perf_counter() - start, sum(root.cpu_times()[:2])
        written = root.io_counters().write_chars
        over.set()
    if process.returncode:
        sys.exit(f"failed: {' '.join(arguments)}")
    largest, own_peak = (kb * 1024 / 1e6 for kb in (max(peaks.values()), peaks[process.pid]))
    return Usage(seconds, output, largest, own, own_peak, written / 1e6)


def peak_kilobytes(pid: int) -> int:
    """Linux's high-water mark. `getrusage` would count the parent's, and miss killed workers'."""
    status = Path(f"/proc/{pid}/status").read_text()
    return max(map(int, re.findall(r"VmHWM:\s+(\d+)", status)), default=0)


def _watch_memory(root: psutil.Process, peaks: Counter[int], over: threading.Event) -> None:
    family = [root]
    for tick in itertools.count():
        with suppress(psutil.Error, OSError):
            if tick % 20 == 0:
                family = [root, *root.children(recursive=True)]
            for process in family:
                peaks[process.pid] = max(peaks[process.pid], peak_kilobytes(process.pid))
        if over.wait(0.05):
            return


def show(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(tabulate(rows, headings, tablefmt="pipe", disable_numparse=True), end="\n\n", flush=True)
