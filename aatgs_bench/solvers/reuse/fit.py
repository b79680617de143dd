"""The ridge regression that explains a residual by the old Δf."""

import math

import numpy as np

from ..._types import Array
from .store import Pairs

RIDGES = np.array([*np.geomspace(3e-6, 1, 12), math.inf])  # the sizes of Λ to choose from
FIRST_RIDGE = 1e-2  # the size until a solve has scored them
MIN_RIDGE_TO_INVERT = 1e4  # times √ε. Above it, one inverse is accurate enough for a whole solve
MIN_CAUTION = 10  # Λ is at least this many times a pair's relative rounding error
MIN_SQUARED_ERROR = 1e-12  # that a score takes the logarithm of


class Fit:
    """Finds the γ that minimises ‖r - Fγ‖² + ‖Λγ‖², by solving (FᴴF + Λ²) γ = Fᴴr.

    Λ is diagonal. It has a part that all pairs share, the ridge, and a part for each pair's rounding error.

    Attributes:
        ridge: The ridge with the best score. It is infinite if the old pairs are best left out.
    """

    def __init__(self, old: Pairs, eps: float) -> None:
        self.ridge = FIRST_RIDGE
        if old.scores is not None:
            self.ridge = RIDGES[old.scores.argmin()]
        self._old = old
        self._eps = eps
        self._worst_rounding = float(old.rounding.max())
        self._inverse = None
        if MIN_RIDGE_TO_INVERT * eps**0.5 < self.ridge < math.inf:
            self._inverse = np.linalg.inv(self._matrix(MIN_CAUTION))

    def weights(self, overlaps: Array, caution: float) -> Array:
        """Return γ for the `overlaps` Fᴴr, with Λ at least `caution` times each pair's rounding error."""
        if self._inverse is not None and caution * self._worst_rounding < self.ridge / 10:
            return self._inverse @ overlaps
        return np.linalg.solve(self._matrix(max(caution, MIN_CAUTION)), overlaps)

    def scores(self, overlaps: Array, gram: Array) -> Array:
        """Return how well each ridge would have predicted the Δx of some new pairs from their Δf.

        A score is the mean logarithm of the squared error, relative to the error without old pairs.

        Args:
            overlaps: The inner products of the old Δf with the new.
            gram: The Gram matrix of the Δx + βΔf of the old pairs, and then of the new.
        """
        k = len(self._old.ages)
        matrices = self._old.gram + self._squares(RIDGES[:-1, None, None], MIN_CAUTION) * np.eye(k)
        gamma = np.linalg.solve(matrices, overlaps[None])
        changes = (gamma.conj() * (gram[:k, :k] @ gamma - 2 * gram[:k, k:])).sum(axis=1).real
        errors = np.fmax(1 + changes / gram.diagonal()[k:].real, MIN_SQUARED_ERROR)
        return np.append(np.log(errors).mean(axis=1), 0.0)  # the infinite ridge changes nothing

    def _matrix(self, caution: float) -> Array:
        """Return FᴴF + Λ²."""
        return self._old.gram + np.diag(self._squares(self.ridge, caution))

    def _squares(self, ridge: float | Array, caution: float) -> Array:
        """Return the diagonal of Λ²."""
        return ridge**2 + (caution * self._old.rounding) ** 2 + 8 * self._eps
