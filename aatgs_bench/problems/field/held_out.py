"""Families that were set aside when the rule of `Auto` was chosen. docs/auto.md names two exceptions."""

from functools import partial

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator
from scipy.fft import dst
from scipy.linalg import solveh_banded

from ..._types import Array
from ..problem import Problem
from .family import Family


def value_iteration(random: Generator, discount: float) -> Problem:
    """Bellman's equation for 100 states and 4 actions, each with 3 outcomes. The solution is unique.

    Puterman (1994), Markov Decision Processes, section 6.3.
    """
    shape = (100, 4, 3)
    outcomes = (np.arange(100)[:, None, None] + random.integers(-5, 6, shape)) % 100
    chances = random.dirichlet(np.ones(3), shape[:2])
    rewards = random.random(shape[:2])
    return Problem.from_map(
        lambda v: (rewards + discount * (chances * v[outcomes]).sum(axis=2)).max(axis=1), np.zeros(100)
    )


def market_shares(random: Generator, utility: float) -> Problem:
    """The mean utilities that give 25 products their observed shares. The solution is unique.

    Berry, Levinsohn and Pakes (1995), Econometrica 63, 841-890.
    """
    tastes = 1.5 * random.standard_normal((200, 3)) @ random.standard_normal((3, 25))

    def log_shares(means: Array) -> Array:
        appeal = np.exp(means + tastes)
        return np.log((appeal / (1 + appeal.sum(axis=1, keepdims=True))).mean(axis=0))

    observed = log_shares(utility + random.standard_normal(25))
    logit = observed - np.log1p(-np.exp(observed).sum())
    return Problem.from_map(lambda means: means + observed - log_shares(means), logit)


def linear_programme(random: Generator, constraints: int, variables: int) -> Problem:
    """Douglas-Rachford splitting for min cᵀx with Ax = b and x ≥ 0. Any fixed point gives a minimiser.

    Eckstein and Bertsekas (1992), Math. Programming 55, 293-318.
    """
    A = random.standard_normal((constraints, variables))
    split = random.standard_normal(variables)
    b = A @ split.clip(0)
    c = random.standard_normal(constraints) @ A + (-split).clip(0)
    inverse = np.linalg.pinv(A)

    def g(z: Array) -> Array:
        x = np.maximum(z, 0)
        reflected = 2 * x - z - c
        return z - x + reflected + inverse @ (b - A @ reflected)

    return Problem.from_map(g, np.zeros(variables))


def rankings(random: Generator, players: int) -> Problem:
    """Players' strengths in the Bradley-Terry model, from games between near neighbours in a ladder.

    Hunter (2004), Ann. Statist. 32, 384-406.
    """
    skill = np.exp(np.sort(random.standard_normal(players)))
    gap = abs(np.subtract.outer(np.arange(players), np.arange(players)))
    games = 8 * ((gap > 0) & (gap <= 3))
    upper = np.triu(random.binomial(games, skill[:, None] / np.add.outer(skill, skill)))
    wins = upper + np.tril(games - upper.T) + games / 16  # and a drawn game, so that nobody is unbeaten
    meetings = wins + wins.T
    totals = wins.sum(axis=1)

    def g(strengths: Array) -> Array:
        updated = totals / (meetings / np.add.outer(strengths, strengths)).sum(axis=1)
        return updated / updated.mean()

    def objective(strengths: Array) -> float:
        return (wins * np.log(np.add.outer(strengths, strengths))).sum() - totals @ np.log(strengths)

    return Problem.from_map(g, np.ones(players), objective=objective, bounds=(0.0, None))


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
    field = 0.02 + 0.05 * random.standard_normal((10, 10))
    strength = np.tanh(coupling)

    def g(messages: Array) -> Array:
        belief = field + messages.sum(axis=(0, 1))
        sent = np.arctanh(strength * np.tanh(belief - messages[:, ::-1]))
        return np.array(
            [[np.roll(sent[axis, way], 1 - 2 * way, axis) for way in range(2)] for axis in range(2)]
        )

    def wanted(messages: Array) -> bool:
        plain = np.zeros_like(messages)
        for _ in range(3000):
            previous = plain
            plain = g(plain)
            if norm(plain - previous) < 1e-9 * norm(plain):
                break
        return bool(norm(messages - plain) < 1e-3 * norm(plain))

    return Problem.from_map(g, np.zeros((2, 2, 10, 10)), wanted=wanted)


