"""The cavity's mesh, and the division of its nodes that keeps elimination cheap.

Points are in lattice units: a square of the mesh has side 4, so that every P2 node is a whole number.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from skfem import Basis, BilinearForm, ElementTriP1, ElementTriP2, MeshTri

from ..._types import Array

SIDE = 4
MAX_LEAF_SIZE = 64  # the unknowns in a box that is not worth dividing
Point = tuple[int, int]


def cavity_mesh(n: int) -> MeshTri:
    """n × n squares cut from lower left to upper right, the outer n/10 layers refined once.

    The paper does not describe its mesh. For n = 100 this one has exactly its 190,643 unknowns.
    """
    layers = n // 10
    fine: list[tuple[Point, ...]] = []
    coarse: list[tuple[Point, ...]] = []
    for i, j in product(range(n), repeat=2):
        x = SIDE * i
        y = SIDE * j
        halves = [
            ((x, y), (x + SIDE, y), (x + SIDE, y + SIDE)),
            ((x, y), (x + SIDE, y + SIDE), (x, y + SIDE)),
        ]
        if min(i, j, n - 1 - i, n - 1 - j) < layers:
            fine += [quarter for half in halves for quarter in _quarters(*half)]
        else:
            coarse += halves
    hanging = {point for triangle in fine for point in triangle}
    triangles = fine + [part for triangle in coarse for part in _bisected(triangle, hanging)]
    points, corners = np.unique(np.reshape(triangles, (-1, 2)), axis=0, return_inverse=True)
    return MeshTri(
        np.ascontiguousarray(points.T) / (SIDE * n), np.ascontiguousarray(corners.reshape(-1, 3).T)
    )


def _middle(a: Point, b: Point) -> Point:
    return (a[0] + b[0]) // 2, (a[1] + b[1]) // 2


def _quarters(a: Point, b: Point, c: Point) -> list[tuple[Point, ...]]:
    ab = _middle(a, b)
    bc = _middle(b, c)
    ca = _middle(c, a)
    return [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]


def _bisected(triangle: tuple[Point, ...], hanging: set[Point]) -> list[tuple[Point, ...]]:
    """The triangle, cut from each `hanging` node on its sides to the opposite corner."""
    for k in range(3):
        a, b, c = triangle[k:] + triangle[:k]
        if SIDE in (abs(a[0] - b[0]), abs(a[1] - b[1])) and (middle := _middle(a, b)) in hanging:
            return _bisected((a, middle, c), hanging) + _bisected((middle, b, c), hanging)
    return [triangle]


class Part(NamedTuple):
    points: Array
    children: int  # 2 for a line that divides a box; 0 for a box left whole


def nested_dissection(points: Array, among: Array, n: int) -> list[Part]:
    """Divide the lattice `points` (2 × N) with indices `among`: each half, then the grid line between."""

    def divide(inside: Array, low: Array, high: Array) -> list[Part]:
        axis = np.argmax(high - low)
        if inside.size <= MAX_LEAF_SIZE or high[axis] - low[axis] == 1:
            return [Part(inside, 0)]
        line = (low[axis] + high[axis]) // 2
        offset = points[axis, inside] - SIDE * line
        on_axis = np.arange(2) == axis
        return [
            *divide(inside[offset < 0], low, np.where(on_axis, line, high)),
            *divide(inside[offset > 0], np.where(on_axis, line, low), high),
            Part(inside[offset == 0], 2),
        ]

    return divide(among, np.zeros(2, int), np.full(2, n))


class TaylorHood:
    """P2 velocities and P1 pressures. A vector v holds u_x, u_y and p, one after the other."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.velocity = Basis(cavity_mesh(n), ElementTriP2(), intorder=3)
        self.pressure = self.velocity.with_element(ElementTriP1())
        self.nodes = self.velocity.N
        self.size = 2 * self.nodes + self.pressure.N
        self.on_wall = (self.lattice(self.velocity) % (SIDE * n) == 0).any(axis=0)

    def lattice(self, basis: Basis) -> Array:
        """The basis's nodes, in the whole-number units of the mesh."""
        return np.rint(basis.doflocs * SIDE * self.n).astype(int)

    def split(self, v: Array) -> list[Array]:
        """Views of u_x, u_y and p."""
        return np.split(v, [self.nodes, 2 * self.nodes])

    def derivative(self, axis: int, test: Basis) -> Any:
        """The matrix of (∂u/∂x_axis, q), for a P2 function u and q in `test`."""
        return BilinearForm(lambda u, q, _: u.grad[axis] * q).assemble(self.velocity, test)
