"""The regularised least-squares fit of a residual by old pairs, and the choice of its ridge."""

import math

import numpy as np

from ..._types import Array
from .store import Pairs

RIDGES = np.array([*np.geomspace(3e-6, 1, 12), math.inf])  # the sizes of Λ to choose from
FIRST_RIDGE = 1e-2  # until there is a solve to judge them by
AGEING = 1.7  # Λ grows by this factor with each solve
ROUNDING = 10  # and is at least so many times a pair's relative rounding error


class Fit:
    """γ solves (FᴴF + Λ²) γ = Fᴴr.

    Attributes:
        ridge: The size of Λ. It is infinite if the old pairs are best left out.
    """

    def __init__(self, old: Pairs, eps: float) -> None:
        self.ridge = FIRST_RIDGE if old.scores is None else RIDGES[old.scores.argmin()]
        self._old = old
        self._eps = eps
        self._ageing = AGEING ** (2 * old.ages)

    def weights(self, overlaps: Array, caution: float) -> Array:
        """γ, with Λ at least `caution` times each pair's rounding error."""
        squares = self._squares(self.ridge, max(caution, ROUNDING))
        return np.linalg.solve(self._old.gram + np.diag(squares), overlaps)

    def scores(self, overlaps: Array, moves: Array) -> Array:
        """For each ridge, the mean logarithm of its error in some new Δx, given their Δf.

        `overlaps` are those of the old Δf with the new. `moves` is the Gram matrix of the Δx + βΔf.
        """
        k = len(self._ageing)
        matrices = self._old.gram + self._squares(RIDGES[:-1, None, None], ROUNDING) * np.eye(k)
        gamma = np.linalg.solve(matrices, overlaps[None])
        changes = (gamma.conj() * (moves[:k, :k] @ gamma - 2 * moves[:k, k:])).sum(axis=1).real
        errors = np.fmax(1 + changes / moves.diagonal()[k:].real, 1e-12)
        return np.append(np.log(errors).mean(axis=1), 0.0)

    def _squares(self, ridge: float | Array, caution: float) -> Array:
        """The diagonal of Λ²."""
        return ridge**2 * self._ageing + (caution * self._old.rounding) ** 2 + 8 * self._eps
