"""What this machine has, and what it is called."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from mcde_batch.platforms import system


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
        if system.LINUX:
            listed = Path("/proc/cpuinfo").read_text("utf-8", "replace")
            found = re.search(r"^model name\s*:(.*)", listed, re.MULTILINE)
            name = found[1] if found else ""
        elif system.MACOS:
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            name = check_output(command, timeout=5).decode(errors="replace")
        else:
            name = platform.processor()
    return " ".join(name.split()) or platform.machine()


@cache
def machine_identity() -> str:
    """Name the processes that can look each other up. Containers may share only a host name."""
    parts = [platform.node()]
    with suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text("ascii").strip())
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)
