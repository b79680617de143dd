"""Anderson acceleration with truncated Gram-Schmidt, and a benchmark suite around it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"
__all__ = [
    "AA",
    "AATGS",
    "Auto",
    "FixedPoint",
    "Iterate",
    "Problem",
    "Result",
    "Reuse",
    "Status",
    "solve",
    "solve_fixed_point",
]

if TYPE_CHECKING:
    from .problems.problem import Problem
    from .solvers import AA, AATGS, Auto, FixedPoint, Iterate, Result, Reuse, Status, solve, solve_fixed_point


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `aatgs-bench --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(".problems.problem" if name == "Problem" else ".solvers", __name__)
    globals()[name] = getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
