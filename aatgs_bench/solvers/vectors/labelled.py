"""Arrays whose operators are not NumPy's: those of pandas and xarray, and `np.matrix`.

They add by label, or multiply as matrices. So a function that was written for one must be given that type,
and its result must be put in the order of x0's labels. Neither pandas nor xarray is imported here.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import Any, NamedTuple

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


class _Axis(NamedTuple):
    """One axis of an array of pandas or xarray. Either field may be None."""

    name: Any
    labels: Any  # a pandas Index


class LabelledForm(Form):
    """The form of an array whose axes have names or labels.

    One rule aligns every result and hint with it, from either library: each of the value's axes is matched
    with one of x's, and is then put in the order of that axis's labels.
    """

    def __init__(self, given: Any) -> None:
        self._axes = _axes_of(given)
        self._is_xarray = _is_xarray(given)

    def aligned(self, value: Any, name: str) -> Any:
        found = _axes_of(value)
        if not found:
            return value
        places = self._places(value, found, name)
        if places is None:
            return value
        array = np.asarray(bare_values(value))
        for k, (axis, place) in enumerate(zip(found, places, strict=True)):
            wanted = self._axes[place].labels
            if _must_reorder(axis.labels, wanted, name):
                array = array.take(axis.labels.get_indexer(wanted), axis=k)
        missing = [k for k in range(len(self._axes)) if k not in places]  # which a hint may leave out
        return np.expand_dims(array.transpose(np.argsort(places)), missing)

    def _places(self, value: Any, found: list[_Axis], name: str) -> Sequence[int] | None:
        """Return the axis of x that each of the value's stands for, or None if the value has too many."""
        names = [axis.name for axis in self._axes]
        found_names = [axis.name for axis in found]
        if self._is_xarray or _is_xarray(value):  # pandas itself takes no notice of an axis's name
            places = [names.index(each) for each in dict.fromkeys(found_names) if each in names]
            if len(places) == len(found):
                return places
        if self._is_xarray and _is_xarray(value):
            raise ValueError(f"{name} has the dimensions {tuple(found_names)}, but x has {tuple(names)}")
        if len(found) > len(names):
            return None

        def matches(places: Sequence[int]) -> int:
            return sum(_have_same_labels(axis, self._axes[k]) for axis, k in zip(found, places, strict=True))

        # The last axes are meant, as in NumPy, unless the labels match others better.
        last = range(len(names) - len(found), len(names))
        return max(last, *permutations(range(len(names)), len(found)), key=matches)


class PandasForm(LabelledForm):
    """The form of a Series or a DataFrame."""

    def __init__(self, given: Any) -> None:
        super().__init__(given)
        self._type = type(given)
        self._attrs = given.attrs
        self._keywords = {}
        if given.ndim == 1:
            self._keywords["name"] = given.name

    def wrap(self, values: Array) -> Any:
        wrapped = self._type(values, *(axis.labels for axis in self._axes), copy=False, **self._keywords)
        wrapped.attrs = self._attrs
        return wrapped

    def entry_name(self, position: tuple[Any, ...]) -> str:
        labels = (ascii(axis.labels.tolist()[k]) for axis, k in zip(self._axes, position, strict=True))
        return f".loc[{', '.join(labels)}]"


class XarrayForm(LabelledForm):
    """The form of an xarray DataArray or Variable."""

    def __init__(self, given: Any) -> None:
        super().__init__(given)
        self._template = given.copy(deep=False, data=np.broadcast_to(0.0, given.shape))

    def wrap(self, values: Array) -> Any:
        return self._template.copy(deep=False, data=np.asarray(values))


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
    return hasattr(array, "dims") and hasattr(array, "isel") and hasattr(array, "shape")


def _axes_of(array: Any) -> list[_Axis]:
    """Return the axes of an array of pandas or xarray. Any other value has none."""
    if _is_pandas(array):
        return [_Axis(index.name, index) for index in array.axes]
    if _is_xarray(array):
        indexes = getattr(array, "indexes", {})  # a Variable has none
        return [_Axis(dim, indexes.get(dim)) for dim in array.dims]
    return []


def _have_same_labels(found: _Axis, wanted: _Axis) -> bool:
    """Tell whether two axes have the same labels, in any order, and these are more than a numbering."""
    if found.labels is None or wanted.labels is None or _merely_numbered(found.labels):
        return False
    if found.labels.equals(wanted.labels):
        return True
    return len(found.labels) == len(wanted.labels) and found.labels.isin(wanted.labels).all()


def _must_reorder(found: Any, wanted: Any, name: str) -> bool:
    """Tell whether one index has the labels of the other in another order. Other labels are an error."""
    if found is None or wanted is None or found.equals(wanted):
        return False
    strays = found[~found.isin(wanted)]
    missing = wanted[~wanted.isin(found)]
    if found.is_unique and len(found) == len(wanted) and not len(strays):
        return True
    if _merely_numbered(found) or _merely_numbered(wanted):
        return False
    if len(strays):
        cause = f"has the label {strays[0]!r}, which x lacks"
    elif len(missing):
        cause = f"lacks the label {missing[0]!r}, which x has"
    else:
        cause = "has repeated labels in another order"
    raise ValueError(f"{name} {cause}. Give it the labels of x, or none")


def _merely_numbered(index: Any) -> bool:
    """Tell whether the labels are 0, 1, 2 and so on, which pandas gives to an array that has none."""
    return index.dtype.kind in "iuf" and np.array_equal(index, np.arange(len(index)))
