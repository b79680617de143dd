"""`result.x` is differentiable with PyTorch. `make test-arrays` runs these."""

import runpy
from pathlib import Path

import pytest

from aatgs_bench import solve, solve_fixed_point

torch = pytest.importorskip("torch")


def parameters():
    generator = torch.Generator().manual_seed(0)
    weight = torch.randn(4, 4, dtype=torch.float64, generator=generator) / 4
    bias = torch.randn(4, dtype=torch.float64, generator=generator)
    return weight.requires_grad_(), bias.requires_grad_()


def of_a_map(weight, bias, **options):
    x0 = torch.zeros(4, dtype=torch.float64)
    return solve_fixed_point(lambda x: torch.tanh(weight @ x + bias), x0, rtol=1e-13, xp=torch, **options).x


def of_equations(weight, bias):
    x0 = torch.zeros(4, dtype=torch.float64)
    return solve(lambda x, b: b - x - torch.sin(weight @ x), x0, rtol=1e-13, args=(bias,), xp=torch).x


def of_a_dict(weight, bias):
    def g(x):
        return {"u": torch.tanh(weight @ x["u"] + x["v"]), "v": (x["u"] * bias).sum() / 9}

    x0 = {"u": torch.ones(4, dtype=torch.float64), "v": torch.zeros((), dtype=torch.float64)}
    x = solve_fixed_point(lambda x: g(x) | {"u": g(x)["u"] + bias}, x0, rtol=1e-13, xp=torch).x
    return x["u"] * x["v"]


def of_a_complex_map(weight, bias):
    x0 = torch.zeros(4, dtype=torch.complex128)
    z = solve_fixed_point(lambda z: 1j * (weight + 0j) @ z.conj() + bias, x0, rtol=1e-13, xp=torch).x
    return abs(z) + z.imag


def with_hints(weight, bias):
    return of_a_map(weight, bias, method="AA[4]", scale=3.0, bounds=(-2, 2))


def of_a_list(weight, bias):
    x0 = torch.zeros(4, dtype=torch.float64)
    return solve_fixed_point(lambda x: list(torch.tanh(weight @ x + bias)), x0, rtol=1e-13, xp=torch).x


def of_a_map_that_is_constant_at_first(weight, bias):
    def g(x):
        if not x.any():
            return x + 1
        return torch.tanh(weight @ x + bias)

    return solve_fixed_point(g, torch.zeros(4, dtype=torch.float64), rtol=1e-13, xp=torch).x


ANSWERS = [
    of_a_map,
    of_equations,
    of_a_dict,
    of_a_complex_map,
    with_hints,
    of_a_list,
    of_a_map_that_is_constant_at_first,
]


@pytest.mark.parametrize("answer", ANSWERS)
def test_the_gradient_is_that_of_finite_differences(answer):
    assert torch.autograd.gradcheck(answer, parameters())


def test_no_graph_builds_up_during_the_solve_and_no_grad_saves_the_last_call():
    weight, bias = parameters()
    calls = []

    def g(x):
        calls.append(x.requires_grad)
        return torch.tanh(weight @ x + bias)

    result = solve_fixed_point(g, 2 * bias, xp=torch)
    assert result.x.requires_grad
    assert not any(calls[:-1])
    calls.clear()
    with torch.no_grad():
        bare = solve_fixed_point(g, 2 * bias, xp=torch)
    assert not bare.x.requires_grad
    assert torch.equal(bare.x, result.x)
    assert len(calls) == bare.nfev


def test_an_answer_that_is_not_isolated_has_no_gradient():
    bias = parameters()[1]
    x = solve_fixed_point(lambda x: x - (x.mean() - bias.sum()) / 2, 0 * bias, xp=torch).x
    with pytest.raises(RuntimeError, match="not isolated"):
        x[0].backward()


def test_an_answer_that_depends_on_x0_is_not_given_a_gradient_of_zero():
    x0 = parameters()[1]
    x = solve_fixed_point(lambda u: torch.cat([u[:1], (u[2:] + u[:-2]) / 2, u[-1:]]), x0, xp=torch).x
    with pytest.raises(RuntimeError, match="kept from x0"):
        x.sum().backward()


def test_an_isolated_answer_does_not_depend_on_x0():
    x0 = parameters()[1]
    (solve_fixed_point(torch.cos, x0, xp=torch).x + x0).sum().backward()
    assert x0.grad.tolist() == [1, 1, 1, 1]


def test_a_second_derivative_is_refused():
    weight, bias = parameters()
    with pytest.raises(RuntimeError, match="first derivatives only"):
        torch.autograd.grad(of_a_map(weight, bias).sum(), bias, create_graph=True)


def test_the_deep_equilibrium_example_has_the_gradient_of_unrolling():
    names = runpy.run_path(Path(__file__).parents[2] / "examples" / "deep_equilibrium.py")
    weight = names["W"].weight
    unrolled = torch.zeros_like(names["result"].x)
    for _ in range(200):
        unrolled = names["layer"](unrolled, names["inputs"])
    (expected,) = torch.autograd.grad(unrolled.square().mean(), weight)
    assert (weight.grad - expected).norm() < 1e-4 * expected.norm()
