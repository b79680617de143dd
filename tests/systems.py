"""Small seeded systems, and the loop that a user of `step` writes."""

import numpy as np


def symmetric(eigenvalues, seed):
    """A and b, where A has these eigenvalues."""
    random = np.random.default_rng(seed)
    V = np.linalg.qr(random.standard_normal((len(eigenvalues),) * 2))[0]
    return V * eigenvalues @ V.T, random.standard_normal(len(eigenvalues))


def general(n, seed, dtype=float):
    """A and b, where A's eigenvalues fill a disc of radius 0.8 around 1."""
    random = np.random.default_rng(seed)
    M = random.standard_normal((n + 1, n))
    if np.dtype(dtype).kind == "c":
        M = (M + 1j * random.standard_normal((n + 1, n))) / np.sqrt(2)
    return (np.eye(n) + 0.8 * M[:n] / np.sqrt(n)).astype(dtype), M[n].astype(dtype)


def chain(n, seed=0, dtype=float):
    """A nonlinear, nonsymmetric residual that costs O(n) and takes some tens of steps to solve."""
    random = np.random.default_rng(seed)
    diagonal, b = random.uniform(0.2, 1.5, n), random.standard_normal(n)
    if np.dtype(dtype).kind == "c":
        diagonal, b = diagonal + 0.1j * random.standard_normal(n), b + 1j * random.standard_normal(n)
    return lambda x: (b - diagonal * x + 0.1 * np.roll(x, 1) - 0.05 * x / (1 + abs(x))).astype(dtype)


def iterates(method, f, x, steps):
    """x_0 to x_steps, as rows."""
    rows = [x]
    for _ in range(steps):
        rows.append(method.step(rows[-1], f(rows[-1])))
    return np.array(rows)


def stored_pairs(method):
    """The Q and U of a method's window, as columns, oldest first."""
    return [rows.T for rows in method._run.window.engine.pairs()]
