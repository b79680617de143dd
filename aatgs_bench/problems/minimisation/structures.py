"""Things that are joined together: a net, a cluster of atoms and a chain."""

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from ..._types import Array
from .energy import Instance


def hanging_net(random: Generator) -> Instance:
    """Barely stretched springs, with a weight at each knot and a fixed rim. It starts flat."""
    side = 12
    rest_length = 0.998
    flat = np.stack([*np.indices((side, side)), np.zeros((side, side))], axis=-1)
    weights = random.uniform(0, 0.005, (side - 2, side - 2))

    def energy(x: Array) -> tuple[float, Array]:
        knots = flat.copy()
        knots[1:-1, 1:-1] += x.reshape(side - 2, side - 2, 3)
        total = float(np.vdot(weights, knots[1:-1, 1:-1, 2]))
        forces = weights[..., None] * [0, 0, -1]
        for axis, lines in enumerate([knots[:, 1:-1], knots[1:-1]]):
            springs = np.diff(lines, axis=axis)
            lengths = norm(springs, axis=-1, keepdims=True)
            total += ((lengths - rest_length) ** 2).sum() / 2
            forces += np.diff((1 - rest_length / lengths) * springs, axis=axis)
        return total, forces.ravel()

    return energy, np.zeros(3 * weights.size)


def morse_cluster(random: Generator) -> Instance:
    """48 atoms with Morse's potential, from a shaken cubic lattice, which is unstable."""
    sharpness = 6
    lattice = np.indices((4, 4, 3)).reshape(3, -1).T
    others = ~np.eye(len(lattice), dtype=bool)

    def energy(x: Array) -> tuple[float, Array]:
        atoms = x.reshape(-1, 3)
        offsets = atoms[:, None] - atoms
        distances = np.where(others, norm(offsets, axis=-1), np.inf)
        decay = np.exp(sharpness * (1 - distances))
        repulsion = 2 * sharpness * decay * (decay - 1) / distances
        return (decay * (decay - 2)).sum() / 2, np.einsum("ij,ijk->ik", repulsion, offsets).ravel()

    return energy, (lattice + random.uniform(-0.1, 0.1, lattice.shape)).ravel()


def rosenbrock_chain(random: Generator) -> Instance:
    """Rosenbrock's curved valley, between each unknown and the next."""
    from scipy.optimize import rosen, rosen_der

    return (lambda x: (rosen(x), -rosen_der(x))), random.normal(-1, 0.1, 60)


CASES = {"hanging-net": hanging_net, "morse-cluster": morse_cluster, "rosenbrock-chain": rosenbrock_chain}
