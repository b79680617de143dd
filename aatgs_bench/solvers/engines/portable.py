"""The passes on the Python array API. No array is written to, and only sums leave its device."""

from typing import Any

import numpy as np

from ..arrays import Array, Vector, largest, namespace, to_host
from .engine import Engine, Recipe


class Portable(Engine):
    def __init__(self, like: Vector) -> None:
        xp = namespace(like)
        limits = xp.finfo(like.dtype)
        self.smallest, self.greatest = float(limits.smallest_normal / limits.eps**2), float(limits.max)
        self._complex = xp.isdtype(like.dtype, "complex floating")
        self._sum_type = np.complex128 if self._complex else np.float64
        self.Q = self.U = xp.zeros((0, like.shape[0]), dtype=like.dtype, device=like.device)  # a vector a row
        self._d: Vector = None

    def keep(self, x: Vector, f: Vector) -> None:
        xp = namespace(x)
        self.x_old, self.f_old, self._d = xp.asarray(x, copy=True), xp.asarray(f, copy=True), None

    def squares(self, a: Vector, b: Vector) -> list[float]:
        difference = a - b
        return [complex(self._conj(v) @ v).real for v in (a, difference)]

    def overlaps(self, f: Vector, unit: float, subtract: Array | None) -> Array:
        xp = namespace(f)
        self._d = f - self.f_old if subtract is None else self._d - self._small(subtract) @ self.Q
        both = xp.concat([self._d[None, :], f[None, :]])
        if unit != 1:
            both = unit * both
        sums = xp.concat([both @ self._conj(self.Q).mT, both @ self._conj(both).mT], axis=1)
        return to_host(sums, self._sum_type)

    def mix(
        self, x: Vector, f: Vector, beta: float, q: Recipe, u: Recipe, drop: bool
    ) -> tuple[Vector, Array, float]:
        xp, dx = namespace(x), x - self.x_old
        Q, q_new, taken_from_f = self._extended(self.Q, self._d, *q)
        U, _, taken_from_x = self._extended(self.U, dx, *u)
        x_next = x + (beta * (f - taken_from_f) - taken_from_x)
        step = x_next - x
        moves = xp.concat([x_next[None, :], step[None, :], f[None, :]])
        products = to_host(self._conj(moves[:2, :]) @ moves.mT, self._sum_type)
        gram = to_host(self._conj(Q) @ q_new, self._sum_type)
        self.Q, self.U = (Q[1:, :], U[1:, :]) if drop else (Q, U)
        self.keep(x, f)
        return x_next, np.concatenate([gram, products[0, :1], products[1, 1:]]), largest(dx)

    def rotate(self, W: Array, with_u: bool) -> None:
        turn = self._small(W.T)
        self.Q, self.U = turn @ self.Q, turn @ self.U if with_u else self.U[1:, :]

    def clear(self) -> None:
        self.Q = self.U = namespace(self.Q).asarray(self.Q[:0, :], copy=True)

    def _extended(
        self, V: Vector, difference: Vector, s: Array, factor: float, weights: Array, weight: complex
    ) -> tuple[Vector, Vector, Vector]:
        """V with the new vector that a recipe makes, that vector, and what the step takes off."""
        new = factor * (difference - self._small(s) @ V)
        return namespace(V).concat([V, new[None, :]]), new, self._small(weights) @ V + weight * new

    def _small(self, values: Array) -> Any:
        """Coefficients, in the vectors' type and on their device."""
        Q = self.Q
        if type(Q) is np.ndarray:
            return values.astype(Q.dtype, copy=False)
        xp = namespace(Q)
        return xp.reshape(xp.asarray(values.tolist(), dtype=Q.dtype, device=Q.device), values.shape)

    def _conj(self, array: Any) -> Any:
        return namespace(array).conj(array) if self._complex else array
