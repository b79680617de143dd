"""Rounding leaves Q slightly off orthonormal, and that could build up from step to step."""

import numpy as np

from ..engines.engine import Numbers
from ..vectors.arrays import Array


def extended(inverse: Array | None, errors: Numbers, drop: bool, negligible: float) -> Array | None:
    """(QᴴQ)⁻ᵀ to first order, with a new q whose inner products are off by `errors`.

    None stands for the identity, and for what differs from it by a `negligible` amount.
    """
    skew, k = np.array(errors), len(errors) - 1
    larger = np.eye(k + 1, dtype=skew.dtype)
    if inverse is not None:
        larger[:k, :k] = inverse
    larger[k] -= skew
    larger[:k, k] = -skew[:k].conj()
    larger = larger[drop:, drop:]
    return larger if abs(larger - np.eye(len(larger))).sum() > negligible else None


def rotated(inverse: Array | None, W: Array) -> Array | None:
    """The same for QW."""
    return None if inverse is None else W.T @ inverse @ W.conj()
