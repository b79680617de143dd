"""Other people's methods, which a config names by their keys in `BASELINES`.

Each runs its own loop, as a user's solver may. It gets f and a flat start x, and whichever further arguments
it names. It has no stopping test and no result: `suite.running.referee` sees each evaluation of f, and ends
the run. A baseline returns only to give up.
"""

from collections.abc import Callable
from typing import Any

from . import scipy_solvers
from .acx import acx
from .adaptive_anderson import adaptive_anderson
from .anderson_type1 import anderson_type1
from .broyden import broyden
from .daarem import daarem
from .ngmres import ngmres
from .nltgcr import nltgcr
from .periodic_pulay import periodic_pulay
from .rre import rre
from .scs import scs
from .speedmapping import speedmapping
from .squarem import squarem

BASELINES: dict[str, Callable[..., Any]] = {
    "squarem": squarem,
    "daarem": daarem,
    "acx": acx,
    "speedmapping": speedmapping,
    "broyden": broyden,
    "anderson-type1": anderson_type1,
    "scs": scs,
    "adaptive-anderson": adaptive_anderson,
    "periodic-pulay": periodic_pulay,
    "ngmres": ngmres,
    "rre": rre,
    "nltgcr": nltgcr,
    "newton-krylov": scipy_solvers.newton_krylov,
    "df-sane": scipy_solvers.df_sane,
    "scipy-anderson": scipy_solvers.anderson,
    "hybr": scipy_solvers.hybr,
    "l-bfgs": scipy_solvers.l_bfgs,
    "gmres": scipy_solvers.gmres,
    "minres": scipy_solvers.minres,
}
#: Those that need f(x) = b - Ax.
LINEAR_ONLY = ("gmres", "minres")
