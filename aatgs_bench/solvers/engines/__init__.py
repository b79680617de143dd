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
MAX_SHORT_LENGTH = 10_000
ENGINE = checks.Option(checks.OneOf(("portable", "compiled")), optional=True)


def new_engine(name: str | None, like: Vector, length: float) -> Engine:
    """Return the engine of that name, or by default the one for the vector's library and a rank's length."""
    if not is_numpy(like):
        if name == "compiled":
            raise ValueError('engine="compiled" takes NumPy arrays only. With xp, leave engine out')
        return Portable(like)
    if name == "portable" or (name is None and (length <= MAX_SHORT_LENGTH or not _has_numba())):
        return InPlace(like)
    if not _has_numba():
        raise ValueError('engine="compiled" needs numba. Install it, or leave engine out')
    if jit.disabled():  # interpreted, the kernels would take seconds a step
        return InPlace(like)
    return compiled.Compiled(like)


@cache
def _has_numba() -> bool:
    try:
        import numba  # noqa: F401 - slow, so it waits until a vector is long
    except ImportError:
        return False
    return True
