"""What a window asks of an engine."""

from abc import ABC, abstractmethod
from typing import Any

from ..._types import Array, Numbers, Vector
from ..vectors.arrays import WritesInPlace, from_host


class Engine(WritesInPlace, ABC):
    """Holds the pairs (q_i, u_i), oldest first, and the previous x and f.

    Its sums are over this rank's entries. They come as lists, which beat arrays for so few numbers.
    """

    #: The squares that its sums hold to full precision lie between these.
    smallest: float
    greatest: float
    x_old: Vector
    f_old: Vector

    @abstractmethod
    def keep(self, x: Vector, f: Vector) -> None:
        """Copy x and f, as the previous ones."""

    @abstractmethod
    def square(self, vector: Vector) -> float:
        """The square of the 2-norm."""

    def squares(self, a: Vector, b: Vector) -> list[float]:
        """‖a‖² and ‖a - b‖²."""
        return [self.square(a), self.square(a - b)]

    @abstractmethod
    def overlaps(self, x: Vector, f: Vector, unit: float, subtract: Numbers | None) -> list[Numbers]:
        """The inner products of q_0, …, q_{k-1}, d and f: a list of those with d, and one with f.

        d is Δf, less Σ s_i q_i for each s that has been passed to `subtract` since the last step.
        Both d and f are multiplied by `unit` here, a power of two that keeps their squares in range.
        """

    @abstractmethod
    def mix(
        self, x: Vector, f: Vector, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> tuple[Vector, Numbers]:
        """Store the new pair, keep x and f, and then `drop` the oldest pair if asked.

        `q` is [s_0, …, s_{k-1}, c, θ_0, …, θ_k], where the new q_k is c (d - Σ s_i q_i). `u` is the same for
        Δx and the u_i, with γ for θ. Given a W in place of `drop`, Q then turns as in `rotate`, and U
        loses its oldest.

        Returns x_next = (x - Uγ) + β(f - Qθ), and these sums: the inner products of
        q_0, …, q_k with q_k, then ‖x_next‖², ‖x_next - x‖² and (x_next - x, f).
        """

    @abstractmethod
    def dx_max(self) -> float:
        """‖Δx‖∞ of the last `mix`."""

    @abstractmethod
    def pairs(self) -> tuple[Any, Any]:
        """The q_i and the u_i, as the rows of two matrices. They are good until the next step."""

    def directions(self, beta: float, lengths: list[float]) -> Any:
        """The u_i + β q_i, each times its length, as the rows of a new matrix. Rows of zeros may follow."""
        Q, U = self.pairs()
        return from_host(lengths, Q)[:, None] * (U + beta * Q)

    @abstractmethod
    def rotate(self, W: Array) -> None:
        """Q ← QW and U ← UW, for a Hessenberg W with k - 1 orthonormal columns."""

    @abstractmethod
    def clear(self) -> None:
        """Forget the pairs."""

    @abstractmethod
    def reserve(self, depth: float) -> None:
        """Prepare for a window of this depth."""
