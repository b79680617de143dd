"""SciPy's root finders, with their defaults. Only their own stopping tests are put out of reach."""

import sys
import warnings
from typing import Any

from .._types import Array
from .common import Beta, Residual

_NEVER = {"f_tol": sys.float_info.min, "maxiter": sys.maxsize}


def newton_krylov(f: Residual, x: Array) -> None:
    """SciPy's newton_krylov: inexact Newton steps by LGMRES, with a line search."""
    _call("newton_krylov", f, x, **_NEVER)


def df_sane(f: Residual, x: Array, beta: Beta = 1.0) -> None:
    """SciPy's df-sane: a spectral residual method. Its first step is the plain one."""
    options = {"ftol": 0, "fatol": sys.float_info.min, "maxfev": sys.maxsize}
    _call("root", lambda x: -beta * f(x), x, method="df-sane", options=options)


def anderson(f: Residual, x: Array, beta: Beta = 1.0) -> None:
    """SciPy's anderson: a window of 5, regularised, with a line search."""
    _call("anderson", f, x, alpha=beta, **_NEVER)


def _call(name: str, f: Residual, x: Array, **options: Any) -> None:
    import scipy.optimize  # slow to import, and most configs do without

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of ill-conditioning, at every step
        getattr(scipy.optimize, name)(f, x, **options)
