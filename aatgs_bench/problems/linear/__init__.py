"""A linear system from the user's files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, PositiveInt

from ...io import Reading, ReadReport
from ...io.files import find_file
from ..problem import Problem
from ..spec import AUTO, Decimal, Header, Inputs, ProblemSpec


class Linear(ProblemSpec):
    """Ax = b from your files, as f(x) = b - Ax, from x = 0.

    A preconditioner M acts from the right: f(y) = b - AM⁻¹y, which is still the true residual of x = M⁻¹y.
    jacobi-split keeps symmetry. With D = |diag A| it solves for y = D^½ x, and measures ‖D^-½ (b - Ax)‖.
    """

    name = "linear"

    matrix: str = Field(description="the file of A")
    rhs: str | None = Field(None, description="the file of b; all ones if left out")
    preconditioner: Literal["none", "jacobi", "jacobi-split", "ilu"] | None = Field(
        None, description="jacobi, jacobi-split or ilu"
    )
    decimal: Decimal = None
    header: Header = None
    rhs_header: bool | PositiveInt | None = Field(None, description="the same for b, if that differs")
    variable: str | None = Field(
        None, description="the name of A in an .npz or .mat file, if several would do"
    )
    rhs_variable: str | None = Field(None, description="the same for b")

    def advice(self, method: Mapping[str, Any]) -> str:
        tries = []
        if method.get("beta") != AUTO:
            tries.append("beta: auto")
        if self.preconditioner in (None, "none"):
            tries.append("preconditioner: jacobi or ilu")
        symmetric = "If the matrix is symmetric, AATGS does best with adapt_beta: true."
        if not tries:
            return symmetric
        return f"For a linear system, try {', and '.join(tries)}. {symmetric}"

    def inputs(self, folder: Path) -> Inputs:
        named = {"matrix": self.matrix, "rhs": self.rhs}
        return {role: find_file(folder, name) for role, name in named.items() if name is not None}

    def unknowns(self, inputs: Inputs) -> int:
        from .system import read_system  # SciPy is slow to import, and most configs do without

        return read_system(*self._sources(inputs)).A.shape[0]

    def account(self, inputs: Inputs) -> ReadReport:
        from .system import preconditioned, read_system

        if self.preconditioner:  # a matrix that has none is refused before anything runs
            preconditioned(self.preconditioner, *self._sources(inputs))
        return read_system(*self._sources(inputs)).account()

    def build(self, seed: int, inputs: Inputs) -> Problem:
        from .system import preconditioned

        operator, b, beta = preconditioned(self.preconditioner, *self._sources(inputs))
        return Problem(lambda x: b - operator(x), np.zeros_like(b), beta=beta)

    def _sources(self, inputs: Inputs) -> tuple[Path, Reading, Path | None, Reading]:
        rhs_header = self.rhs_header
        if rhs_header is None:
            rhs_header = self.header
        of_matrix = self._reading(self.header, self.variable)
        of_rhs = self._reading(rhs_header, self.rhs_variable)
        return inputs["matrix"], of_matrix, inputs.get("rhs"), of_rhs

    def _reading(self, header: int | None, variable: str | None) -> Reading:
        if header is not None:
            header = int(header)  # a config may say true or false
        return Reading(decimal=self.decimal, header=header, variable=variable)
