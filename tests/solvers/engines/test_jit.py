"""The compiled engine is a back end: it is loaded late, disturbs nobody and needs no cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import aatgs_bench

SOLVE = """
import numpy as np, aatgs_bench
def solve(dtype=float):
    result = aatgs_bench.solve_fixed_point(np.cos, np.zeros(50, dtype), "AATGS[1,-]", engine="compiled")
    assert result.success and abs(result.x - 0.739085).max() < 1e-5
"""


def run(code, folder, **environment):
    done = subprocess.run(
        [sys.executable, "-c", SOLVE + code],
        env=os.environ | environment,
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_a_short_solve_never_imports_numba(tmp_path):
    run("import sys; aatgs_bench.solve(np.cos, np.ones(324)); assert 'numba' not in sys.modules", tmp_path)


def test_a_users_own_numba_code_is_not_disturbed(tmp_path):
    code = """
solve()
import collections, numba
State = collections.namedtuple("State", "theta s row clear")
assert numba.njit(lambda z: z.theta + z.s + z.row + z.clear)(State(1, 2, 3, 4)) == 10
"""
    run(code, tmp_path)


def test_a_solve_works_with_the_compiler_turned_off(tmp_path):
    run("solve()", tmp_path, NUMBA_DISABLE_JIT="1")


def test_a_solve_works_from_a_zip_file(tmp_path):
    package = Path(aatgs_bench.__file__).parent
    shutil.copytree(package, tmp_path / "source" / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    archive = shutil.make_archive(tmp_path / "zipped", "zip", tmp_path / "source")
    run(
        "solve(); assert '.zip' in aatgs_bench.__file__",
        tmp_path,
        PYTHONPATH=archive,
        XDG_CACHE_HOME=str(tmp_path),
    )


@pytest.mark.parametrize("then", ["", "open('cache', 'w').close()"], ids=["emptied", "unwritable"])
def test_a_solve_outlives_numbas_cache(tmp_path, then):
    code = f"solve()\nimport shutil\nshutil.rmtree('cache')\n{then}\nsolve(np.float32)"
    run(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))


def test_the_solvers_need_only_numpy_at_any_length(tmp_path):
    code = """
import sys
present = {"numpy", "array_api_compat", "aatgs_bench", *sys.stdlib_module_names}
class Absent:
    def find_spec(self, name, *_):
        if name.partition(".")[0] not in present:
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent())
for label in "auto", "AA[3]", "AATGS[3]":
    assert aatgs_bench.solve_fixed_point(np.cos, np.linspace(0, 1, 50_000), label).success
aatgs_bench.Problem(np.cos, 0.0)
"""
    run(code, tmp_path)
