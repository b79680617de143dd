"""What a window asks of an engine."""

from abc import ABC, abstractmethod
from typing import Any

from ..._types import Array, Numbers, Vector
from ..vectors.arrays import WritesInPlace, from_host

#: The inner products of q_0, …, q_{k-1}, d and f: a list of those with d, and one of those with f.
Overlaps = list[Numbers]
#: (s, c, θ). The new vector is v_k = c (Δ - Σ s_i v_i), for a difference Δ, and a step subtracts Σ θ_i v_i.
Recipe = tuple[Numbers, float, Numbers]
#: The next point; the inner products of q_0, …, q_k with q_k; and the squares of the point and of the step.
Mixed = tuple[Vector, Numbers, float, float]


class Engine(WritesInPlace, ABC):
    """Holds the pairs (q_i, u_i), oldest first, and the previous x and f.

    Its sums are over this rank's entries. They come as lists, which beat arrays for so few numbers.

    Attributes:
        min_square, max_square: The squares that its sums hold to full precision lie between these.
        dx_max, step_f: ‖Δx‖∞ of the last `mix`, and the inner product of its step with f. Each may cost a
            pass, and so is set only once it is followed.
    """

    min_square: float
    max_square: float
    x_old: Vector
    f_old: Vector

    def __init__(self) -> None:
        self.dx_max = 0.0
        self.step_f: complex = 0.0
        self._follows_dx_max = False
        self._follows_step_f = False

    def follow_dx_max(self) -> None:
        self._follows_dx_max = True

    def follow_step_f(self) -> None:
        self._follows_step_f = True

    @abstractmethod
    def reserve(self, depth: float) -> None:
        """Prepare for a window of this depth."""

    @abstractmethod
    def keep(self, x: Vector, f: Vector) -> None:
        """Copy x and f, as the previous ones."""

    @abstractmethod
    def square(self, vector: Vector) -> float:
        """Return the square of the 2-norm."""

    def squares(self, a: Vector, b: Vector) -> list[float]:
        """Return ‖a‖² and ‖a - b‖²."""
        return [self.square(a), self.square(a - b)]

    @abstractmethod
    def overlaps(self, f: Vector, unit: float, subtract: Numbers | None) -> Overlaps:
        """Return the overlaps of a new residual.

        d is Δf, less Σ s_i q_i for each s that has been passed to `subtract` since the last step.
        Both d and f are multiplied by `unit` here, a power of two that keeps their squares in range.
        """

    @abstractmethod
    def mix(
        self, x: Vector, f: Vector, beta: float, q: Recipe, u: Recipe, drop: bool, W: Array | None
    ) -> Mixed:
        """Store the new pair, keep x and f, and go to (x - Uγ) + β(f - Qθ).

        Args:
            q, u: The recipes for d and the q_i, with θ, and for Δx and the u_i, with γ.
            drop: Whether the oldest pair then leaves.
            W: If given, Q then turns as in `rotate`, and U loses its oldest.
        """

    @abstractmethod
    def pairs(self) -> tuple[Any, Any]:
        """Return the q_i and the u_i, as the rows of two matrices. They are good until the next step."""

    def directions(self, beta: float, lengths: list[float]) -> Any:
        """Return the u_i + β q_i, each times its length, as rows of a matrix. Rows of zeros may follow."""
        Q, U = self.pairs()
        return from_host(lengths, Q)[:, None] * (U + beta * Q)

    @abstractmethod
    def rotate(self, W: Array) -> None:
        """Q ← QW and U ← UW, for a Hessenberg W with k - 1 orthonormal columns."""

    @abstractmethod
    def clear(self) -> None:
        """Forget the pairs."""
