"""Seeded families of solves, each with its own judge. A trial gives a verdict and a number of evaluations."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from aatgs_bench import Auto, Reuse, solve, solve_fixed_point
from aatgs_bench.problems.bratu import Bratu
from aatgs_bench.problems.field import large
from aatgs_bench.problems.field.cases import CASES
from aatgs_bench.problems.gallery import indefinite
from aatgs_bench.problems.lennard_jones import LennardJones
from aatgs_bench.problems.minimax import Minimax
from aatgs_bench.suite.config.planning import plan, shipped_configs
from studies import sequences

from .loops import FAMILIES, SEVERAL_ANSWERS, agrees, plain_limit
from .mixed import INNER_SOLVERS, inexact

Trial = Callable[[], tuple[str, float]]


def families() -> dict[str, Callable[[int], Iterator[Trial]]]:
    """Each makes its trials for a number of seeds. The costlier ones take only a share of those."""
    found = {family.__name__: partial(_loops, family) for family in (*FAMILIES, *SEVERAL_ANSWERS)}
    for family in CASES.values():
        found[family.name] = partial(_field, family, hints=True)
        if family not in large.FAMILIES:
            found[f"{family.name}, no hints"] = partial(_field, family, hints=False)
    for name, (trial, share) in _SEEDED.items():
        found[name] = partial(_seeded, trial, share)
    for name, sequence in sequences.SEQUENCES.items():
        found[f"{name}, with reuse"] = lambda _, own=sequence: iter([partial(_sequence, own)])
    return found | {"classical systems": _classical}


def _seeded(trial, share, seeds):
    return (partial(trial, seed) for seed in range(max(int(share * seeds), 1)))


def _loops(family, seeds):
    for seed in range(2 * seeds if family in SEVERAL_ANSWERS else seeds):
        loop = family(np.random.default_rng(seed))
        limit, steps = plain_limit(loop) if loop.solvable else (None, 1)
        if steps and (loop.solvable or seed < seeds / 8):
            yield partial(_loop, loop, limit, steps)


def _field(family, seeds, hints):
    for case in (case for case in CASES if CASES[case] is family):
        for seed in range(1 if family in large.FAMILIES else max(seeds // 16, 1)):
            problem = family.build(case, seed)
            yield partial(_problem, problem, problem.beta if hints else 1.0, hints)


def _classical(_):
    for run in plan(shipped_configs()["auto_held_out"]).runs:
        if run.label == "auto" and run.experiment not in ("Lennard-Jones", "cavity"):
            problem, beta = run.task.problem.build(0, run.task.inputs), run.task.method.options["beta"]
            yield partial(_problem, problem, 1.0 if beta == "auto" else beta)


def _verdict(result, is_right):
    return "failed" if not result.success else "right" if is_right(result.x) else "wrong", result.nfev


def _loop(loop, limit, steps):
    result = solve_fixed_point(loop.g, loop.x0, max_iterations=max(1000, 5 * steps), **loop.options)
    if not loop.solvable:
        return "wrong" if result.success else "right", np.nan
    return _verdict(result, lambda x: agrees(loop, x, limit))


def _problem(problem, beta, hints=False):
    driver, function = (solve_fixed_point, problem.map) if problem.map else (solve, problem.residual)
    known = {"bounds": problem.bounds, "objective": problem.objective} if hints else {}
    result = driver(function, problem.x0, Auto(beta), 1e-8, None, 2999, scale=problem.scale, **known)
    return _verdict(result, problem.accepts)


def _divergent(seed):
    """The only fixed point repels."""
    random = np.random.default_rng(seed)
    n = random.integers(1, 8)
    slopes, b = np.r_[random.uniform(1.1, 3), random.uniform(-4, 0.9, n - 1)], random.normal(size=n)
    return _verdict(
        solve_fixed_point(lambda x: slopes * x + b + 0.05 * np.sin(x[::-1]), np.zeros(n)), lambda x: True
    )


def _rugged(seed):
    """`solve` on minus the gradient of a chain of double wells. Any root is right."""
    random = np.random.default_rng(seed)
    n = random.integers(2, 30)
    springs = random.uniform(0.1, 3) * (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1))
    tilt = 0.3 * random.normal(size=n)
    result = solve(
        lambda x: x - x**3 - springs @ x + tilt, random.uniform(0.5, 2) * random.normal(size=n), Auto(0.05)
    )
    return _verdict(result, lambda x: True)


def _stiff(seed):
    """A linear problem, to a tolerance near the rounding level."""
    random = np.random.default_rng(seed)
    slopes = np.geomspace(10 ** random.uniform(-4, -2), 1, random.integers(30, 3000))
    b = random.normal(size=len(slopes))
    result = solve_fixed_point(lambda x: x + (b - slopes * x), 0 * b, rtol=1e-12, max_iterations=5000)
    return _verdict(result, lambda x: True)


def _steep(seed):
    """Powers and exponentials, from far away."""
    f = (lambda x: 5 - np.exp(x), lambda x: 2 - x**5)[seed % 2]
    return _verdict(solve(f, 2 * np.random.default_rng(seed).normal(size=3)), lambda x: True)


def _saturating(seed):
    """Far from the root f is nearly flat, so a secant step leaps far beyond it."""
    bend = (np.arctan, np.tanh)[seed % 2]
    return _verdict(
        solve(lambda x: bend(1 - x), 5 * np.random.default_rng(seed).normal(size=2)), lambda x: True
    )


def _edge(seed):
    """Two densities become equal, and g has a root of their difference. Beyond the answer it is NaN."""
    random = np.random.default_rng(seed)
    coupling = random.normal(size=(12, 12)) / 8
    power = random.uniform(1 / 3, 1 / 2)

    def g(x):
        return 0.6 * x + 0.4 * np.exp(np.tanh(coupling @ x[0]) - 0.05 * (x[0] - x[1]) ** power)

    x0 = random.uniform(0.5, 1, 12) * np.array([[1], [0.4]])
    return _verdict(solve_fixed_point(g, x0), lambda x: True)


def _inexact(seed):
    """g holds a solver that starts from its last answer."""
    inner = list(INNER_SOLVERS.values())[seed % len(INNER_SOLVERS)]
    make, x0 = inexact(np.random.default_rng(seed), inner, 1e-7)
    return _verdict(solve_fixed_point(make(), x0), lambda x: True)


def _game(seed):
    """Gradient play in a bilinear game. The Jacobian is skew, so every other step leaves ‖f‖ as it is."""
    game = Minimax(n=20).build(seed, {})
    return _verdict(solve(game.residual, game.x0, Auto(Minimax.beta), 1e-3, None, 2000), lambda x: True)


def _indefinite(seed):
    """Symmetric and linear, at the β that would be safe for the plain iteration."""
    return _problem(indefinite(20 + seed, 0.6), 1.0)


def _line(seed):
    """Jacobi's iteration for diffusion along a line. The residual has a long plateau."""
    n = 600 + 50 * seed
    result = solve_fixed_point(lambda x: np.convolve(x, [0.5, 0, 0.5], "same") + 1 / n**2, np.zeros(n))
    return _verdict(result, lambda x: True)


