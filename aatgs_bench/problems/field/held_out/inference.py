"""Information theory, graphical models and factorisation."""

from functools import partial

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from ...._types import Array
from ...problem import Problem
from ..family import Family


def channel_capacity(random: Generator, inputs: int, outputs: int) -> Problem:
    """The input distribution that carries most through a noisy channel. Every face has a fixed point.

    Blahut (1972), IEEE Trans. Inform. Theory 18, 460-473.
    """
    channel = random.dirichlet(np.ones(outputs), inputs)
    entropies = -(channel * np.log(channel)).sum(axis=1)

    def divergences(p: Array) -> Array:
        return -entropies - channel @ np.log(p @ channel / p.sum())

    def g(p: Array) -> Array:
        weights = p * np.exp(divergences(p))
        return weights / weights.sum()

    return Problem.from_map(
        g, np.full(inputs, 1 / inputs), objective=lambda p: -p @ divergences(p) / p.sum(), bounds=(0.0, None)
    )


def belief_propagation(random: Generator, coupling: float) -> Problem:
    """The messages on a 10 × 10 Ising torus in a weak random field. The plain iteration's are wanted.

    Yedidia, Freeman and Weiss (2005), IEEE Trans. Inform. Theory 51, 2282-2312.
    """
    field, strength = 0.02 + 0.05 * random.standard_normal((10, 10)), np.tanh(coupling)

    def g(messages: Array) -> Array:
        belief = field + messages.sum(axis=(0, 1))
        sent = np.arctanh(strength * np.tanh(belief - messages[:, ::-1]))
        return np.array(
            [[np.roll(sent[axis, way], 1 - 2 * way, axis) for way in range(2)] for axis in range(2)]
        )

    def wanted(messages: Array) -> bool:
        plain = np.zeros_like(messages)
        for _ in range(3000):
            plain, previous = g(plain), plain
            if norm(plain - previous) < 1e-9 * norm(plain):
                break
        return bool(norm(messages - plain) < 1e-3 * norm(plain))

    return Problem.from_map(g, np.zeros((2, 2, 10, 10)), wanted=wanted)


def nonnegative_factors(random: Generator, rank: int) -> Problem:
    """Multiplicative updates for V ≈ WH. A zero entry stays zero, so false fixed points abound.

    Lee and Seung (2001), Advances in Neural Information Processing Systems 13.
    """
    rows, columns = 20, 15
    V = random.random((rows, rank)) @ random.random((rank, columns)) + 0.05 * random.random((rows, columns))

    def g(x: Array) -> Array:
        W, H = x[:rows], x[rows:].T
        H = H * (W.T @ V) / (W.T @ W @ H)
        return np.vstack([W * (V @ H.T) / (W @ (H @ H.T)), H.T])

    return Problem.from_map(
        g,
        random.uniform(0.2, 1, (rows + columns, rank)),
        objective=lambda x: float(norm(V - x[:rows] @ x[rows:].T) ** 2),
        bounds=(0.0, None),
    )


FAMILIES = (
    Family(
        "capacity",
        104,
        {f"blahut-{m}x{n}": partial(channel_capacity, inputs=m, outputs=n) for m, n in ((8, 16), (40, 20))},
    ),
    Family("beliefs", 105, {f"beliefs-{j}": partial(belief_propagation, coupling=j) for j in (0.33, 0.4)}),
    Family("nmf", 106, {f"nmf-{rank}": partial(nonnegative_factors, rank=rank) for rank in (2, 3)}),
)
