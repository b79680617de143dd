import numpy as np
import pytest
import scipy.sparse
import skfem
from numpy.testing import assert_allclose
from scipy.sparse.linalg import spsolve
from skfem.helpers import ddot, div, dot, grad, mul

from aatgs_bench import solve
from aatgs_bench.problems.navier_stokes import NavierStokes, linear_solver
from aatgs_bench.problems.navier_stokes.mesh import Part, TaylorHood, cavity_mesh
from aatgs_bench.problems.navier_stokes.multifrontal import Multifrontal
from aatgs_bench.problems.navier_stokes.picard import PicardMap


@pytest.mark.parametrize(("n", "unknowns"), [(40, 31_331), (100, 190_643)])
def test_the_mesh_is_conforming_and_has_the_papers_size(n, unknowns):
    mesh = cavity_mesh(n)
    assert 2 * (mesh.nvertices + mesh.nfacets) + mesh.nvertices == unknowns
    assert mesh.boundary_facets().size == 4 * 2 * n  # a hanging node would add to these


def test_the_vortex_at_re_1000_is_botella_and_peyrets():
    problem = NavierStokes(reynolds=1000, n=20).build(0, {})
    result = solve(problem.residual, problem.x0, "AATGS[5,-]")
    assert problem.summary["psi_min"](result.x) == pytest.approx(-0.1189366, rel=1e-3)
    psi = problem.fields["psi"](result.x)
    y, x = np.array(np.unravel_index(psi.argmin(), psi.shape)) / (len(psi) - 1)
    assert_allclose([x, y], [0.5308, 0.5652], atol=1 / 80)


def test_a_picard_step_is_scikit_fems_own_assembly_and_solve():
    spaces, reynolds = TaylorHood(10), 500
    velocity = skfem.Basis(spaces.velocity.mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=5)
    pressure = velocity.with_element(skfem.ElementTriP1())
    order = np.concatenate([*velocity.split_indices(), velocity.N + np.arange(pressure.N)])

    @skfem.BilinearForm
    def oseen(u, v, p):
        return ddot(grad(u), grad(v)) / reynolds + (dot(mul(grad(u), p.w), v) - dot(mul(grad(v), p.w), u)) / 2

    def step(v):
        wind, boundary = np.zeros((2, spaces.size))
        wind[order] = v
        x, y = spaces.velocity.doflocs
        boundary[order[: spaces.nodes]] = np.isclose(y, 1) & (abs(x - 0.5) < 0.499)
        B = -skfem.BilinearForm(lambda u, q, _: div(u) * q).assemble(velocity, pressure)
        A = oseen.assemble(velocity, w=velocity.interpolate(wind[: velocity.N]))
        held = np.append(velocity.get_dofs().all(), spaces.size - 1)
        system = scipy.sparse.block_array([[A, B.T], [B, None]], format="csr")
        result = skfem.solve(*skfem.condense(system, 0 * boundary, boundary, D=held))[order]
        result[velocity.N :] -= skfem.LinearForm(lambda q, _: q).assemble(pressure) @ result[velocity.N :]
        return result

    picard, v = PicardMap(spaces, reynolds), np.zeros(spaces.size)
    for _ in range(3):
        expected, v = step(v), picard(v)
        assert_allclose(v, expected, atol=1e-6)


def test_no_factors_carry_over_from_one_run_to_the_next():
    spec = NavierStokes(reynolds=400, n=6)
    first, second = (solve(p.residual, p.x0, "AA[5,-]") for p in (spec.build(0, {}), spec.build(0, {})))
    assert first.residual_norms.tolist() == second.residual_norms.tolist()


def lagged_lu(matrix):
    return linear_solver.LaggedLU(matrix, [Part(np.arange(matrix.shape[0]), 0)])


def test_a_solve_with_bad_factors_is_redone(monkeypatch):
    random = np.random.default_rng(0)
    A, b = scipy.sparse.csc_array(random.standard_normal((60, 60))), random.standard_normal(60)
    monkeypatch.setattr(Multifrontal, "solve", lambda self, b: random.standard_normal(60))
    assert_allclose(lagged_lu(A).solve(A, b), spsolve(A, b), atol=1e-8)


def test_a_system_that_cannot_be_solved_is_an_error():
    A = scipy.sparse.csc_array(np.ones((3, 3)))
    with pytest.raises(ArithmeticError, match="a linear solve left a residual"):
        lagged_lu(A).solve(A, np.arange(3.0))
