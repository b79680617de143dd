"""Arrays whose operators are not NumPy's: those of pandas and xarray, and `np.matrix`.

They add by label, or multiply as matrices. So a function that was written for one must be given that type,
and its result must be put in the order of x0's labels. Neither pandas nor xarray is imported here.
"""

from typing import Any

import numpy as np

from ..._types import Array


class Form:
    """The type and the labels of one array of x. This base class stands for a bare array."""

    def wrap(self, values: Array) -> Any:
        """Return the values in this form."""
        return values

    def aligned(self, value: Any, name: str) -> Any:
        """Return `value` in the order of this form's labels, if it has labels. Errors call it `name`."""
        return value

    def entry_name(self, position: tuple[Any, ...]) -> str:
        """Return the Python that selects the entry at this position, such as [2, 0]."""
        if not position:
            return ""
        return f"[{', '.join(map(str, position))}]"


class MatrixForm(Form):
    """The form of an `np.matrix`."""

    def wrap(self, values: Array) -> Any:
        return values.view(np.matrix)


class PandasForm(Form):
    """The form of a Series or a DataFrame."""

    def __init__(self, given: Any) -> None:
        self._type = type(given)
        self._axes = list(given.axes)
        self._keywords = {}
        if given.ndim == 1:
            self._keywords["name"] = given.name

    def wrap(self, values: Array) -> Any:
        return self._type(values, *self._axes, copy=False, **self._keywords)

    def aligned(self, value: Any, name: str) -> Any:
        if not _is_pandas(value) or value.ndim != len(self._axes):
            return value
        for axis, wanted in enumerate(self._axes):
            if _must_reorder(value.axes[axis], wanted, name):
                value = value.reindex(wanted, axis=axis)
        return value

    def entry_name(self, position: tuple[Any, ...]) -> str:
        labels = (ascii(axis.tolist()[k]) for axis, k in zip(self._axes, position, strict=True))
        return f".loc[{', '.join(labels)}]"


class XarrayForm(Form):
    """The form of an xarray DataArray."""

    def __init__(self, given: Any) -> None:
        self._template = given.copy(deep=False, data=np.broadcast_to(0.0, given.shape))

    def wrap(self, values: Array) -> Any:
        return self._template.copy(deep=False, data=np.asarray(values))

    def aligned(self, value: Any, name: str) -> Any:
        if not _is_xarray(value):
            return value
        template = self._template
        if not set(value.dims) <= set(template.dims):
            raise ValueError(f"{name} has the dimensions {value.dims}, but x has {template.dims}")
        for dim, wanted in template.indexes.items():
            if dim in value.dims and dim in value.indexes and _must_reorder(value.indexes[dim], wanted, name):
                value = value.isel({dim: value.indexes[dim].get_indexer(wanted)})
        missing = [dim for dim in template.dims if dim not in value.dims]  # which a hint may leave out
        return value.expand_dims(missing).transpose(*template.dims)


BARE = Form()


def form_of(array: Any) -> Form:
    """Return the form of one array of a user's."""
    if isinstance(array, np.matrix):
        return MatrixForm()
    if _is_pandas(array):
        return PandasForm(array)
    if _is_xarray(array):
        return XarrayForm(array)
    return BARE


def has_form(array: Any) -> bool:
    """Tell whether this is an `np.matrix`, or an array of pandas or xarray."""
    return isinstance(array, np.matrix) or _is_pandas(array) or _is_xarray(array)


def bare_values(array: Any) -> Any:
    """Convert pandas' nullable numbers, which NumPy would take for objects, to floats. Leave all else."""
    if _is_pandas(array) and np.asarray(array).dtype == object:
        return array.astype(float)
    return array


def _is_pandas(array: Any) -> bool:
    return hasattr(array, "axes") and hasattr(array, "reindex")


def _is_xarray(array: Any) -> bool:
    return hasattr(array, "dims") and hasattr(array, "coords") and hasattr(array, "shape")


def _must_reorder(found: Any, wanted: Any, name: str) -> bool:
    """Tell whether one index has the labels of the other in another order. Other labels are an error."""
    if found.equals(wanted) or len(found) != len(wanted):  # another length is a wrong shape
        return False
    strays = found[~found.isin(wanted)]
    if found.is_unique and not len(strays):
        return True
    if _merely_numbered(found) or _merely_numbered(wanted):
        return False
    cause = "repeated labels in another order"
    if len(strays):
        cause = f"the label {strays[0]!r}, which x lacks"
    raise ValueError(f"{name} has {cause}. Give it the labels of x, or none")


def _merely_numbered(index: Any) -> bool:
    """Tell whether the labels are 0, 1, 2 and so on, which pandas gives to an array that has none."""
    return index.tolist() == list(range(len(index)))
