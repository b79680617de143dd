"""A linear system from the user's files."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from ..solvers.arrays import Array
from .errors import InputError
from .files.matrix_market import read_matrix
from .files.text import find_file
from .problem import Problem
from .spec import Inputs, ProblemSpec


class Linear(ProblemSpec):
    """Ax = b from Matrix Market files, as f(x) = b - Ax, from x = 0."""

    name = "linear"

    matrix: str = Field(description="the file of A")
    rhs: str | None = Field(None, description="the file of b; all ones if left out")

    def inputs(self, folder: Path) -> Inputs:
        return {role: find_file(folder, name) for role, name in self.parameters.items() if name is not None}

    def unknowns(self, inputs: Inputs) -> int:
        return len(_system(inputs)[1])

    def build(self, seed: int, inputs: Inputs) -> Problem:
        A, b = _system(inputs)
        return Problem(lambda x: b - A @ x, np.zeros(len(b), np.result_type(A.dtype, b.dtype)))


def _system(inputs: Inputs) -> tuple[Any, Array]:
    A = read_matrix(inputs["matrix"])
    n = A.shape[0]
    if A.shape != (n, n) or n == 0:
        raise InputError(
            f"{inputs['matrix']}: the matrix is {n} × {A.shape[1]}, but must be square and not empty"
        )
    if "rhs" not in inputs:
        return A, np.ones(n)
    b = read_matrix(inputs["rhs"])
    if b.shape not in ((n, 1), (1, n)):
        raise InputError(f"{inputs['rhs']}: b is {b.shape[0]} × {b.shape[1]}, but the matrix needs {n} × 1")
    return A, b.toarray().ravel()
