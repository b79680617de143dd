"""One Picard step: the flow that a given velocity field convects."""

import numpy as np
import scipy.sparse
from skfem import Basis, ElementTriP2, MeshTri
from skfem.models import laplace, unit_load

from ..._types import Array
from .linear_solver import LaggedLU
from .mesh import SIDE, TaylorHood, nested_dissection


class PicardMap:
    """v = (w, ·) ↦ (u, p), where for all test functions (φ, q)

        (∇u, ∇φ) / Re + ½ (w·∇u, φ) - ½ (w·∇φ, u) - (p, div φ) = 0,    (div u, q) = 0.

    u is (1, 0) on the lid and 0 on the walls and at the lid's corners. The pressure has mean zero.
    Only the convection changes from step to step, and it is added into a fixed sparsity pattern.
    """

    def __init__(self, spaces: TaylorHood, reynolds: float) -> None:
        self._spaces = spaces
        x, y = spaces.lattice(spaces.velocity)
        lid = (y == SIDE * spaces.n) & (x > 0) & (x < SIDE * spaces.n)
        self._walls = np.flatnonzero(np.tile(spaces.on_wall, 2))
        self._wall_values = np.concatenate([lid, np.zeros_like(lid)])[self._walls]
        self._areas = unit_load.assemble(spaces.pressure)

        # One pressure is held too, since the equations fix the pressure only up to a constant.
        points = np.hstack(
            [spaces.lattice(basis) for basis in (spaces.velocity, spaces.velocity, spaces.pressure)]
        )
        parts = nested_dissection(points, np.setdiff1d(np.arange(spaces.size - 1), self._walls), spaces.n)
        self._free = np.concatenate([part.points for part in parts])
        self._held = np.setdiff1d(np.arange(spaces.size), self._free)
        self._lay_out(reynolds)

        mapping = spaces.velocity.mapping
        self._to_reference = mapping.invA * abs(mapping.detA)
        self._convection = _reference_convection()
        self._solver = LaggedLU(self._assemble(np.zeros(spaces.size))[0], parts)

    def __call__(self, v: Array) -> Array:
        if not np.isfinite(v @ v):
            return np.full_like(v, np.nan)
        square, rest = self._assemble(v)
        result = v.copy()
        result[self._walls] = self._wall_values
        # Solving for the change of v keeps the error of the solve small beside f = Picard(v) - v.
        free = result[self._free]
        held = result[self._held]
        rounding = np.finfo(float).eps * np.linalg.norm(abs(square) @ abs(free) + abs(rest) @ abs(held))
        result[self._free] += self._solver.solve(square, -(square @ free + rest @ held), rounding)
        pressure = self._spaces.split(result)[2]
        pressure -= self._areas @ pressure
        return result

    def _lay_out(self, reynolds: float) -> None:
        """Set up the Stokes part of the free unknowns' equations, and where each convection entry goes."""
        spaces = self._spaces
        free = self._free
        viscous = laplace.assemble(spaces.velocity) / reynolds
        dx, dy = (-spaces.derivative(axis, spaces.pressure) for axis in (0, 1))
        stokes = scipy.sparse.block_array(
            [[viscous, None, dx.T], [None, viscous, dy.T], [dx, dy, None]]
        ).tocoo()

        nodes = spaces.velocity.element_dofs.T
        nodes = np.concatenate([nodes, nodes + spaces.nodes])
        rows = np.concatenate([stokes.row, np.repeat(nodes, 6, axis=1).ravel()])
        columns = np.concatenate([stokes.col, np.tile(nodes, 6).ravel()])
        position = np.argsort(np.concatenate([free, self._held]))
        size = spaces.size
        n = free.size
        rows = position[rows]
        columns = position[columns]
        # The held unknowns' columns count as n further rows. Their own rows go to slot 0, which is dropped.
        keys = np.where(rows < n, (rows + n * (columns >= n)) * size + columns - n * (columns >= n), -1)
        keys, slots = np.unique(keys, return_inverse=True)
        self._stokes = np.bincount(slots[: stokes.nnz], stokes.data, keys.size)
        self._slots = slots[stokes.nnz :]
        self._columns = (keys % size).astype(np.int32)
        self._starts = np.searchsorted(keys // size, np.arange(2 * n + 1)).astype(np.int32)

    def _assemble(self, v: Array) -> list[scipy.sparse.csr_array]:
        """The free unknowns' equations: their own columns, and those of the held unknowns."""
        spaces = self._spaces
        wind = np.array(spaces.split(v)[:2])[:, spaces.velocity.element_dofs]
        reference_wind = np.einsum("abe,bke->eak", self._to_reference, wind).reshape(-1, 12)
        entries = np.tile((reference_wind @ self._convection).ravel(), 2)
        data = self._stokes + np.bincount(self._slots, entries, self._stokes.size)
        n = self._free.size
        blocks = []
        for starts, width in ((self._starts[: n + 1], n), (self._starts[n:], self._held.size)):
            own = slice(starts[0], starts[-1])
            blocks.append(
                scipy.sparse.csr_array((data[own], self._columns[own], starts - starts[0]), (n, width))
            )
        return blocks


def _reference_convection() -> Array:
    """The skew-symmetric part of ∫ φ_k ∂_a φ_j φ_i on the reference triangle, as a matrix (a, k) × (i, j)."""
    basis = Basis(MeshTri.init_refdom(), ElementTriP2(), intorder=5)
    values = np.array([np.asarray(function)[0] for (function,) in basis.basis])
    gradients = np.array([function.grad[:, 0] for (function,) in basis.basis])
    tensor = np.einsum("kq,jaq,iq,q->akij", values, gradients, values, basis.dx[0])
    return (tensor - tensor.swapaxes(2, 3)).reshape(12, 36) / 2


class StreamFunction:
    """Solves -Δψ = ∂u_y/∂x - ∂u_x/∂y with P2 elements and ψ = 0 on the walls."""

    def __init__(self, spaces: TaylorHood) -> None:
        self._spaces = spaces
        self._points = spaces.lattice(spaces.velocity)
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
