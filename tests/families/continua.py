"""Loops whose fixed points form a continuum, so that the answer is wherever the plain iteration ends."""

import numpy as np
from numpy.linalg import norm

from .loops import Loop


def battle(random):
    """Lanchester's square law. It ends when one side is gone, and the survivors are the answer."""
    rates = random.uniform(0.01, 0.1, 2)
    return Loop(lambda x: np.maximum(x - rates * x[::-1], 0), random.uniform(50, 200, 2))


def onto_a_surface(random):
    """Damped Gauss-Newton steps on a few quadrics in many unknowns."""
    n = random.integers(4, 10)
    weights = random.uniform(0.3, 2, (2, n))
    levels = weights @ random.uniform(0.5, 1.5, n) ** 2
    damping = random.uniform(0.1, 0.8)

    def g(x):
        return x - damping * np.linalg.pinv(2 * weights * x) @ (weights @ x**2 - levels)

    return Loop(g, random.uniform(0.3, 2, n))


def diagonal_network(random):
    """Gradient descent with more weights than data."""
    data = random.normal(size=(3, 8)) / 3
    target = data @ random.uniform(0.2, 1.5, 8)

    def g(x):
        return x - 0.15 * (data.T @ (data @ (x[0] * x[1]) - target)) * x[::-1]

    return Loop(g, random.uniform(0.3, 1, (2, 8)))


def opinions(random):
    """Each moves toward those whose opinions are near their own."""
    reach = random.uniform(0.1, 0.3)

    def g(x):
        listens = abs(x - x[:, None]) < reach
        return x + 0.3 * (listens @ x / np.maximum(listens.sum(axis=1), 1) - x)

    return Loop(g, random.random(random.integers(8, 25)))


def power_means(random):
    """A consensus in which each takes another kind of mean. g is homogeneous, but the scale is the answer."""
    n = random.integers(3, 10)
    weights = 0.8 * np.eye(n) + 0.2 * random.dirichlet(np.ones(n), n)
    powers = random.uniform(0.3, 3, n)
    return Loop(
        lambda x: (weights * x ** powers[:, None]).sum(axis=1) ** (1 / powers), random.uniform(0.2, 3, n)
    )


def soft_consensus(random):
    """The same with a shift in place of the scale."""
    n = random.integers(3, 10)
    weights = 0.8 * np.eye(n) + 0.2 * random.dirichlet(np.ones(n), n)
    tilts = random.uniform(0.3, 2, n)
    return Loop(
        lambda x: np.log((weights * np.exp(tilts[:, None] * x)).sum(axis=1)) / tilts, random.normal(size=n)
    )


def orthogonalisation(random):
    """Each column is pushed away from the ones before it, and to length 1."""
    n = random.integers(2, 5)
    rate = random.uniform(0.05, 0.3)
    return Loop(lambda q: q - rate * q @ np.triu(q.T @ q - np.eye(n)), random.normal(size=(6, n)) / 3)


def friction(random):
    """Blocks on springs creep until friction holds each one."""
    n = random.integers(3, 12)
    grip = random.uniform(0.02, 0.2, n)

    def g(x):
        force = np.diff(np.r_[0, x, 3.0], 2)
        return x + 0.3 * np.sign(force) * np.maximum(abs(force) - grip, 0)

    return Loop(g, random.normal(size=n))


def sandpile(random):
    """Each site passes on what it has above 1."""

    def g(sand):
        spill = np.maximum(sand - 1, 0)
        return sand - spill + (np.roll(spill, 1) + np.roll(spill, -1)) / 2

    return Loop(g, np.r_[random.uniform(4, 10), random.uniform(0, 0.9, 24)])


def side_reaction(random):
    """A reagent is used up in two ways. The yield of each is the answer."""
    k = random.uniform(0.02, 0.2, 2)

    def g(x):
        main = k[0] * x[0] * x[1]
        side = k[1] * x[0]
        return x + np.array([-main - side, -main, main, side])

    return Loop(g, np.array([1, random.uniform(0.5, 2), 0, 0]))


def outbreak_in_towns(random):
    n = random.integers(2, 6)
    contacts = random.uniform(0.2, 0.6) * (0.7 * np.eye(n) + 0.3 * random.dirichlet(np.ones(n), n))

    def g(x):
        healthy, ill = x
        new = healthy * (contacts @ ill)
        return np.stack([healthy - new, 0.85 * ill + new])

    return Loop(g, np.stack([np.ones(n), 1e-3 * random.random(n)]))


def correlations(random):
    """Alternating projections onto the semidefinite matrices and those with a unit diagonal."""
    n = random.integers(4, 8)
    start = np.triu(random.uniform(-1, 1, (n, n)), 1)

    def g(matrix):
        values, vectors = np.linalg.eigh(matrix)
        matrix = (vectors * np.maximum(values, 0)) @ vectors.T
        return matrix + np.diag(1 - matrix.diagonal())

    return Loop(g, start + start.T + np.eye(n))


def principal_subspace(random):
    """Oja's rule. Any basis of the subspace is a fixed point."""
    spectrum = np.r_[3, random.uniform(1.5, 2.5), random.uniform(0.1, 1, 4)]

    def g(w):
        image = spectrum[:, None] * w
        return w + 0.1 * (image - w @ (w.T @ image))

    return Loop(g, random.normal(size=(6, 2)) / 3)


