"""Chandrasekhar's H-equation: section 4.2 of the paper."""

import numpy as np
from pydantic import Field

from .._types import Array
from .problem import Problem
from .spec import Inputs, ProblemSpec


class HEquation(ProblemSpec):
    """Chandrasekhar's H-equation, by the midpoint rule.

    h = G(h), where G(h)_i = 1 / (1 - ω/(2n) Σ_j μ_i h_j / (μ_i + μ_j)), from h = 1.
    """

    name = "h_equation"

    n: int = Field(1000, ge=1, description="grid points")
    omega: float = Field(0.99, ge=0, le=1, description="albedo; the Jacobian is singular at 1")

    def unknowns(self, inputs: Inputs) -> int:
        return self.n

    def memory(self) -> int:
        return 16 * self.n**2

    def build(self, seed: int, inputs: Inputs) -> Problem:
        mu = (np.arange(self.n) + 0.5) / self.n
        weights = self.omega / (2 * self.n) * mu[:, None] / (mu[:, None] + mu)

        def residual(h: Array) -> Array:
            # The paper prints h - G(h); with that sign its fixed-point baseline diverges.
            return 1 / (1 - weights @ h) - h

        def is_physical(h: Array) -> bool:
            """The two positive solutions have the means (2/ω)(1 ± √(1 - ω)). The lower one is wanted."""
            return bool(h.min() > 0 and (self.omega == 1 or self.omega * h.mean() < 2))

        return Problem(residual, np.ones(self.n), wanted=is_physical, unwanted="it is not the physical root")
