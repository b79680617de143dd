"""Every case by name. It loads much of SciPy, so it is imported only when a case is asked for."""

from . import alternating, em, held_out, large, linear_maps, physics, proximal

_MODULES = (em, alternating, proximal, physics, linear_maps, held_out, large)
#: The family of each case.
CASES = {case: family for module in _MODULES for family in module.FAMILIES for case in family.cases}
