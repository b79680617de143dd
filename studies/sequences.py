"""What `reuse` saves on runs of related problems. `python -m studies.sequences FILE` writes the table."""

import sys

import numpy as np
import pandas as pd

from aatgs_bench import Reuse, solve_fixed_point

STEPS = 60


def flexible_wall(mass, n=100):
    """A wall and the fluid beside it, solved in turn at each time step. The plain iteration diverges."""
    z = np.arange(1, n + 1) / (n + 1)
    green = np.pi**2 / (n + 1) * np.minimum.outer(z, z) * (1 - np.maximum.outer(z, z))

    def pose(k, past):
        inlet = 0.1 * np.sin(np.pi * (k + 1) / 50) * (1 - z)
        coasting = 2 * past[-1] - past[-2]
        return lambda wall: np.tanh(inlet - mass * green @ ((wall - coasting) * (1 + wall)))

    return np.zeros(n), pose


def implicit_euler(n=60):
    """Reaction and diffusion under a travelling source, with a Jacobi iteration in each time step."""
    z = np.linspace(0, 1, n)

    def pose(k, past):
        known = past[-1] + 0.3 * np.sin(k / 5 + 6 * z)
        return lambda u: (known + 6 * np.convolve(u, [1, 0, 1], "same") + 0.9 * (u - u**3)) / 13

    return np.sin(3 * z), pose


def market_shares(goods=25):
    """The inner loop of a demand estimator, while the outer one varies the spread of tastes."""
    random = np.random.default_rng(1)
    sold = 0.8 * random.dirichlet(np.ones(goods))
    draws = random.standard_normal((100, 3))
    traits = random.standard_normal((3, goods))
    spreads = 1.5 + np.cumsum(random.normal(0, 0.03, (STEPS, 3)), 0)

    def pose(k, past):
        tastes = np.exp(draws * spreads[k] @ traits)
        return lambda quality: np.log(
            sold / np.mean(tastes / (1 + tastes @ np.exp(quality))[:, None], axis=0)
        )

    return np.log(5 * sold), pose


def unrelated(n=40):
    """Each problem is drawn anew, so there is nothing to learn."""

    def pose(k, past):
        b, *A = np.random.default_rng(k).standard_normal((n + 1, n))
        return lambda x: b + 0.8 / n**0.5 * (A @ np.tanh(x))

    return np.zeros(n), pose


SEQUENCES = {
    "flexible wall, light fluid": flexible_wall(10),
    "flexible wall, heavy fluid": flexible_wall(300),
    "implicit Euler": implicit_euler(),
    "market shares": market_shares(),
    "unrelated problems": unrelated(),
}


def evaluations(x0, pose, reuse):
    """Return the mean evaluations of a solve, or infinity if one fails.

    Solves that share a `Reuse` check only the first answer for isolation. That saving would pass for
    learning, so no answer is checked.
    """
    past = [x0, x0]
    total = 0
    for k in range(STEPS):
        guess = 2 * past[-1] - past[-2]
        result = solve_fixed_point(pose(k, past), guess, rtol=0, atol=1e-9, reuse=reuse, check_isolated=False)
        if not result.success:
            return np.inf
        past.append(result.x)
        total += result.nfev
    return total / STEPS


if __name__ == "__main__":
    rows = [
        [name, *(f"{evaluations(*own, reuse):.1f}" for reuse in (None, Reuse()))]
        for name, own in SEQUENCES.items()
    ]
    pd.DataFrame(rows, columns=["sequence", "afresh", "with reuse"]).to_csv(sys.argv[1], index=False)
