"""Relaxing a Lennard-Jones cluster: section 4.3 of the paper."""

from dataclasses import replace
from itertools import product

import numpy as np
from pydantic import Field

from .._types import Array
from ..solvers.engines.jit import kernel
from .problem import Objective, Problem
from .spec import Inputs, ProblemSpec

LATTICE_CONSTANT = 2 ** (2 / 3)  # puts nearest neighbours at the minimum of the pair potential
MIN_CURVATURE = 0.01  # that counts as positive. A bond has 57
DIFFERENCE_STEP = 1e-5
FCC_CELL = np.array([[0, 0, 0], [0.5, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0.5]])


class LennardJones(ProblemSpec):
    """The nearest minimum of a Lennard-Jones cluster's energy, from a randomly perturbed FCC lattice.

    E = Σ 4 (r⁻¹² - r⁻⁶) over all pairs, and f = -∇E.
    """

    name = "lennard_jones"
    beta = 1.5e-4

    cells: int = Field(3, ge=1, description="unit cells a side, of four atoms each")
    perturbation: float = Field(0.1, ge=0, description="each coordinate moves uniformly within ± this")
    objective: bool = Field(False, description="whether methods are offered the energy")

    def unknowns(self, inputs: Inputs) -> int:
        return 12 * self.cells**3

    def build(self, seed: int, inputs: Inputs) -> Problem:
        corners = np.array(list(product(range(self.cells), repeat=3)))
        lattice = LATTICE_CONSTANT * (corners[:, None] + FCC_CELL).ravel()
        random = np.random.default_rng(seed)
        start = lattice + random.uniform(-self.perturbation, self.perturbation, lattice.size)
        energy = Objective(_energy_and_forces)
        fields = {"start": lambda x: start.reshape(-1, 3), "end": lambda x: x.reshape(-1, 3)}
        problem = Problem(energy.descent, start, {"energy": energy.value}, fields=fields)
        if self.objective:
            problem = replace(problem, objective=energy.value)
        return replace(problem, wanted=_is_minimum, unwanted="it is no minimum of the energy")


def _is_minimum(x: Array) -> bool:
    """Tell whether every motion but a rigid one raises the energy. A saddle or a stray atom fails this."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    atoms = x.reshape(-1, 3) - x.reshape(-1, 3).mean(axis=0)
    motions = [motion.ravel() for axis in np.eye(3) for motion in (0 * atoms + axis, np.cross(axis, atoms))]
    rigid = np.linalg.qr(np.transpose(motions))[0]

    def stiffness(v: Array) -> Array:
        """The Hessian plus 1, so that the eigenvalue that is sought is not near 0. Rigid motions get 2."""
        along = rigid @ (rigid.T @ v)
        nudge = DIFFERENCE_STEP * (v - along)
        change = _energy_and_forces(x - nudge)[1] - _energy_and_forces(x + nudge)[1]
        response = change / (2 * DIFFERENCE_STEP)
        return response - rigid @ (rigid.T @ response) + along + v

    operator = LinearOperator((x.size, x.size), stiffness, dtype=float)
    start = np.random.default_rng(0).standard_normal(x.size)
    (least,) = eigsh(
        operator, 1, which="SA", v0=start, ncv=min(x.size, 60), tol=1e-3, return_eigenvectors=False
    )
    return bool(least - 1 > MIN_CURVATURE)


@kernel
def _energy_and_forces(positions: Array) -> tuple[float, Array]:
    # A coordinate a row, so that the loop over the partners of an atom vectorises.
    x = positions[0::3].copy()
    y = positions[1::3].copy()
    z = positions[2::3].copy()
    forces = np.zeros((3, x.size))
    fx = forces[0]
    fy = forces[1]
    fz = forces[2]
    energies = np.zeros(x.size)
    for i in range(x.size):
        energy = on_x = on_y = on_z = 0.0
        for j in range(i):
            dx = x[i] - x[j]
            dy = y[i] - y[j]
            dz = z[i] - z[j]
            inverse2 = 1 / (dx * dx + dy * dy + dz * dz)
            inverse6 = inverse2 * inverse2 * inverse2
            energy += 4 * inverse6 * (inverse6 - 1)
            push = 24 * inverse2 * inverse6 * (2 * inverse6 - 1)
            on_x += push * dx
            on_y += push * dy
            on_z += push * dz
            fx[j] -= push * dx
            fy[j] -= push * dy
            fz[j] -= push * dz
        energies[i] = energy
        fx[i] = on_x
        fy[i] = on_y
        fz[i] = on_z
    return energies.sum(), forces.T.ravel()
