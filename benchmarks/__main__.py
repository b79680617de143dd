"""Print every benchmark, or those named, as a Markdown table. The exit code is 1 if a target is missed."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec

# Before NumPy loads: one thread for everybody.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
os.environ.pop("NUMBA_NUM_THREADS", None)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

print(import_module("aatgs_bench.suite.storage.environment").describe_environment())
if not find_spec("sundials4py"):
    print("KINSOL is left out: sundials4py is not installed. It needs Python 3.12 or later.")
print("\n| what | measured | target | detail |\n|---|---|---|---|")
missed = []
# Whole processes first: a child's peak memory starts from its parent's.
for name in sys.argv[1:] or ("commands", "files", "solves", "default", "steps", "scaling"):
    for finding in import_module(f"benchmarks.{name}").measure():
        print(finding.row(), flush=True)
        missed += [] if finding.met else [finding]
print("\nThese targets are missed:" if missed else "\nAll targets are met.")
for finding in missed:
    print(finding.row())
sys.exit(1 if missed else 0)
