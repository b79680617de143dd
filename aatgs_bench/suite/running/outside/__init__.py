"""Methods that run their own loop. Each is a function such as a user may write: see `referee`."""

from collections.abc import Callable
from typing import Any

from . import scipy_solvers
from .acx import acx
from .daarem import daarem
from .speedmapping import speedmapping
from .squarem import squarem

SOLVERS: dict[str, Callable[..., Any]] = {
    "squarem": squarem,
    "daarem": daarem,
    "acx": acx,
    "speedmapping": speedmapping,
    "newton-krylov": scipy_solvers.newton_krylov,
    "df-sane": scipy_solvers.df_sane,
    "scipy-anderson": scipy_solvers.anderson,
}
