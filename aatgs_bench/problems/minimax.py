"""A bilinear game: section 4.6 of the paper."""

import numpy as np
from pydantic import Field

from .._types import Array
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
        return 100 * self.n**2

    def build(self, seed: int, inputs: Inputs) -> Problem:
        n = self.n
        step = self.step
        random = np.random.default_rng(seed)
        A = random.standard_normal((n, n))
        b = random.standard_normal(n)
        c = random.standard_normal(n)
        A /= np.linalg.norm(A, 2)
        equilibrium = -np.concatenate([np.linalg.solve(A.T, c), np.linalg.solve(A, b)])
        size = np.linalg.norm(equilibrium)

        def residual(z: Array) -> Array:
            descent = -(A @ z[n:] + b)
            return np.concatenate([descent, (z[:n] + step * descent) @ A + c])

        def distance(z: Array) -> float:
            return float(np.linalg.norm(z - equilibrium) / size)

        start = random.standard_normal(2 * n)
        return Problem(
            residual,
            start,
            {"distance": distance},
            # A is so ill-conditioned that f can be small almost as far from the equilibrium as the start is.
            wanted=lambda z: distance(z) < distance(start) / 2,
            unwanted="it is far from the equilibrium",
            fields={"simultaneous": lambda z: _spectrum(A, 0.0), "alternating": lambda z: _spectrum(A, step)},
        )


def _spectrum(A: Array, step: float) -> Array:
    """The eigenvalues of f's Jacobian, as rows of a real and an imaginary part."""
    eigenvalues = np.linalg.eigvals(np.block([[np.zeros_like(A), -A], [A.T, -step * A.T @ A]]))
    return np.column_stack([eigenvalues.real, eigenvalues.imag])
