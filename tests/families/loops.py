"""Loops as people write them. Each family draws an instance from a generator; the plain iteration judges."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.linalg import norm

FAMILIES = []


@dataclass
class Loop:
    g: Callable
    x0: np.ndarray
    answer: Callable = np.asarray  # what the user reads off x
    loss: Callable | None = None  # of a search, where any x that is about as good will do
    totals: np.ndarray | None = None  # rows of weights whose totals g conserves
    solvable: bool = True
    options: dict = field(default_factory=dict)


def family(function):
    FAMILIES.append(function)
    return function


def plain_limit(loop, budget=20_000):
    """Where the plain iteration ends, and its steps until no entry moves by 1e-8 of the largest."""
    x, steps = loop.x0, 0
    for count in range(1, budget):
        before, x = x, loop.g(x)
        if not steps and abs(x - before).max() <= 1e-8 * abs(x).max():
            steps = count
        if steps and count > 3 * steps + 50 and not (abs(x) > 1.0001 * abs(before)).any():
            break
    return x, steps if np.isfinite(x).all() else 0


def agrees(loop, x, limit):
    if loop.loss:
        return x.min() > -1e-6 and loop.loss(x) <= 1.05 * loop.loss(limit)
    return norm(loop.answer(x) - loop.answer(limit)) <= 1e-4 * norm(loop.answer(limit))


def reactions(stoichiometry, rates, step, x0, **options):
    """Explicit Euler steps of a chemical network. The left null space of its matrix is conserved."""
    matrix = np.array(stoichiometry, float).T
    left, singular, _ = np.linalg.svd(matrix)
    totals = left[:, np.count_nonzero(singular > 1e-9) :].T
    return Loop(lambda x: x + step * matrix @ rates(*x), np.array(x0, float), totals=totals, options=options)


@family
def queue(random):
    n, arrive, serve = random.integers(8, 50), random.uniform(0.05, 0.2), random.uniform(0.25, 0.45)

    def g(p):
        flow = arrive * p[:-1] - serve * p[1:]
        return p + np.r_[0, flow] - np.r_[flow, 0]

    return Loop(g, np.full(n, 1 / n), totals=np.ones((1, n)))


@family
def enzyme(random):
    on, off, make, back = random.lognormal(0, 0.5, 4) * [3, 1, 2, 0.5]

    def rates(e, s, c, p):
        return [on * e * s - off * c, make * c - back * e * p]

    return reactions([[-1, -1, 1, 0], [1, 0, -1, 1]], rates, 0.015, [1, random.uniform(2, 6), 0.1, 0.1])


@family
def ligands(random):
    k = random.lognormal(0, 0.25, 4) * [0.05, 0.02, 0.002, 0.1]

    def rates(a, b, site, bound_a, bound_b):
        return [k[0] * a * site - k[1] * bound_a, k[2] * b * site - k[3] * bound_b]

    return reactions(
        [[-1, 0, -1, 1, 0], [0, -1, -1, 0, 1]], rates, 0.1, [20, 300, 100, 0, 0], bounds=(0, None)
    )


@family
def scalings(random):
    grid = np.linspace(0, 1, 60)
    centres, widths = random.uniform([0.15, 0.4], [0.3, 0.7]), random.uniform(0.005, 0.04, 2)
    source, target = (row / row.sum() for row in np.exp(-((grid - centres[:, None]) ** 2) / widths[:, None]))
    K = np.exp(-(np.subtract.outer(grid, grid) ** 2) / 10 ** random.uniform(-3, -2))
    return Loop(
        lambda v: target / (source / (K @ v) @ K), np.ones(60), lambda v: np.outer(source / (K @ v), v) * K
    )


@family
def savings(random):
    patience, aversion = 1 - random.uniform(0.004, 0.02), random.uniform(2, 5)
    interest, saved = 1.8 - 0.8 * patience, np.r_[0, np.geomspace(0.01, 200, random.integers(30, 70))]
    incomes, odds = np.array([0.3, 0.8, 1.0, 1.3]), np.array([0.05, 0.3, 0.4, 0.25])
    wealth = np.add.outer(incomes, interest * saved)

    def g(spent):
        grid, policy = np.r_[0, saved + spent], np.r_[0, spent]
        slope = np.diff(policy[-2:]) / np.diff(grid[-2:])
        tomorrow = np.interp(wealth, grid, policy) + slope * (wealth - grid[-1]).clip(0)
        return (patience * interest * odds @ tomorrow**-aversion) ** (-1 / aversion)

    return Loop(g, 1 + saved)


@family
def nonnegative_factors(random):
    sparse = random.random((10, 2)) * (random.random((10, 2)) < 0.6)
    data = sparse @ random.random((2, 10)) + 0.1 * random.random((10, 10))

    def g(x):
        left, right = x
        left = left * (data @ right) / (left @ right.T @ right)
        return np.stack([left, right * (data.T @ left) / (right @ left.T @ left)])

    return Loop(g, random.random((2, 10, 2)), loss=lambda x: norm(data - x[0] @ x[1].T))


@family
def fixed_effects(random):
    dummies = [np.eye(k)[random.permutation(np.arange(200) % k)] for k in (20, 5)]

    def g(column):
        for D in dummies:
            column = column - D @ (column @ D / D.sum(axis=0))
        return column

    return Loop(g, 10 ** random.uniform(6, 10) + random.standard_normal(200))


@family
def market_shares(random):
    tastes = np.exp(random.uniform(2, 6) * random.standard_normal((80, 2)) @ random.standard_normal((2, 20)))

    def shares(quality):
        appeal = tastes * np.exp(quality)
        return np.mean(appeal / (1 + appeal.sum(axis=1, keepdims=True)), axis=0)

    sold = shares(random.normal(random.uniform(-2, 1), 1, 20))
    return Loop(lambda quality: quality + np.log(sold / shares(quality)), np.log(sold / (1 - sold.sum())))


@family
def endless_rewards(random):
    n = random.integers(3, 30)
    P, reward = random.dirichlet(np.ones(n), n), random.random(n)
    return Loop(lambda value: P @ value + reward, np.zeros(n), solvable=False)


@family
def saturated_clearance(random):
    dose, half = random.uniform(52, 80), 10 ** random.uniform(1.5, 4.5)
    exchange = np.array([[0.8, 0.1], [0.2, 0.9]])
    return Loop(
        lambda a: exchange @ a + [dose - 50 * a[0] / (half + abs(a[0])), 0], np.zeros(2), solvable=False
    )


@family
def insulated_rod(random):
    """Heat spreads from a hot spot, with a conductivity that rises with the temperature."""
    n = random.integers(10, 30)

    def g(heat):
        flux = 0.2 * (1 + np.tanh(heat[1:] + heat[:-1])) * np.diff(heat)
        return heat + np.r_[flux, 0] - np.r_[0, flux]

    return Loop(g, np.exp(-random.uniform(0.2, 3) * abs(np.arange(n) - 2.0)), totals=np.ones((1, n)))


@family
def gamblers_ruin(random):
    """All the probability drains into two absorbing states. How it splits is the answer."""
    n, win = random.integers(6, 25), random.uniform(0.4, 0.6)
    P = win * np.eye(n, k=1) + (1 - win) * np.eye(n, k=-1)
    P[[0, -1]] = np.eye(n)[[0, -1]]
    totals = np.array([np.ones(n), ((1 - win) / win) ** np.arange(n)])
    return Loop(lambda p: p @ P, np.eye(n)[random.integers(1, n - 1)], totals=totals)


@family
def sensor_consensus(random):
    n = random.integers(10, 40)
    links = np.triu(random.random((n, n)) < 0.05, 1) | np.eye(n, k=1, dtype=bool)
    links = links | links.T

    def g(readings):
        return readings + (links * np.tanh(readings - readings[:, None])).sum(axis=1) / (
            1 + links.sum(0).max()
        )

    return Loop(g, random.normal(1, 2, n), totals=np.ones((1, n)))


@family
def deconvolution(random):
    """Richardson and Lucy's method, for a few stars on a dark sky."""
    blur = np.exp(-((np.subtract.outer(np.arange(40.0), np.arange(2, 40, 3)) / random.uniform(2, 3)) ** 2))
    blur /= blur.sum(axis=0)
    counts = 1.0 + random.poisson(blur @ (random.exponential(500, 13) * (random.random(13) < 0.5)))
    return Loop(
        lambda sky: sky * (counts / (blur @ sky) @ blur),
        np.full(13, counts.sum() / 13),
        totals=np.ones((1, 13)),
    )


