"""Where compiled kernels are kept, and what the user is to be told about compiling them."""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
from llvmlite import binding

_SOLVERS = Path(__file__).parent.parent

# What has gone wrong in this process and only costs time. `warming` tells the user.
troubles: list[str] = []


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for this source, Numba and CPU, or None if there is none.

    Numba's own cache misses an edit to a callee in another file, and nodes with different CPUs
    race for its index. A folder for each combination has neither fault.
    """
    every_file = sorted(_SOLVERS.rglob("*.py"))
    sources = [file for file in every_file if "external" not in file.relative_to(_SOLVERS).parts]
    # Numba also drops an entry whose source file has moved or been touched.
    files = [(str(file), file.stat().st_mtime, file.read_bytes()) for file in sources]
    identity = repr((files, numba.__version__, llvmlite.__version__, sys.version, _target_cpu()))
    name = f"kernels-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for base in (
        numba.config.CACHE_DIR,
        _SOLVERS / "__pycache__",
        Path(home_cache, "mcde-batch"),
        os.environ.get("MCDE_SPARE_CACHE"),
    ):
        if not base:
            continue
        try:
            folder = Path(base, name).absolute()
            folder.mkdir(parents=True, exist_ok=True)
            # It has one name for all, so that one which a kill leaves goes next time.
            (folder / ".probe").touch()
            with suppress(OSError):  # another process may be at it too
                (folder / ".probe").unlink()
        except OSError:
            continue
        return folder
    return None


def _target_cpu() -> list[str]:
    """Describe this CPU, and the settings that make Numba compile for another."""
    settings = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")
    facts = [binding.get_host_cpu_name(), *(os.environ.get(name, "unset") for name in settings)]
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        facts.append(binding.get_host_cpu_features().flatten())
    return facts