def nonnegative_factors(random: Generator, rank: int) -> Problem:
    """Multiplicative updates for V ≈ WH. A zero entry stays zero, so false fixed points abound.

    Lee and Seung (2001), Advances in Neural Information Processing Systems 13.
    """
    rows = 20
    columns = 15
    V = random.random((rows, rank)) @ random.random((rank, columns)) + 0.05 * random.random((rows, columns))

    def g(x: Array) -> Array:
        W = x[:rows]
        H = x[rows:].T
        H = H * (W.T @ V) / (W.T @ W @ H)
        return np.vstack([W * (V @ H.T) / (W @ (H @ H.T)), H.T])

    return Problem.from_map(
        g,
        random.uniform(0.2, 1, (rows + columns, rank)),
        objective=lambda x: float(norm(V - x[:rows] @ x[rows:].T) ** 2),
        bounds=(0.0, None),
    )


def hard_spheres(random: Generator, packing: float, beta: float) -> Problem:
    """The Ornstein-Zernike equation with the hypernetted-chain closure. S(k) must be positive.

    Hansen and McDonald (2013), Theory of Simple Liquids, chapter 4.
    """
    n = 255
    dr = 0.04
    density = 6 / np.pi * packing * random.uniform(0.95, 1.05)
    dk = np.pi / (dr * (n + 1))
    r = dr * np.arange(1, n + 1)
    k = dk * np.arange(1, n + 1)

    def direct(indirect: Array) -> Array:
        """The transform of the direct correlation function."""
        closure = np.where(r > 1, np.exp(indirect), 0) - 1 - indirect
        return 2 * np.pi * dr / k * dst(r * closure, 1)

    def g(indirect: Array) -> Array:
        c = direct(indirect)
        return dk / (4 * np.pi**2 * r) * dst(k * density * c**2 / (1 - density * c), 1)

    def is_stable(x: Array) -> bool:
        return bool((density * direct(x)).max() < 1)

    return Problem.from_map(g, np.zeros(n), beta=beta, wanted=is_stable, unwanted="the liquid is unstable")


def condensate(random: Generator, repulsion: float) -> Problem:
    """The ground state of the Gross-Pitaevskii equation in a lattice. Excited states are fixed points too.

    Bao and Du (2004), SIAM J. Sci. Comput. 25, 1674-1697.
    """
    z, h = np.linspace(-8, 8, 128, retstep=True)
    potential = z**2 / 2 + 5 * np.sin(z + random.uniform(0, np.pi)) ** 2
    time_step = 0.1

    def normalised(psi: Array) -> Array:
        return psi / (np.sqrt(h) * norm(psi))

    def g(psi: Array) -> Array:
        diagonal = 1 / time_step + 1 / h**2 + potential + repulsion * psi**2
        return normalised(solveh_banded([np.full(z.size, -0.5 / h**2), diagonal], psi))

    def energy(psi: Array) -> float:
        psi = normalised(psi)
        kinetic = (np.diff(psi, prepend=0, append=0) ** 2).sum() / (2 * h**2)
        return h * (kinetic + psi**2 @ (potential + repulsion / 2 * psi**2))

    return Problem.from_map(g, normalised(np.exp(-((z - random.normal()) ** 2) / 2)), objective=energy)


FAMILIES = (
    Family("bellman", 100, {f"bellman-{d}": partial(value_iteration, discount=d) for d in (0.95, 0.995)}),
    Family("market-shares", 101, {f"shares-{u}": partial(market_shares, utility=u) for u in (0, 3)}),
    Family(
        "splitting",
        102,
        {
            f"lp-{m}x{n}": partial(linear_programme, constraints=m, variables=n)
            for m, n in ((10, 30), (40, 60))
        },
    ),
    Family("rankings", 103, {f"bradley-terry-{n}": partial(rankings, players=n) for n in (20, 60)}),
    Family(
        "capacity",
        104,
        {f"blahut-{m}x{n}": partial(channel_capacity, inputs=m, outputs=n) for m, n in ((8, 16), (40, 20))},
    ),
    Family("beliefs", 105, {f"beliefs-{j}": partial(belief_propagation, coupling=j) for j in (0.33, 0.4)}),
    Family("nmf", 106, {f"nmf-{rank}": partial(nonnegative_factors, rank=rank) for rank in (2, 3)}),
    Family(
        "liquids",
        107,
        {f"hnc-{p}": partial(hard_spheres, packing=p, beta=beta) for p, beta in ((0.25, 0.5), (0.4, 0.2))},
    ),
    Family("condensate", 108, {f"condensate-{c}": partial(condensate, repulsion=c) for c in (2, 100)}),
)
