"""A bilinear game: section 4.6 of the paper."""

import numpy as np
from pydantic import Field

from ..solvers.arrays import Array
from .problem import Problem
from .spec import Inputs, ProblemSpec


class Minimax(ProblemSpec):
    """min_x max_y xᵀAy + bᵀx + cᵀy by alternating gradient descent-ascent, for a random A, b, c and start.

    The step of the descent-ascent is part of f. The paper uses one β for it and for the accelerator.
    """

    name = "minimax"
    beta = 1e-4

    n: int = Field(100, ge=1, description="length of x, and of y")
    step: float = Field(1e-4, ge=0, description="the β inside f; 0 gives simultaneous descent-ascent")

    def unknowns(self, inputs: Inputs) -> int:
        return 2 * self.n

    def memory(self) -> int:
        return 32 * self.n**2

    def build(self, seed: int, inputs: Inputs) -> Problem:
        n, step, random = self.n, self.step, np.random.default_rng(seed)
        A, b, c = random.standard_normal((n, n)), random.standard_normal(n), random.standard_normal(n)
        singular_values = np.linalg.svd(A, compute_uv=False)
        A /= singular_values[0]
        equilibrium = -np.concatenate([np.linalg.solve(A.T, c), np.linalg.solve(A, b)])
        size = np.linalg.norm(equilibrium)

        def residual(z: Array) -> Array:
            descent = -(A @ z[n:] + b)
            return np.concatenate([descent, (z[:n] + step * descent) @ A + c])

        return Problem(
            residual,
            random.standard_normal(2 * n),
            {"distance": lambda z: float(np.linalg.norm(z - equilibrium) / size)},
            fields={
                "simultaneous": lambda z: _spectrum(singular_values / singular_values[0], 0.0),
                "alternating": lambda z: _spectrum(singular_values / singular_values[0], step),
            },
        )


def _spectrum(sigma: Array, step: float) -> Array:
    """The real and imaginary parts of f's eigenvalues: the roots of μ² + step σ² μ + σ² for each σ of A."""
    middle = -step * sigma**2 / 2
    offset = np.emath.sqrt(middle**2 - sigma**2)
    roots = np.concatenate([middle + offset, middle - offset])
    return np.column_stack([roots.real, roots.imag])
