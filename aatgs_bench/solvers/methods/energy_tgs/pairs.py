"""The idea of EnergyTGS: truncated Gram-Schmidt in the energy inner product, and the step that it gives."""

import math
from collections import deque

import numpy as np

from ...._types import Array, Vector
from ...engines.space import Space
from ...vectors.stack import new_stack, real_product

# The asymmetry of two pairs is |u_i·q_j - q_i·u_j|, with u·q = 1 for each. It is 0 if E is quadratic.
MAX_ASYMMETRY = 0.2  # beyond this the older pair describes another Hessian
MAX_QUADRATIC_ASYMMETRY = 1e-4  # below this E counts as quadratic
MIN_CURVATURE_LEFT = 1e-4  # the share of a new pair's curvature that Gram-Schmidt must leave
BETAS_REMEMBERED = 20
CONCAVE_GROWTH = 4  # of β, after a step along which E does not curve upward


class ConjugatePairs:
    """The last few steps, made conjugate to each other, and the inverse Hessian that they imply.

    The recursions run on inner products, so that each pass over the long vectors serves all the pairs.

    Attributes:
        U, Q: The directions u and their images q ≈ Hu under the Hessian, newest first, with u·q = 1.
        beta: The inverse Hessian is β times the identity in the directions that the pairs have not seen.
        is_quadratic: Whether the last two pairs fit one symmetric Hessian closely.
        restarted: Whether the last `learn` dropped all earlier pairs.
    """

    def __init__(self, space: Space, like: Vector, depth: int | None, beta: float) -> None:
        self.U = new_stack(like, depth)
        self.Q = new_stack(like, depth)
        self.beta = beta
        self.is_quadratic = False
        self.restarted = False
        self._total = space.ranks.total
        self._depth = depth
        self._gram = np.eye(0)  # UᵀQ, which is the identity if E is quadratic
        self._betas = deque[float](maxlen=BETAS_REMEMBERED)

    def learn(self, u: Vector, q: Vector) -> None:
        """Add a step u = Δx and the change of gradient q = -Δf that it made. Both are overwritten."""
        had_pairs = len(self.U) > 0
        curvature, q_square, along_q, along_u = self._measure(u, q)
        if not (curvature > 0 and 0 < q_square < math.inf):
            self.beta *= CONCAVE_GROWTH
            self.restarted = had_pairs
            self._keep_newest(0)
            return
        self.beta = curvature / q_square
        self.is_quadratic = False

        # Gram-Schmidt against each pair in turn, until one does not fit the same symmetric Hessian.
        curvature_left = curvature
        u_factors = []
        q_factors = []
        for i in range(len(self.U)):
            q_factor = along_q.item(i)  # u_i·q
            u_factor = along_u.item(i)  # q_i·u
            asymmetry = abs(q_factor - u_factor) / math.sqrt(curvature_left)
            if i == 0:
                self.is_quadratic = asymmetry < MAX_QUADRATIC_ASYMMETRY
            remainder = curvature_left - q_factor * u_factor
            if not (asymmetry <= MAX_ASYMMETRY and remainder > MIN_CURVATURE_LEFT * curvature):
                self._keep_newest(i)
                break
            curvature_left = remainder
            q_factors.append(q_factor)
            u_factors.append(u_factor)
            along_q -= q_factor * self._gram[:, i]
            along_u -= u_factor * self._gram[i, :]
        self.restarted = had_pairs and not self.U
        if self.U:
            u -= self.U.combination(u_factors)
            q -= self.Q.combination(q_factors)
        u *= 1 / math.sqrt(curvature_left)
        q *= 1 / math.sqrt(curvature_left)
        self._store(u, q)

    def step(self, f: Vector) -> Vector:
        """Return Uθ + β(I - UQᵀ)(f - Qθ), with θ = Uᵀf.

        The coefficients come a pair at a time, as in L-BFGS. So it goes downhill even if UᵀQ is not I.
        """
        if not self.U:
            return self.beta * f
        gram = self._gram
        theta = np.array(self._total(*self.U.products(f)))
        for i in range(1, len(theta)):
            theta[i] -= gram[i, :i] @ theta[:i]
        step = self.Q.combination((-theta).tolist())
        step += f
        step *= self.beta
        weights = theta - self._total(*self.Q.products(step))
        for i in reversed(range(len(theta) - 1)):
            weights[i] -= weights[i + 1 :] @ gram[i + 1 :, i]
        step += self.U.combination(weights.tolist())
        return step

    def resize(self, depth: int | None) -> None:
        """Keep at most so many pairs from now on."""
        self._depth = depth
        if depth:
            self._keep_newest(depth)

    def _measure(self, u: Vector, q: Vector) -> tuple[float, float, Array, Array]:
        """Return u·q, q·q, Uᵀq and Qᵀu."""
        curvature, q_square, *overlaps = self._total(
            real_product(u, q), real_product(q, q), *self.U.products(q), *self.Q.products(u)
        )
        along_q, along_u = np.reshape(overlaps, (2, -1))
        return curvature, q_square, along_q, along_u

    def _store(self, u: Vector, q: Vector) -> None:
        """Put a conjugate pair first, and raise β to what it shows."""
        if self._depth:
            self._keep_newest(self._depth - 1)
        _, q_square, along_q, along_u = self._measure(u, q)
        gram = np.eye(len(self.U) + 1)
        gram[0, 1:] = along_u
        gram[1:, 0] = along_q
        gram[1:, 1:] = self._gram
        self._gram = gram
        self.U.push(u)
        self.Q.push(q)

        if q_square:
            self._betas.append(1 / q_square)
            self.beta = max(self.beta, 1 / q_square)
        if self.is_quadratic:  # any β gives the same pairs then, but a small one magnifies their rounding
            self.beta = max(self._betas, default=self.beta)

    def _keep_newest(self, count: int) -> None:
        self.U.keep_newest(count)
        self.Q.keep_newest(count)
        self._gram = self._gram[:count, :count]
