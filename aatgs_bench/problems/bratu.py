"""The modified Bratu problem: section 4.1 of the paper."""

import math

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from .._types import Array
from ..solvers.engines.jit import inlined, kernel, minus
from .problem import Problem
from .spec import Inputs, ProblemSpec


class Bratu(ProblemSpec):
    """Δu + α u_x + λ exp(u) = 0 on the unit square, by centred differences.

    f(v) = Av + hαBv + h²λ exp(v), with the unscaled five-point stencil A, from v = 0.
    """

    name = "bratu"

    n: int = Field(200, ge=1, description="interior points a side")
    alpha: float = Field(0.0, description="convection; 0 makes the Jacobian symmetric")
    lambda_: float = Field(1.0, alias="lambda", description="strength of the source")
    objective: bool = Field(False, description="whether methods are offered the energy; it needs alpha: 0")

    @field_validator("objective")
    @classmethod
    def _has_energy(cls, objective: bool, others: ValidationInfo) -> bool:
        if objective and others.data.get("alpha"):
            raise ValueError("with convection f is no gradient, so objective: true needs alpha: 0")
        return objective

    def unknowns(self, inputs: Inputs) -> int:
        return self.n**2

    def build(self, seed: int, inputs: Inputs) -> Problem:
        n = self.n
        h = 1 / (self.n + 1)
        drift = h * self.alpha / 2
        source = h**2 * self.lambda_

        def residual(v: Array) -> Array:
            f = np.empty(n * n)
            _stencil(f.reshape(n, n), np.asarray(v, float).reshape(n, n), drift, source)
            return f

        def energy(v: Array) -> float:
            """½ Σ (differences along the grid's edges)² - h²λ Σ (exp(v) - 1), so that f = -∇E."""
            padded = np.pad(np.reshape(v, (n, n)), 1)
            edges = (np.diff(padded, axis=axis) for axis in (0, 1))
            return float(sum(np.vdot(rises, rises) for rises in edges) / 2 - source * np.expm1(v).sum())

        return Problem(
            residual,
            np.zeros(n * n),
            objective=energy if self.objective else None,
            wanted=lambda v: _is_stable(v, n, drift, source),
            unwanted="it is the unstable, upper solution",
        )


def _is_stable(v: Array, n: int, drift: float, source: float) -> bool:
    """Whether v is on the lower branch, where the Jacobian J has no eigenvalue with a positive real part."""
    growth = source * np.exp(v)
    slowest_decay = 4 - 2 * math.cos(math.pi / (n + 1)) * (1 + math.sqrt(max(1 - drift**2, 0)))
    if growth.max() < slowest_decay:  # enough, and the usual case
        return True
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    along = sparse.diags([1 - drift, -2.0, 1 + drift], [-1, 0, 1], (n, n))
    across = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (n, n))
    jacobian = sparse.kronsum(along, across) + sparse.diags(growth)
    return bool((spsolve(-jacobian.tocsc(), np.ones(n * n)) > 0).all())  # so -J is an M-matrix


@kernel
def _stencil(f: Array, v: Array, drift: float, source: float) -> None:
    """f ← Av + hαBv + source · exp(v). x runs along the rows."""
    n = len(v)
    boundary = np.zeros(n)
    padded = np.zeros(n + 2)
    for i in range(n):
        for j in range(n):
            padded[j + 1] = v[i, j]
        south = v[i - 1] if i else boundary
        north = v[i + 1] if i < n - 1 else boundary
        _row(f[i], south, padded, north, drift, source)


@inlined
def _row(f: Array, south: Array, row: Array, north: Array, drift: float, source: float) -> None:
    for j in range(f.size):
        west = row[j]
        centre = row[j + 1]
        east = row[j + 2]
        f[j] = (south[j] + north[j] + west + east - 4 * centre) + drift * (east - west) + source * exp(centre)


_LN2_HEAD = math.ldexp(round(math.ldexp(math.log(2), 32)), -32)  # short, so that k times it is exact
_LN2_TAIL = -4.2009150726810846e-11
_TAYLOR = tuple(1 / math.factorial(degree) for degree in range(13, 0, -1))


@inlined
def exp(x: float) -> float:
    """e^x = 2^k e^r with |r| ≤ ln(2) / 2, to about a unit in the last place. It overflows from 709.5.

    This one vectorises. NumPy's does so only with AVX-512, and would be most of a Bratu solve.
    """
    x = min(max(x, -708.0), 710.0)
    k = np.floor(x * (1 / math.log(2)) + 0.5)
    r = minus(minus(x, k * _LN2_HEAD), k * _LN2_TAIL)
    series = 0.0
    for coefficient in _TAYLOR:
        series = series * r + coefficient
    # Adding 2^52 leaves a whole number in a float's last bits, from where it moves to the exponent's.
    power = np.int64(np.float64(k + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
    return (1 + series * r) * power
