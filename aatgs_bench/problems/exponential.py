"""An exp that vectorises. NumPy's does so only with AVX-512, and would be most of a Bratu solve."""

import math

import numpy as np

from ..jit import inlined, minus

_LN2_HEAD = math.ldexp(round(math.ldexp(math.log(2), 32)), -32)  # short, so that k times it is exact
_LN2_TAIL = -4.2009150726810846e-11
_TAYLOR = tuple(1 / math.factorial(degree) for degree in range(13, 0, -1))


@inlined
def exp(x: float) -> float:
    """e^x = 2^k e^r with |r| ≤ ln(2) / 2, to about a unit in the last place. It overflows from 709.5."""
    x = min(max(x, -708.0), 710.0)
    k = np.floor(x * (1 / math.log(2)) + 0.5)
    r = minus(minus(x, k * _LN2_HEAD), k * _LN2_TAIL)
    series = 0.0
    for coefficient in _TAYLOR:
        series = series * r + coefficient
    # Adding 2^52 leaves a whole number in a float's last bits, from where it moves to the exponent's.
    power = np.int64(np.float64(k + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
    return (1 + series * r) * power
