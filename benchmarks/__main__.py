import os
import sys
from importlib import import_module

QUICK = (
    "cores",
    "parts",
    "evaluator",
    "whole_jobs",
    "paper",
    "overhead",
    "isolation",
    "workers",
    "scaling",
    "sparse",
    "reading",
    "status",
    "growth",
    "exact",
)
LONG = (
    "gate",
    "dimacs",
    "ablation",
    "de_plus",
    "weighted_de",
    "reference",
    "adaptive",
    "proofs",
    "weighted",
)

os.environ["OPENBLAS_NUM_THREADS"] = "1"
# These make OpenBLAS use an older kernel, which would flatter us.
for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(variable, None)
# An installed package has its bytecode, so no timed command should have to compile Python.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

names, sys.argv = sys.argv[1:] or QUICK, sys.argv[:1]
if unknown := set(names) - {*QUICK, *LONG}:
    sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(QUICK + LONG)}")
for name in names:
    module = import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {(module.__doc__ or '').splitlines()[0]}\n", flush=True)
    module.main()
