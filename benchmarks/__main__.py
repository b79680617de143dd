"""Print every benchmark, or those named, as a Markdown table. The exit code is 1 if a target is missed."""

import os
import platform
import sys
from importlib import import_module
from importlib.util import find_spec

# Whole processes come first, since a child's peak memory starts from its parent's.
BENCHMARKS = ("commands", "files", "short_vectors", "steps", "solves", "memory", "answers")

# Before NumPy loads: one thread for everybody.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
os.environ.pop("NUMBA_NUM_THREADS", None)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

chosen = sys.argv[1:] or BENCHMARKS
if not set(chosen) <= set(BENCHMARKS):
    sys.exit(f"Choose from: {', '.join(BENCHMARKS)}")
print(f"Python {platform.python_version()} on {platform.system()}, with {os.cpu_count()} cores")
for module, library in ("aa", "anderson-acceleration"), ("sundials4py", "KINSOL, which needs Python 3.12,"):
    if not find_spec(module):
        print(f"{library} is left out: it is not installed.")
print("\n| what | measured | target | detail |\n|---|---|---|---|")
missed = []
for name in chosen:
    for finding in import_module(f"benchmarks.{name}").measure():
        print(finding.row(), flush=True)
        if not finding.met:
            missed.append(finding)
print("\nThese targets are missed:" if missed else "\nAll targets are met.")
for finding in missed:
    print(finding.row())
sys.exit(1 if missed else 0)
