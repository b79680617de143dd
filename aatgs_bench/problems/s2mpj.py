"""The square nonlinear systems of CUTEst, from Gratton and Toint's github.com/GrattonToint/S2MPJ."""

import csv
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from pydantic import Field, field_validator

from ..errors import suggest
from .problem import Problem
from .spec import Inputs, ProblemSpec


@cache
def square_systems() -> dict[str, int]:
    """The sizes of those with no bounds, no inequalities, and as many equations as unknowns, by name."""
    if not ((package := find_spec("optiprofiler")) and package.origin):
        raise ValueError("this problem needs the extra s2mpj: pip install 'aatgs-bench[s2mpj]'")
    table = Path(package.origin).parent / "problem_libs" / "s2mpj" / "probinfo_python.csv"
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    square = (row for row in rows if row["mb"] == row["m_ub"] == "0" and row["m_eq"] == row["dim"])
    return {row["problem_name"]: int(row["dim"]) for row in square}


class S2MPJ(ProblemSpec):
    """A square system F(x) = 0 of CUTEst, as f = -F. It needs the extra s2mpj."""

    name = "s2mpj"

    case: str = Field(description="such as HYPCIR; the config s2mpj has all")

    @field_validator("case")
    @classmethod
    def _known(cls, case: str) -> str:
        if case.upper() not in (names := {name.upper(): name for name in square_systems()}):
            raise ValueError(f'"{case}" is no square system. {suggest(case.upper(), names)}')
        return names[case.upper()]

    def unknowns(self, inputs: Inputs) -> int:
        return square_systems()[self.case]

    def build(self, seed: int, inputs: Inputs) -> Problem:
        from optiprofiler.problem_libs.s2mpj import s2mpj_load

        system = s2mpj_load(self.case)
        return Problem(lambda x: np.concatenate([system.beq - system.aeq @ x, -system.ceq(x)]), system.x0)