@family
def competing_species(random):
    """A rare invader may take over, so a point where it is absent is no answer."""
    n = random.integers(3, 9)
    overlap = random.uniform(0, 0.9, (n, n))
    overlap = (overlap @ overlap.T + np.eye(n)) / n
    growth = random.uniform(0.5, 1, n)
    return Loop(lambda x: x * np.exp(0.3 * (growth - overlap @ x)), 10 ** random.uniform(-12, 0, n))


@family
def machine_replacement(random):
    n, discount = random.integers(10, 60), random.uniform(0.9, 0.995)
    upkeep, price = np.sort(random.exponential(1, n)), random.uniform(3, 15)
    older = np.minimum(np.arange(n) + 1, n - 1)
    return Loop(
        lambda v: np.minimum(upkeep + discount * (v + v[older]) / 2, price + discount * v[0]), np.zeros(n)
    )


@family
def principal_axis(random):
    """Power iteration. Every eigenvector is a fixed point, and only one attracts."""
    samples = random.standard_normal((40, random.integers(5, 25)))
    C = samples.T @ samples
    return Loop(lambda v: C @ v / norm(C @ v), random.standard_normal(len(C)), lambda v: np.outer(v, v))


@family
def ferromagnet(random):
    """Mean field theory below the Curie point, from a faint magnetisation."""
    n, coupling = random.integers(5, 40), random.uniform(0.55, 1.2)
    bonds = coupling * random.uniform(0.9, 1.1, n)
    x0 = 10 ** random.uniform(-9, -2) * random.uniform(0.5, 1, n)
    return Loop(lambda m: np.tanh(bonds * np.roll(m, 1) + np.roll(bonds * m, -1) + 0.1 * m), x0)


