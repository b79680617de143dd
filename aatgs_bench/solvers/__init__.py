"""The methods and the one loop that drives them. Nothing here knows of files or plots.

`driver` is the loop, and the place to start. `step` says who owns which vector.
"""

from .api import solve, solve_fixed_point
from .auto.method import Auto
from .methods.aa import AA
from .methods.aatgs import AATGS
from .methods.accelerator import Accelerator, Method
from .methods.energy_tgs import EnergyTGS
from .methods.fixed_point import FixedPoint
from .minimization import minimize
from .result import Iterate, Result, Status
from .reuse import Reuse

__all__ = [
    "AA",
    "AATGS",
    "Accelerator",
    "Auto",
    "EnergyTGS",
    "FixedPoint",
    "Iterate",
    "Method",
    "Result",
    "Reuse",
    "Status",
    "minimize",
    "solve",
    "solve_fixed_point",
]
