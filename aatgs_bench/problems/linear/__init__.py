"""A linear system from the user's files."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from ..files.text import find_file
from ..problem import Problem
from ..spec import Account, Inputs, ProblemSpec


class Linear(ProblemSpec):
    """Ax = b from your files, as f(x) = b - Ax, from x = 0.

    A preconditioner M acts from the right: f(y) = b - AM⁻¹y, which is still the true residual of x = M⁻¹y.
    """

    name = "linear"
    advice = (
        "A linear system needs a β that suits its matrix: try beta: auto, and preconditioner: jacobi or ilu."
    )

    matrix: str = Field(description="the file of A")
    rhs: str | None = Field(None, description="the file of b; all ones if left out")
    preconditioner: Literal["none", "jacobi", "ilu"] | None = Field(None, description="jacobi or ilu")

    def inputs(self, folder: Path) -> Inputs:
        named = {"matrix": self.matrix, "rhs": self.rhs}
        return {role: find_file(folder, name) for role, name in named.items() if name is not None}

    def unknowns(self, inputs: Inputs) -> int:
        from .system import read_system  # SciPy is slow to import, and most configs do without

        return read_system(inputs["matrix"], inputs.get("rhs")).A.shape[0]

    def account(self, inputs: Inputs) -> Account:
        from .system import preconditioned, read_system

        if self.preconditioner:  # a matrix that has none is refused before anything runs
            preconditioned(inputs["matrix"], inputs.get("rhs"), self.preconditioner)
        return read_system(inputs["matrix"], inputs.get("rhs")).account()

    def build(self, seed: int, inputs: Inputs) -> Problem:
        from .system import preconditioned

        operator, b, beta = preconditioned(inputs["matrix"], inputs.get("rhs"), self.preconditioner)
        return Problem(lambda x: b - operator(x), np.zeros_like(b), beta=beta)
