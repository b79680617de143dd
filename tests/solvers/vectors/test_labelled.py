"""g gets the labelled type of x0, and what it returns is aligned by its labels."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from aatgs_bench import Auto, solve_fixed_point


def test_a_series_in_another_order_is_aligned():
    x0, target = pd.Series(0.0, list("abc")), pd.Series([3.0, 1.0, 2.0], list("cab"))
    result = solve_fixed_point(lambda x: (target + x / 2)[target.index], x0)
    assert_allclose(result.x, [2, 4, 6])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pd.Series(1.0, list("abd")), "the label 'd', which x lacks"),
        (np.ma.masked_equal([1, 2, 3], 2), "masked entries"),
    ],
)
def test_values_that_cannot_be_placed_are_refused(value, message):
    with pytest.raises(ValueError, match=message):
        solve_fixed_point(lambda x: value, pd.Series(0.0, list("abc")))


TABLE = pd.DataFrame({"a": [1.0, 3], "b": [2.0, 6]}, index=["p", "q"])
PRICES = pd.Series([1.0, 2, 3], list("cba"), name="price")
GRID = xr.DataArray(np.ones((2, 2)), dims=("lat", "lon"), coords={"lat": [10, 20]})
FORCING = xr.DataArray([[1.0, 2], [3, 4]], dims=("lon", "lat"), coords={"lat": [10, 20]})
with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):
    MATRIX = np.matrix([[0.1, 0.2], [0.15, 0.05]])

IDIOMS = {
    "shares of each column": (lambda x: x / x.sum(), TABLE),
    "a column by its name": (lambda x: x.assign(a=x["b"] / 2 + 1, b=x["a"] / 2), TABLE),
    "columns in another order": (lambda x: (x / 2 + 1)[["b", "a"]], TABLE),
    "a sum by label": (lambda x: 0.9 * x + pd.Series({"a": 1.0, "b": 2.0, "c": 4.0}), PRICES),
    "a lag": (lambda x: x.shift(1, fill_value=1.0) / 2 + x / 4, PRICES),
    "a matrix product": (lambda x: MATRIX + 0.5 * x * x, MATRIX),
    "dimensions in another order": (lambda x: FORCING + x / 2, GRID),
    "a mean over a dimension": (lambda x: FORCING + x.mean("lat") / 2, GRID),
}


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("idiom", IDIOMS)
def test_the_answer_and_its_type_are_those_of_the_plain_loop(idiom):
    g, x0 = IDIOMS[idiom]
    wanted = x0
    for _ in range(300):
        wanted = g(wanted)
    method = Auto()
    stepped = x0
    for _ in range(30):
        stepped = method.step_map(stepped, g(stepped))
    for x in (solve_fixed_point(g, x0).x, stepped):
        assert type(x) is type(x0)
        assert_allclose(x - wanted, 0, atol=1e-6)


def test_labelled_parts_of_a_dict_keep_their_types_and_names():
    result = solve_fixed_point(lambda x: {"p": x["p"] / 2 + PRICES, "k": x["k"] / 2}, {"p": PRICES, "k": 0.0})
    pd.testing.assert_series_equal(result.x["p"], 2 * PRICES)


def test_g_and_the_answer_have_the_attrs_of_x0():
    x0 = PRICES.copy()
    x0.attrs["rate"] = 0.5
    result = solve_fixed_point(lambda x: x.attrs["rate"] * x + 1, x0)
    assert_allclose(result.x, 2)
    assert result.x.attrs == {"rate": 0.5}


LEVELS = xr.DataArray(
    np.arange(1.0, 10).reshape(3, 3), dims=("row", "col"), coords={"row": list("pqr"), "col": list("abc")}
)
#: The types that a DataArray of one or two dimensions can be turned into.
TYPES = {
    "DataArray": lambda array: array,
    "pandas": lambda array: array.to_pandas(),
    "pandas with no names": lambda array: array.to_pandas().pipe(without_names),
}


def without_names(array):
    for axis in range(array.ndim):
        array = array.rename_axis(None, axis=axis)
    return array


def shuffled(array, seed):
    """The same values under the same labels, with the axes and the labels in another order."""
    random = np.random.default_rng(seed)
    array = array.isel({dim: random.permutation(3) for dim in array.dims})
    return array.transpose(*random.permutation(array.dims))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("of_result", TYPES)
@pytest.mark.parametrize("of_x0", TYPES)
def test_a_result_of_any_labelled_type_and_order_is_placed_by_its_labels(of_x0, of_result, seed):
    def g(x):
        return TYPES[of_result](shuffled(LEVELS + np.asarray(x) / 2, seed))

    assert_allclose(solve_fixed_point(g, TYPES[of_x0](0 * LEVELS)).x, 2 * LEVELS)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("along", ["row", "col"])
@pytest.mark.parametrize("of_bound", TYPES)
@pytest.mark.parametrize("of_x0", TYPES)
def test_a_bound_with_one_axis_is_placed_by_its_labels(of_x0, of_bound, along, seed):
    upper = LEVELS[along].copy(data=[3.0, 7, 11])
    bounds = (None, TYPES[of_bound](shuffled(upper, seed)))
    seen = []

    def g(x):
        seen.append(np.array(x))
        return x + 1

    solve_fixed_point(g, TYPES[of_x0](0 * LEVELS), "fixed-point", max_iterations=30, bounds=bounds)
    assert_allclose(np.max(seen, axis=0), upper.broadcast_like(LEVELS).transpose(*LEVELS.dims), rtol=1e-6)


def test_a_variable_is_aligned_by_its_dimensions():
    forcing = LEVELS.variable
    result = solve_fixed_point(lambda x: forcing.T + x / 2, 0 * forcing)
    assert result.x.dims == forcing.dims
    assert_allclose(result.x, 2 * forcing)


def test_a_hint_that_lacks_a_label_is_not_spread_over_the_others():
    with pytest.raises(ValueError, match="the upper bound lacks the label 'c'"):
        solve_fixed_point(np.cos, PRICES, bounds=(None, pd.Series({"a": 5.0})))
