"""The modified Bratu problem: section 4.1 of the paper."""

import numpy as np
from pydantic import Field

from ..jit import inlined, kernel
from ..solvers.arrays import Array
from .exponential import exp
from .problem import Problem
from .spec import Inputs, ProblemSpec


class Bratu(ProblemSpec):
    """Δu + α u_x + λ exp(u) = 0 on the unit square, by centred differences.

    f(v) = Av + hαBv + h²λ exp(v), with the unscaled five-point stencil A, from v = 0.
    """

    name = "bratu"
    compiled = True

    n: int = Field(200, ge=1, description="interior points a side")
    alpha: float = Field(0.0, description="convection; 0 makes the Jacobian symmetric")
    lambda_: float = Field(1.0, alias="lambda", description="strength of the source")

    def unknowns(self, inputs: Inputs) -> int:
        return self.n**2

    def build(self, seed: int, inputs: Inputs) -> Problem:
        n, h = self.n, 1 / (self.n + 1)
        drift, source = h * self.alpha / 2, h**2 * self.lambda_

        def residual(v: Array) -> Array:
            f = np.empty(n * n)
            _stencil(f.reshape(n, n), v.reshape(n, n), drift, source)
            return f

        return Problem(residual, np.zeros(n * n))


@kernel
def _stencil(f: Array, v: Array, drift: float, source: float) -> None:
    """f ← Av + hαBv + source · exp(v). x runs along the rows."""
    n = len(v)
    boundary, padded = np.zeros(n), np.zeros(n + 2)
    for i in range(n):
        for j in range(n):
            padded[j + 1] = v[i, j]
        _row(f[i], v[i - 1] if i else boundary, padded, v[i + 1] if i < n - 1 else boundary, drift, source)


@inlined
def _row(f: Array, south: Array, row: Array, north: Array, drift: float, source: float) -> None:
    for j in range(f.size):
        west, centre, east = row[j], row[j + 1], row[j + 2]
        f[j] = (south[j] + north[j] + west + east - 4 * centre) + drift * (east - west) + source * exp(centre)