def latent_classes(random):
    """EM for two classes behind two answers: five parameters for three frequencies."""
    seen = random.dirichlet(np.full(4, 4)).reshape(2, 2)

    def g(x):
        first = np.stack([x[1:3], 1 - x[1:3]])
        second = np.stack([x[3:], 1 - x[3:]])
        joint = np.array([x[0], 1 - x[0]]) * first[:, None] * second[None]
        counts = joint * (seen / joint.sum(axis=2))[:, :, None]
        sizes = counts.sum(axis=(0, 1))
        return np.r_[sizes[0], counts[0].sum(axis=0) / sizes, counts[:, 0].sum(axis=0) / sizes]

    return Loop(g, random.uniform(0.2, 0.8, 5))


def damage(random):
    """Damage follows the greatest strain so far, while a load relaxes."""
    n = random.integers(2, 10)
    rate = random.uniform(0.02, 0.2, n)

    def g(x):
        strain, worst = x
        return np.stack(
            [strain + rate * (1 + np.roll(worst, 1) / 4 - strain), np.maximum(worst, strain - 0.5)]
        )

    return Loop(g, np.stack([random.uniform(0, 3, n), np.zeros(n)]))


def half_spaces(random):
    """Cimmino's method for a point that meets some inequalities."""
    normals = random.normal(size=(8, 5))
    normals /= norm(normals, axis=1, keepdims=True)
    limits = random.uniform(0.1, 1, 8)
    return Loop(lambda x: x - np.maximum(normals @ x - limits, 0) @ normals / 8, 3 * random.normal(size=5))


def bids_in_cents(random):
    """Prices are rounded, so the fixed points are the treads of a staircase."""
    n = random.integers(2, 8)
    response = random.uniform(0.6, 0.95) * random.dirichlet(np.ones(n), n)
    cost = random.uniform(0.1, 1, n)
    return Loop(lambda price: np.round(cost + response @ price, 2), np.zeros(n))


def cooling_search(random):
    """The step length is an unknown too, and dies away before the search has ended."""
    cooling = random.uniform(0.8, 0.97)
    goal = random.normal(size=3)
    return Loop(lambda x: np.r_[x[:3] + x[3] * np.tanh(goal - x[:3]), cooling * x[3]], np.r_[0, 0, 0, 0.05])


def saturated_tomography(random):
    """Sweeps of row projections, with an upper limit on each cell."""
    rays = random.random((4, 9))
    sums = rays @ random.uniform(0.5, 1, 9)

    def g(x):
        for ray, total in zip(rays, sums, strict=True):
            x = np.minimum(x + ray * (total - ray @ x) / (ray @ ray), 1)
        return x

    return Loop(g, 1.5 * random.random(9))


def compound_interest(random):
    """A rate dies away, and a balance grows by it."""
    decay = random.uniform(0.7, 0.98)
    return Loop(
        lambda x: np.array([x[0] * (1 + x[1]), decay * x[1]]), np.array([100, random.uniform(0.002, 0.1)])
    )


def survey_weights(random):
    """Raking: the weights are rescaled to meet one set of margins after another."""
    answers = random.integers(0, 3, (3, 60))
    margins = 60 * random.dirichlet(np.full(3, 20), 3)

    def g(weights):
        for answer, margin in zip(answers, margins, strict=True):
            weights = weights * (margin / np.bincount(answer, weights, 3))[answer]
        return weights

    return Loop(g, random.uniform(0.5, 2, 60))


def slippery_corridor(random):
    """The best chance of reaching the far end. Pushing against a side wall goes nowhere, at no risk."""
    n = random.integers(4, 15)
    back, lost = random.uniform(0.02, 0.2, (2, n))

    def g(chance):
        padded = np.r_[chance[0], chance, 1]
        return np.maximum(chance, (1 - back - lost) * padded[2:] + back * padded[:-2])

    return Loop(g, np.zeros(n))


def tournament(random):
    """Zermelo's strengths, of which only the ratios mean anything."""
    wins = random.poisson(3 * np.exp(np.subtract.outer(*[random.normal(size=10) / 2] * 2))) + 0.1
    np.fill_diagonal(wins, 0)

    def g(strength):
        return wins.sum(axis=1) / ((wins + wins.T) / np.add.outer(strength, strength)).sum(axis=1)

    return Loop(g, np.ones(10), lambda strength: strength / strength.sum())


def log_tournament(random):
    """The same in logarithms, of which only the differences mean anything."""
    loop = tournament(random)
    return Loop(lambda rating: np.log(loop.g(np.exp(rating))), np.zeros(10), lambda x: x - x.mean())


PATH_DEPENDENT = [
    battle,
    onto_a_surface,
    diagonal_network,
    opinions,
    power_means,
    soft_consensus,
    orthogonalisation,
    friction,
    sandpile,
    side_reaction,
    outbreak_in_towns,
    correlations,
    principal_subspace,
    latent_classes,
    damage,
    half_spaces,
    bids_in_cents,
    cooling_search,
    saturated_tomography,
    compound_interest,
    survey_weights,
    slippery_corridor,
]
#: Their fixed points differ only by one overall scale or shift.
HARMLESS = [tournament, log_tournament]
