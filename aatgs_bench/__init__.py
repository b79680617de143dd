"""Anderson acceleration with truncated Gram-Schmidt, and a benchmark suite around it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

__all__ = [
    "AA",
    "AATGS",
    "Accelerator",
    "Auto",
    "Comparison",
    "EnergyTGS",
    "FixedPoint",
    "Iterate",
    "Problem",
    "Result",
    "Reuse",
    "Status",
    "build_problem",
    "compare",
    "load_results",
    "minimize",
    "solve",
    "solve_fixed_point",
]
_HOMES = {
    "Problem": ".problems.problem",
    **dict.fromkeys(("Comparison", "build_problem", "compare", "load_results"), ".api"),
}

if TYPE_CHECKING:
    from .api import Comparison, build_problem, compare, load_results
    from .problems.problem import Problem
    from .solvers import (
        AA,
        AATGS,
        Accelerator,
        Auto,
        EnergyTGS,
        FixedPoint,
        Iterate,
        Result,
        Reuse,
        Status,
        minimize,
        solve,
        solve_fixed_point,
    )


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `aatgs-bench --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_HOMES.get(name, ".solvers"), __name__)
    globals()[name] = getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
