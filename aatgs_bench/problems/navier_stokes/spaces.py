"""The finite element spaces of the cavity."""

from typing import Any

import numpy as np
from skfem import Basis, BilinearForm, ElementTriP1, ElementTriP2

from ..._types import Array
from .mesh import SIDE, cavity_mesh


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
