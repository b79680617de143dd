"""`xp`. `make test` covers array-api-strict, and `make test-arrays` PyTorch and JAX."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import AA, AATGS, Auto, Reuse, solve, solve_fixed_point

C = np.linspace(0.1, 0.9, 12).reshape(3, 4)


class Library:
    def __init__(self, name):
        self.xp = pytest.importorskip(name.partition(":")[0])
        self.place = {"device": self.xp.Device("device1")} if name.endswith(":device1") else {}
        if name == "jax.numpy":
            pytest.importorskip("jax").config.update("jax_enable_x64", True)

    def array(self, values, dtype="float64"):
        return self.xp.asarray(
            np.asarray(values, dtype).tolist(), dtype=getattr(self.xp, dtype), **self.place
        )

    def numpy(self, array):
        return np.from_dlpack(array.to_device(self.xp.Device("CPU_DEVICE")) if self.place else array)


@pytest.fixture(params=["array_api_strict", "array_api_strict:device1", "torch", "jax.numpy"])
def library(request):
    return Library(request.param)


@pytest.mark.parametrize("dtype", ["float64", "float32", "complex128"])
@pytest.mark.parametrize("method", ["auto", "AA[3,-]", "AATGS[3,-]", "fixed-point"])
def test_f_gets_and_the_result_has_the_librarys_arrays(library, method, dtype):
    c, x0 = library.array(C / 2, dtype), library.array(0 * C, dtype)

    def g(x):
        assert (type(x), x.dtype, x.device, x.shape) == (type(x0), x0.dtype, x0.device, x0.shape)
        return c * library.xp.cos(x)

    result = solve_fixed_point(g, x0, method, xp=library.xp)
    reference = solve_fixed_point(lambda x: C / 2 * np.cos(x), 0 * C, method)
    assert result.success
    assert_allclose(library.numpy(g(result.x)), reference.x, atol=1e-6)
    assert_allclose(
        result.residual_norms[:4], reference.residual_norms[:4], rtol=1e-2 if dtype == "float32" else 1e-8
    )


def test_hints_and_containers_work_in_the_library(library):
    xp, c = library.xp, library.array(C)
    result = solve_fixed_point(
        lambda x: {"a": c * xp.cos(x["a"]), "b": x["b"] / 2 + 1},
        {"a": library.array(0 * C), "b": library.array([1.0])},
        xp=xp,
        scale={"a": 1.0, "b": 2.0},
        bounds=(0, None),
        objective=lambda x: xp.sum(x["a"] ** 2 / 2 - c * xp.sin(x["a"])),
    )
    assert result.success
    assert library.numpy(result.x["b"]) == pytest.approx(2)


def test_real_coefficients_work_in_the_library(library):
    x0 = library.array([0, 0], "complex128")
    result = solve_fixed_point(
        lambda z: library.xp.conj(z) / 2 + (1 + 3j), x0, Auto(coefficients="real"), xp=library.xp
    )
    assert_allclose(library.numpy(result.x), 2 + 2j)


@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
def test_step_takes_xp(library, kind):
    method, c, x = kind(xp=library.xp), library.array(C), library.array(0 * C)
    for _ in range(25):
        x = method.step(x, c * library.xp.cos(x) - x)
    assert_allclose(C * np.cos(library.numpy(x)), library.numpy(x), atol=1e-10)
    assert pickle.loads(pickle.dumps(kind(xp=library.xp))).xp is library.xp


@pytest.mark.parametrize(("keyword", "status"), [("callback", "stopped"), ("until", "converged")])
def test_a_boolean_of_the_library_is_obeyed(library, keyword, status):
    xp = library.xp
    result = solve_fixed_point(
        xp.cos, library.array([0, 0]), xp=xp, **{keyword: lambda it: xp.all(it.x > 0.5)}
    )
    assert (result.status, result.nit) == (status, 1)


@pytest.mark.parametrize("name", ["array_api_strict", "torch"])
def test_without_xp_f_gets_numpy_and_its_failure_mentions_xp(name):
    library = Library(name)
    assert type(solve_fixed_point(np.cos, library.array(C)).x) is np.ndarray
    with pytest.raises((TypeError, AttributeError), match="xp="):
        solve(library.xp.cos, library.array(C))


def test_autocast_leaves_our_own_products_alone():
    torch = pytest.importorskip("torch")
    c = torch.linspace(0.1, 0.99, 100)
    outside = solve_fixed_point(lambda x: c * x + 1, 0 * c, xp=torch)
    with torch.autocast("cpu"):
        inside = solve_fixed_point(lambda x: c * x + 1, 0 * c, xp=torch)
    assert inside.residual_norms.tolist() == outside.residual_norms.tolist()


@pytest.mark.parametrize("method", ["auto", "AA[4,-]"])
def test_bounds_keep_a_total_in_the_library(library, method):
    P = library.array(np.eye(6) / 2 + np.eye(6, k=-1) / 2 + np.diag([0.5, 0, 0, 0, 0, 0]))
    result = solve_fixed_point(
        lambda p: p @ P, library.array(np.ones(6)), method, xp=library.xp, bounds=(0, 9)
    )
    assert_allclose(library.numpy(result.x), [6, 0, 0, 0, 0, 0], atol=1e-6)


def test_positive_works_in_the_library(library):
    result = solve_fixed_point(
        lambda x: (4 * x) ** 0.5, library.array([1e-9, 1e9]), xp=library.xp, positive=True
    )
    assert_allclose(library.numpy(result.x), 4)


def test_reuse_works_in_the_library(library):
    c, reuse = library.array(C), Reuse()
    counts = [
        solve_fixed_point(lambda x, k=k: c * x + k, 0 * c, xp=library.xp, reuse=reuse).nfev for k in (1, 2, 3)
    ]
    assert counts[-1] < counts[0] / 2


def test_noise_in_complex_unknowns_ends_as_stalled(library):
    random = np.random.default_rng(0)

    def g(z):
        return 0.5 * z + library.array(1j + 1e-5 * random.normal(size=3), "complex128")

    x0 = library.array(np.zeros(3), "complex128")
    assert solve_fixed_point(g, x0, "AA[2,-]", xp=library.xp).status == "stalled"


def test_an_x0_that_is_sharded_over_several_devices_is_solved():
    pytest.importorskip("jax")
    script = """
