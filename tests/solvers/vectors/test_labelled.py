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
