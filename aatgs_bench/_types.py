"""The type aliases that every layer uses."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
#: A one-dimensional array of the library that the iteration works in.
Vector = Any
#: The lower and the upper one.
Bounds = tuple[Vector, Vector]
#: Floats or complex numbers. For so few, a list is quicker than an array.
Numbers = list[Any]