@family
def route_choice(random):
    """Drivers drift to the quickest roads. Their number is conserved, and some roads end up empty."""
    n = random.integers(4, 12)
    free, capacity = random.uniform(1, 2, n), random.uniform(0.2, 0.6, n)

    def g(flow):
        time = free * (1 + 0.15 * (flow / capacity) ** 2)
        return flow * (1 + 0.2 * (flow @ time / flow.sum() - time))

    return Loop(g, random.dirichlet(np.full(n, 5.0)), totals=np.ones((1, n)))


@family
def overloaded_network(random):
    """More jobs arrive than the servers can do, so the backlog has no steady state."""
    n = random.integers(2, 8)
    arrivals, onward = random.uniform(1.05, 1.5, n), 0.5 * random.dirichlet(np.ones(n), n)

    def g(backlog):
        done = np.tanh(backlog / 5)
        return backlog + arrivals + done @ onward - done

    return Loop(g, np.ones(n), solvable=False)


def spins(random):
    """A few coupled spins, from beside the root 0, which repels."""
    n, damping = random.integers(1, 7), random.uniform(0.1, 1)
    J = np.triu(random.random((n, n)))
    J = (J + J.T) * random.uniform(1.05, 2) / np.linalg.eigvalsh(J + J.T)[-1]
    return Loop(
        lambda m: m + damping * (np.tanh(J @ m) - m), 10 ** random.uniform(-8, -0.5) * random.normal(size=n)
    )


def washboard(random):
    """A phase slides down to the nearest of many wells."""
    pull = random.uniform(0.05, 1)
    return Loop(lambda phase: phase + pull * np.sin(phase), random.uniform(0.1, 20, 1))


def overlapping_normals(random):
    """EM for a mixture whose likelihood has several optima. x has rows of weights, means and variances."""
    k = random.integers(3, 5)
    samples = random.choice(random.uniform(1.5, 3.5, k).cumsum(), (300, 1)) + random.normal(size=(300, 1))

    def densities(x):
        return x[0] / np.sqrt(x[2]) * np.exp((samples - x[1]) ** 2 / (-2 * x[2]))

    def g(x):
        owed = densities(x)
        owed /= owed.sum(axis=1, keepdims=True)
        means = (owed * samples).sum(axis=0) / owed.sum(axis=0)
        return np.stack(
            [owed.mean(axis=0), means, 1e-6 + (owed * (samples - means) ** 2).sum(axis=0) / owed.sum(axis=0)]
        )

    means = np.linspace(*np.quantile(samples, [0.15, 0.85]), k)
    return Loop(
        g, np.stack([np.full(k, 1 / k), means, np.full(k, samples.var())]), lambda x: densities(x).sum(1)
    )


def slow_outbreak(random):
    """The final size of an epidemic that is barely above its threshold, from a tiny seed."""
    contacts = random.random((4, 4)) ** 3
    contacts *= random.uniform(1.02, 1.1) / abs(np.linalg.eigvals(contacts)).max()
    return Loop(lambda z: -np.expm1(-contacts @ z), 1e-7 * random.random(4))


def mean_shift(random):
    """A point climbs to the nearest mode of a kernel density."""
    points = random.normal(size=(60, 2)) + 2.5 * random.integers(-1, 2, (60, 1))

    def g(x):
        return np.average(points, 0, np.exp(-((points - x) ** 2).sum(axis=1)))

    return Loop(g, points[0])


#: Maps with several stable fixed points, or a repelling one near the start. A wrong leap is rare.
SEVERAL_ANSWERS = [spins, washboard, overlapping_normals, slow_outbreak, mean_shift]
