"""The methods and the one loop that drives them. Nothing here knows of files or plots."""

from .loop.api import solve, solve_fixed_point
from .loop.result import Iterate, Result, Status
from .methods.aa import AA
from .methods.aatgs import AATGS
from .methods.accelerator import Accelerator, Method
from .methods.auto import Auto
from .methods.fixed_point import FixedPoint
from .methods.reuse import Reuse

__all__ = [
    "AA",
    "AATGS",
    "Accelerator",
    "Auto",
    "FixedPoint",
    "Iterate",
    "Method",
    "Result",
    "Reuse",
    "Status",
    "solve",
    "solve_fixed_point",
]
