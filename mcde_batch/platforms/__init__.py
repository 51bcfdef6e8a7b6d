"""All that differs between Linux, macOS and Windows. No other package asks which one this is.

Every command imports some of these modules, so they import psutil, ctypes, subprocess and
multiprocessing only where those are used. tests/simulation runs the branches for macOS and Windows
on Linux.
"""
