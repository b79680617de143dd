"""The methods and the one loop that drives them. Nothing here knows of files or plots."""

from .aa import AA
from .aatgs import AATGS
from .accelerator import Accelerator, Method
from .api import solve, solve_fixed_point
from .auto import Auto
from .fixed_point import FixedPoint
from .result import Iterate, Result, Status

__all__ = [
    "AA",
    "AATGS",
    "Accelerator",
    "Auto",
    "FixedPoint",
    "Iterate",
    "Method",
    "Result",
    "Status",
    "solve",
    "solve_fixed_point",
]
