"""The O(n) passes of a step. The methods decide what to compute, and an engine only does it."""

from functools import cache
from typing import Literal

from ..._types import Vector
from .. import checks
from ..vectors.arrays import is_numpy
from . import compiled, jit
from .engine import Engine
from .inplace import InPlace
from .portable import Portable

EngineName = Literal["portable", "compiled"]
#: NumPy vectors longer than this repay loading the compiled engine.
SHORT = 10_000
ENGINE = checks.Option(checks.OneOf(("portable", "compiled")), optional=True)


def new_engine(name: str | None, like: Vector, length: float) -> Engine:
    """The engine of that name, or by default the one that suits the vector's library and a rank's length."""
    if not is_numpy(like):
        if name == "compiled":
            raise ValueError('engine="compiled" takes NumPy arrays only. With xp, leave engine out')
        return Portable(like)
    if name == "portable" or (name is None and (length <= SHORT or not _has_numba())):
        return InPlace(like)
    if not _has_numba():
        raise ValueError('engine="compiled" needs numba. Install it, or leave engine out')
    # Interpreted, the kernels would take seconds a step.
    return InPlace(like) if jit.disabled() else compiled.Compiled(like)


@cache
def _has_numba() -> bool:
    try:
        import numba  # noqa: F401 - slow, so it waits until a vector is long
    except ImportError:
        return False
    return True