def _cluster(seed):
    perturbation = np.random.default_rng(seed).uniform(0.05, 0.15)
    return _problem(LennardJones(perturbation=perturbation).build(seed, {}), LennardJones.beta)


def _convective(seed):
    random = np.random.default_rng(seed)
    drift = Bratu(n=int(random.integers(60, 120)), alpha=random.uniform(5, 60)).build(0, {})
    return _problem(drift, random.choice([0.25, 1]))


def _turning(seed):
    random = np.random.default_rng(seed)
    speed, (A, B, (b, *_)) = 10 ** random.uniform(-2.5, 0.3), random.standard_normal((3, 30, 30)) / 30**0.5

    def pose(k, past):
        return lambda x: 0.8 * (np.cos(speed * k) * A + np.sin(speed * k) * B) @ np.tanh(x) + b

    return _sequence((np.zeros(30), pose))


def _switching(seed):
    """Every fourth problem is far steeper than the others, as when a valve shuts."""
    b = np.random.default_rng(seed).standard_normal((sequences.STEPS, 30))

    def pose(k, past):
        slopes = np.geomspace(0.5, 1.5, 30) if k % 4 == 3 else np.geomspace(0.02, 0.1, 30)
        return lambda x: x + slopes * np.tanh(0.1 * b[k] - x)

    return _sequence((np.zeros(30), pose))


def _sequence(sequence):
    mean = sequences.evaluations(*sequence, Reuse())
    return "right" if mean < np.inf else "failed", mean


_SEEDED = {
    "divergent maps": (_divergent, 1),
    "rugged descents": (_rugged, 1),
    "steep equations": (_steep, 1),
    "saturating equations": (_saturating, 1),
    "answers on the domain's edge": (_edge, 1 / 4),
    "inexact inner solvers": (_inexact, 1 / 4),
    "indefinite systems": (_indefinite, 1 / 8),
    "bilinear games": (_game, 1 / 8),
    "ill-conditioned, to the last digits": (_stiff, 1 / 8),
    "diffusion along a line": (_line, 1 / 16),
    "Lennard-Jones": (_cluster, 1 / 4),
    "convective Bratu": (_convective, 1 / 8),
    "symmetric Bratu": (lambda seed: _problem(Bratu(n=100 + 50 * seed).build(0, {}), 1.0), 1 / 32),
    "very heavy fluids, with reuse": (
        lambda seed: _sequence(sequences.flexible_wall(700 + 100 * seed)),
        1 / 16,
    ),
    "switching maps, with reuse": (_switching, 1 / 16),
    "turning maps, with reuse": (_turning, 1 / 8),
}
