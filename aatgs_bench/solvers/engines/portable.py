"""The passes on the Python array API. No array is written to, and only sums leave its device."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..vectors.arrays import Array, Vector, largest, namespace, to_list
from .engine import Engine, Numbers


class Portable(Engine):
    """A step stacks q_0, u_0, q_1, u_1, …, d, Δx, f, x as the rows of one matrix.

    Each pass is then one product with it. The number of calls, not of flops, is what a short vector costs.
    """

    def __init__(self, like: Vector) -> None:
        xp = namespace(like)
        limits = xp.finfo(like.dtype)
        self.smallest, self.greatest = float(limits.smallest_normal / limits.eps**2), float(limits.max)
        self._complex = xp.isdtype(like.dtype, "complex floating")
        self._product: Callable[..., Any]
        self._stack: Callable[..., Any]
        # NumPy's own are twice as quick as the standard's.
        self._product, self._stack = (np.ndarray.dot, np.array) if xp is np else (operator.matmul, _stack)
        self._pairs: list[Any] = []  # blocks of rows
        self._rows = self._previous = xp.zeros((0, like.shape[0]), dtype=like.dtype, device=like.device)

    @property
    def x_old(self) -> Vector:
        return self._previous[1, :]

    @property
    def f_old(self) -> Vector:
        return self._previous[0, :]

    def keep(self, x: Vector, f: Vector) -> None:
        self._previous = self._stack((f, x))

    def squares(self, a: Vector, b: Vector) -> list[float]:
        return [complex(self._product(self._conj(v), v)).real for v in (a, a - b)]

    def overlaps(self, x: Vector, f: Vector, unit: float, subtract: Numbers | None) -> list[Numbers]:
        concat = namespace(f).concat
        if subtract is None:
            now = self._stack((f, x))
            rows = concat([*self._pairs, now - self._previous, now])
        else:
            rows = self._stacked(len(subtract))
            d = rows[-4:-3, :] - self._small([subtract]) @ rows[:-4:2, :]
            rows = concat([rows[:-4, :], d, rows[-3:, :]])
        self._rows, self._pairs, images = rows, [rows[:-4, :]], rows[::2, :]
        if unit != 1:
            images = concat([images[:-2, :], unit * images[-2:, :]])
        return to_list(images[-2:, :] @ self._conj(images).mT)

    def mix(
        self, x: Vector, f: Vector, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> tuple[Vector, Numbers, float]:
        k = len(q) // 2 - 1
        rows, c, e = self._stacked(k), q[k], u[k]
        on_d, on_dx = -beta * q[-1] * c, -u[-1] * e
        for_q: Numbers = []
        for_u: Numbers = []
        for_step: Numbers = []
        for i in range(k):
            for_q += -c * q[i], 0.0
            for_u += 0.0, -e * u[i]
            for_step += -beta * q[k + 1 + i] - on_d * q[i], -u[k + 1 + i] - on_dx * u[i]
        weights = [[*for_q, c, 0.0, 0.0], [*for_u, 0.0, e, 0.0], [*for_step, on_d, on_dx, beta]]
        made = self._product(self._small(weights), rows[:-1, :])
        x_next = x + made[2, :]
        new = self._stack((made[0, :], x_next, x_next - x, f))
        own = to_list(self._product(self._conj(new[:3, :]), new.mT))
        (with_q,) = to_list(self._product(new[:1, :], self._conj(rows[:-4, :]).mT))
        self._pairs, self._previous = (
            [rows[2 * drop : -4, :], made[:2, :]] if k or not drop else [],
            rows[-2:, :],
        )
        if W is not None:
            self._combine(W, np.eye(len(W))[:, 1:])
        sums = [*with_q[::2], own[0][0], own[1][1], own[2][2], own[2][3]]
        return x_next, sums, largest(rows[-3, :])

    def rotate(self, W: Array) -> None:
        self._combine(W, W)

    def clear(self) -> None:
        self._pairs = []

    def _combine(self, for_q: Array, for_u: Array) -> None:
        turn = np.zeros((2 * for_q.shape[1], 2 * for_q.shape[0]), for_q.dtype)
        turn[::2, ::2], turn[1::2, 1::2] = for_q.T, for_u.T
        self._pairs = [self._small(turn) @ namespace(self._rows).concat(self._pairs)]

    def _stacked(self, pairs: int) -> Any:
        """This step's rows, without the pairs that have left since `overlaps`."""
        rows = self._rows
        return (
            rows if rows.shape[0] == 2 * pairs + 4 else namespace(rows).concat([*self._pairs, rows[-4:, :]])
        )

    def _small(self, values: Array | list[Numbers]) -> Any:
        """Coefficients, in the vectors' type and on their device."""
        like = self._rows
        if type(like) is np.ndarray:
            return np.array(values, like.dtype)
        xp, host = namespace(like), np.asarray(values)
        return xp.reshape(xp.asarray(host.tolist(), dtype=like.dtype, device=like.device), host.shape)

    def _conj(self, array: Any) -> Any:
        return namespace(array).conj(array) if self._complex else array


def _stack(vectors: tuple[Vector, ...]) -> Any:
    return namespace(vectors[0]).stack(vectors)
