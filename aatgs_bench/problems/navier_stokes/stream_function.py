"""The stream function ψ of a flow in the cavity: u = (∂ψ/∂y, -∂ψ/∂x)."""

import numpy as np
from skfem.models import laplace

from ..._types import Array
from .linear_solver import LaggedLU
from .mesh import nested_dissection
from .spaces import TaylorHood


class StreamFunction:
    """Solves -Δψ = ∂u_y/∂x - ∂u_x/∂y with P2 elements and ψ = 0 on the walls."""

    def __init__(self, spaces: TaylorHood) -> None:
        self._spaces, self._points = spaces, spaces.lattice(spaces.velocity)
        parts = nested_dissection(self._points, np.flatnonzero(~spaces.on_wall), spaces.n)
        self._free = free = np.concatenate([part.points for part in parts])
        self._dx, self._dy = (spaces.derivative(axis, spaces.velocity)[free] for axis in (0, 1))
        self._laplacian = laplace.assemble(spaces.velocity)[free][:, free].tocsc()
        self._solver = LaggedLU(self._laplacian, parts)

    def sampled(self, v: Array) -> Array:
        """ψ[y, x] on an even grid of 2n + 1 points a side, all of which are nodes."""
        ux, uy, _ = self._spaces.split(v)
        psi = np.zeros(self._spaces.nodes)
        psi[self._free] = self._solver.solve(self._laplacian, self._dx @ uy - self._dy @ ux)
        on_grid = (self._points % 2 == 0).all(axis=0)
        x, y = self._points[:, on_grid] // 2
        grid = np.zeros((2 * self._spaces.n + 1,) * 2)
        grid[y, x] = psi[on_grid]
        return grid

    def minimum(self, v: Array) -> float:
        """The least ψ, at the bottom of a paraboloid through the lowest sample and its neighbours."""
        psi = self.sampled(v)
        y, x = np.unravel_index(psi[1:-1, 1:-1].argmin(), psi[1:-1, 1:-1].shape)
        near = psi[y : y + 3, x : x + 3]
        gradient = np.array([near[2, 1] - near[0, 1], near[1, 2] - near[1, 0]]) / 2
        twist = (near[2, 2] - near[2, 0] - near[0, 2] + near[0, 0]) / 4
        hessian = np.array([[np.diff(near[:, 1], 2)[0], twist], [twist, np.diff(near[1], 2)[0]]])
        return float(near[1, 1] - gradient @ np.linalg.pinv(hessian) @ gradient / 2)
