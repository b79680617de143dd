import numpy as np
import pytest

from aatgs_bench import Problem, compare


@pytest.fixture
def scripted():
    """Compares methods that take given numbers of evaluations: counts[method][problem][seed].

    None is a failure, after a budget of 100. `families` has a name for each problem.
    """

    def problem(number, family):
        summary = {"family": lambda _: family} if family else {}
        start = lambda seed: np.array([0.0, number, seed])  # noqa: E731
        return lambda seed: Problem(lambda x: np.array([1 - x[0], 0, 0]), start(seed), summary=summary)

    def method(counts):
        def solver(f, x):
            count = counts[int(x[1])][int(x[2])] or np.inf
            for call in range(1, 200):
                f(np.array([1 if call >= count else 1e-4 * (call - 1), *x[1:]]))

        return solver

    def scripted(counts, families=None):
        first = next(iter(counts.values()))
        problems = {f"p{k}": problem(k, families and families[k]) for k in range(len(first))}
        methods = {name: method(own) for name, own in counts.items()}
        return compare(problems, methods, seeds=len(first[0]), max_iterations=99)

    return scripted
