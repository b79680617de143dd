"""The O(n) passes of a step. The methods decide what to compute, and an engine only does it."""

from typing import Literal

from .. import checks
from ..vectors.arrays import Vector, is_numpy
from .engine import Engine
from .portable import Portable

EngineName = Literal["portable", "compiled"]
#: NumPy vectors longer than this repay loading the compiled engine.
SHORT = 10_000


def check_name(parameter: str, value: object) -> str | None:
    return None if value is None else checks.choice(parameter, value, ("portable", "compiled"))


def new_engine(name: str | None, like: Vector) -> Engine:
    """The engine of that name, or by default the one that suits the vector's library and length."""
    if name == "compiled" and not is_numpy(like):
        raise ValueError('engine="compiled" takes NumPy arrays only. With xp, leave engine out')
    if name == "portable" or (name is None and not (is_numpy(like) and like.size > SHORT)):
        return Portable(like)
    from . import compiled, jit  # numba is slow to import

    # Interpreted, the kernels would take seconds a step.
    return Portable(like) if jit.disabled() else compiled.Compiled(like)