import jax, jax.numpy as jnp
from aatgs_bench import solve_fixed_point
sharding = jax.sharding.NamedSharding(jax.sharding.Mesh(jax.devices(), "i"), jax.sharding.PartitionSpec("i"))
result = solve_fixed_point(jnp.cos, jax.device_put(jnp.linspace(0, 1, 64), sharding), xp=jnp)
assert result.success and abs(result.x - 0.739085).max() < 1e-5 and len(result.x.devices()) == 8
"""
    eight = os.environ | {"XLA_FLAGS": "--xla_force_host_platform_device_count=8"}
    subprocess.run([sys.executable, "-c", script], check=True, env=eight)


def test_steering_with_another_number_of_pairs_compiles_nothing_new():
    jax, compiled = pytest.importorskip("jax"), []
    library = Library("jax.numpy")
    slopes = library.array(np.linspace(0.3, 0.95, 200))

    def g(x):
        return slopes * library.xp.tanh(0.3 * library.xp.roll(x, 1) + 0.7 * x) + 0.3 * library.xp.cos(
            99 * slopes
        )

    def note(event, _, fun_name="", **__):
        if "backend_compile" in event:
            compiled.append(fun_name)

    jax.monitoring.register_event_duration_secs_listener(note)
    assert solve_fixed_point(g, library.array(np.zeros(200)), xp=library.xp, check_isolated=False).success
    jax.monitoring.unregister_event_duration_listener(note)
    assert compiled.count("jit(_reduce_sum)") == 1  # of the moves, whose shape stays
