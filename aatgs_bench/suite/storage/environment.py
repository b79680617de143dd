"""What computed the results, without saying whose machine it was."""

import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..._version import __version__
from ..footprint import LIBRARIES, installed_version


def library_versions() -> dict[str, str | None]:
    return {library: installed_version(library) for library in LIBRARIES}


@cache
def describe_environment() -> dict[str, Any]:
    """Return the versions and the hardware that are stored with results."""
    blas = np.show_config("dicts")["Build Dependencies"]["blas"]
    return {
        "aatgs-bench": __version__,
        "git commit": _commit(),
        "python": platform.python_version(),
        **library_versions(),
        "pyarrow": installed_version("pyarrow"),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu(),
        "cores": os.cpu_count(),
        "blas": f"{blas['name']} {blas.get('version', '')}".strip(),
        "threads": 1,  # for each run; the back ends see to it
    }


def _commit() -> str | None:
    """Return the package's own commit, if it runs from a clone."""
    clone = Path(__file__).parents[3]
    if not (clone / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", *arguments], cwd=clone, capture_output=True, text=True, check=True
        ).stdout

    with suppress(OSError, subprocess.CalledProcessError):
        commit = git("rev-parse", "HEAD").strip()
        if git("status", "--porcelain", "aatgs_bench", "configs"):
            return f"{commit} with changes"
        return commit
    return None


def _cpu() -> str:
    with suppress(OSError):
        if model := re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return model[1]
    return platform.processor()
