"""A and b, the preconditioners, and a β that suits them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.linalg import norm
from scipy.sparse.linalg import spilu

from ..._types import Array
from ...errors import InputError
from ...io import Reading, ReadReport
from ...io.caching import until_changed
from ...io.matrices import read_matrix
from ...notation import counted

Operator = Callable[[Array], Array]
POWER_STEPS = 20
TRACE_PROBES = 5
SHOWN_VALUES = 4  # of b, for the user to check


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """A linear system as it was read.

    Attributes:
        A, b: SciPy COO arrays, whose size does not depend on the number of rows. b is None for all ones.
        names: Those of their files.
        skipped: The parts of the files that were not read as numbers.
    """

    A: Any
    b: Any
    names: list[str]
    skipped: list[str]

    def account(self) -> ReadReport:
        A = self.A.tocsr()
        n = A.shape[0]
        images = {"symmetric": A.T, "Hermitian": A.T.conj(), "skew-symmetric": -A.T}
        symmetry = next((name for name, image in images.items() if not (image != A).nnz), "not symmetric")
        kind = "complex" if A.dtype.kind == "c" else "real"
        facts = [f"{n:,} × {n:,}", f"{A.nnz:,} entries", kind, symmetry]
        if repeats := self.A.nnz - A.nnz:
            facts.append(f"{repeats:,} repeated entries added up")
        parts = [f"{self.names[0]}: {', '.join(facts)}"]
        if self.b is None:
            parts.append("b is all ones")
        else:
            shown = [f"{value:.6g}" for value in self.b.toarray().ravel()[:SHOWN_VALUES]]
            if n > SHOWN_VALUES:
                shown.append("…")
            parts.append(f"b has {counted(n, 'value')} from {self.names[1]}: {', '.join(shown)}")
        if self.skipped:
            parts.append(f"skipped {', '.join(self.skipped)}")
        return ReadReport("; ".join(parts), [])


@until_changed
def read_system(matrix: Path, of_matrix: Reading, rhs: Path | None, of_rhs: Reading) -> LinearSystem:
    """Read A, and b if it has a file, each with what the config says about its file."""
    A, parts = read_matrix(matrix, of_matrix)
    skipped = [f"{part} of {matrix.name}" for part in parts]
    if rhs is None:
        return LinearSystem(A, None, [matrix.name], skipped)
    b, parts = read_matrix(rhs, of_rhs, A.shape[0])
    skipped += [f"{part} of {rhs.name}" for part in parts]
    return LinearSystem(A, b, [matrix.name, rhs.name], skipped)


@until_changed
def preconditioned(preconditioner: str | None, matrix: Path, *more: Any) -> tuple[Operator, Array, float]:
    """Return y ↦ AM⁻¹y, b and β. The other arguments are those of `read_system`."""
    system = read_system(matrix, *more)
    b = np.ones(system.A.shape[0])
    if system.b is not None:
        b = system.b.toarray().ravel()
    b = b.astype(np.result_type(system.A.dtype, b.dtype))
    A = system.A.tocsr().astype(b.dtype, copy=False)
    operator = _operator(A, preconditioner, matrix)
    if preconditioner == "jacobi-split":
        b = b / np.sqrt(abs(A.diagonal()))
    return operator, b, _beta(operator, b.size)


def _diagonal(A: Any, path: Path) -> Array:
    diagonal = A.diagonal()
    if not diagonal.all():
        row = np.argmax(diagonal == 0) + 1
        raise InputError(f"{path}: jacobi divides by the diagonal, which is 0 in row {row}. Try ilu")
    return diagonal


def _operator(A: Any, preconditioner: str | None, path: Path) -> Operator:
    if preconditioner == "jacobi":
        diagonal = _diagonal(A, path)
        return lambda y: A @ (y / diagonal)
    if preconditioner == "jacobi-split":
        roots = np.sqrt(abs(_diagonal(A, path)))
        return lambda y: A @ (y / roots) / roots
    if preconditioner == "ilu":
        try:
            factors = spilu(A.tocsc())
        except (RuntimeError, MemoryError) as error:
            cause = " ".join(str(error).split()) or "out of memory"
            raise InputError(f"{path}: ilu broke down ({cause}). Try jacobi, or no preconditioner") from None
        return lambda y: A @ factors.solve(y)
    return lambda x: A @ x


@np.errstate(all="ignore")
def _beta(operator: Operator, n: int) -> float:
    """Return ±1 over the operator's norm, as the power method estimates it, with the sign of its trace."""
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (TRACE_PROBES, n))
    trace = sum((probe @ operator(probe)).real for probe in probes)
    v = probes[0] * np.linspace(1, 2, n)
    growth = []
    for _ in range(POWER_STEPS):
        v = operator(v / norm(v))
        growth.append(float(norm(v)))
    if growth[-1] > 0:  # otherwise the iteration has died out, and only its first steps say anything
        growth = growth[POWER_STEPS // 2 :]
    size = np.nanmax([0.0, *growth])
    if not 0 < size < np.inf:
        return 1.0
    return float(np.copysign(1 / size, trace))
