"""Comparisons from Python. These are the commands' own code, behind another door.

Each function imports what it needs when it runs, so that a program that only solves loads no Matplotlib.
"""

from .comparison import Comparison, load_results
from .running import build_problem, compare

__all__ = ["Comparison", "build_problem", "compare", "load_results"]
