"""(QᴴQ)⁻ᵀ, through which projections allow for a Q that rounding has left not quite orthonormal.

None stands for the identity, which is the usual case.
"""

import numpy as np

from .._types import Array, Numbers


def extended(inverse: Array | None, errors: Numbers, drop: bool, negligible: float) -> Array | None:
    """Return the inverse, to first order, once Q has one more vector.

    Args:
        errors: By how much its inner products with the others, and last with itself, are off.
        drop: Whether the oldest vector leaves.
        negligible: A result that differs from the identity by no more than this is None.
    """
    skew = np.array(errors)
    k = len(errors) - 1
    larger = np.eye(k + 1, dtype=skew.dtype)
    if inverse is not None:
        larger[:k, :k] = inverse
    larger[k] -= skew
    larger[:k, k] = -skew[:k].conj()
    larger = larger[drop:, drop:]
    if abs(larger - np.eye(len(larger))).sum() > negligible:
        return larger
    return None


def rotated(inverse: Array | None, W: Array) -> Array | None:
    """Return the inverse for QW."""
    if inverse is None:
        return None
    return W.T @ inverse @ W.conj()
