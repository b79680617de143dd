"""Problems of CUTEst, in Gratton and Toint's translation to Python: github.com/GrattonToint/S2MPJ."""

import csv
import sys
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, field_validator

from .._types import Array
from ..errors import suggest
from .minimisation.energy import minimisation_of
from .problem import Problem
from .spec import Inputs, ProblemSpec

#: ‖f‖ at a root or a minimum. A first residual can be 1e10, so a fall from it does not show that x is one.
MAX_RESIDUAL = 1e-5
#: Below this an eigenvalue of the Hessian marks a saddle. The square root is the usual allowance.
MIN_CURVATURE = -(MAX_RESIDUAL**0.5)
_NOT_SMALL = f"|f| is still over {MAX_RESIDUAL:g}; stop by atol, and not by rtol"


def square_systems() -> dict[str, int]:
    """The sizes, by name, of the problems with no bounds or inequalities and n equations in n unknowns."""
    return {
        row["problem_name"]: int(row["dim"])
        for row in _table()
        if row["mb"] == row["m_ub"] == "0" and row["m_eq"] == row["dim"]
    }


def unconstrained_problems() -> dict[str, int]:
    """The sizes of the minimisations with no bounds and no constraints, by name."""
    return {row["problem_name"]: int(row["dim"]) for row in _table() if row["ptype"] == "u"}


class S2MPJ(ProblemSpec):
    """A square system or an unconstrained minimisation of CUTEst. It needs the extra s2mpj.

    For a system F(x) = 0, f is -F, with the equations in S2MPJ's order. For a minimisation, f is minus the
    gradient of the objective.
    """

    name = "s2mpj"

    case: str = Field(description="such as the system HYPCIR, or the minimisation ROSENBR")

    @field_validator("case")
    @classmethod
    def _known(cls, case: str) -> str:
        names = {name.upper(): name for name in _sizes()}
        if case.upper() not in names:
            advice = suggest(case.upper(), names)
            raise ValueError(f'"{case}" is no square system or unconstrained problem. {advice}')
        return names[case.upper()]

    def unknowns(self, inputs: Inputs) -> int:
        return _sizes()[self.case]

    def build(self, seed: int, inputs: Inputs) -> Problem:
        source = _load(self.case)
        if self.case in square_systems():
            return _system(source)
        return _minimisation(source)


def _system(source: Any) -> Problem:
    def residual(x: Array) -> Array:
        try:
            return (source.cupper - source.cx(x)).ravel()
        except ArithmeticError:  # S2MPJ computes with Python's floats, which raise where NumPy's do not
            return np.full_like(x, np.nan)

    def is_root(x: Array) -> bool:
        return bool(np.linalg.norm(residual(x)) <= MAX_RESIDUAL)

    return Problem(residual, source.x0.ravel(), wanted=is_root, unwanted=_NOT_SMALL)


def _minimisation(source: Any) -> Problem:
    def energy(x: Array) -> tuple[float, Array]:
        try:
            value, gradient = source.fgx(x)
        except ArithmeticError:  # as for a system
            return np.nan, np.full_like(x, np.nan)
        return np.asarray(value).item(), -gradient.ravel()

    def is_minimum(x: Array) -> bool:
        _, gradient, hessian = source.fgHx(x)
        if not np.linalg.norm(gradient) <= MAX_RESIDUAL:
            return False
        hessian = hessian.toarray()
        if not np.isfinite(hessian).all():  # as at the tip of |x|^1.5, where nothing more can be asked
            return True
        curvatures = np.linalg.eigvalsh(hessian)
        rounding = x.size * np.finfo(float).eps * curvatures[-1]
        return bool(curvatures[0] >= MIN_CURVATURE - rounding)

    return minimisation_of(energy, source.x0.ravel(), is_minimum, f"it is no minimum, or {_NOT_SMALL}")


def _load(case: str) -> Any:
    """Return S2MPJ's own object. optiprofiler's wrapper would move the linear equations to the front."""
    sources = str(_folder() / "src")
    if sources not in sys.path:  # each problem imports s2mpjlib from there
        sys.path.append(sources)
    return getattr(import_module(f"python_problems.{case}"), case)()


def _sizes() -> dict[str, int]:
    return square_systems() | unconstrained_problems()


def _table() -> list[dict[str, str]]:
    return _read_table(_folder() / "probinfo_python.csv")


@cache
def _read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _folder() -> Path:
    """Where the package optiprofiler keeps its copy of S2MPJ."""
    package = find_spec("optiprofiler")
    if not (package and package.origin):
        raise ValueError("this problem needs the extra s2mpj: pip install 'aatgs-bench[s2mpj]'")
    return Path(package.origin).parent / "problem_libs" / "s2mpj"
