"""A family of smooth minimisations, of the kinds that people hand to L-BFGS."""

import numpy as np
from pydantic import Field, field_validator

from ..._types import Array
from ...errors import suggest
from ..problem import Problem
from ..spec import AUTO, Inputs, ProblemSpec
from . import fits, grids, structures
from .energy import Energy, minimisation_of

CASES = grids.CASES | fits.CASES | structures.CASES
#: At a minimum, the least eigenvalue of the Hessian is over this share of the greatest. Symmetries give 0.
MIN_RELATIVE_CURVATURE = -2e-5
DIFFERENCE_STEP = 1e-7


class Minimisation(ProblemSpec):
    """Energies on grids, statistical fits and mechanical structures. Only a minimum is right."""

    name = "minimisation"
    beta = AUTO

    case: str = Field(description=", ".join(CASES))

    @field_validator("case")
    @classmethod
    def _known(cls, case: str) -> str:
        if case not in CASES:
            raise ValueError(f'unknown case "{case}". {suggest(case, CASES)}')
        return case

    def unknowns(self, inputs: Inputs) -> int:
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        energy, x0 = CASES[self.case](np.random.default_rng(seed))
        return minimisation_of(energy, x0, lambda x: _curves_upward(energy, x))


def _curves_upward(energy: Energy, x: Array) -> bool:
    """Whether the Hessian, from forward differences, has no negative eigenvalue."""
    descent = energy(x)[1]
    changes = np.array([descent - energy(x + step)[1] for step in DIFFERENCE_STEP * np.eye(x.size)])
    curvatures = np.linalg.eigvalsh(changes + changes.T)
    return bool(curvatures[0] > MIN_RELATIVE_CURVATURE * curvatures[-1])
