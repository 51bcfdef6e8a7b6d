"""Noticing that memory was written to, without reading it."""

import os
import sys
from contextlib import suppress
from functools import cache
from mmap import ACCESS_COPY, PAGESIZE, mmap

from mcde_batch.platforms import system

# What Linux's pagemap says of a page that is the file's own, or that has not been touched.
_UNWRITTEN_STATES = bytes(state for state in range(256) if state & 0x20 or not state & 0xC0)


def watchable_copy(data: memoryview) -> mmap | None:
    """Return a copy for `may_have_been_written`, or None where the system could not tell.

    It is a private mapping of a file in memory, so a write gives this process a page of its own.
    """
    if system.LINUX and sys.byteorder == "little":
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
