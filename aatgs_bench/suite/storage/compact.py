"""Histories that take a fifth of the space, for configs with many long runs."""

import numpy as np

from ...solvers.vectors.arrays import Array

WHOLE = 100  # so many values stay as they are, and so does the last
BITS = 10  # of the others: three digits


def compacted(values: Array) -> Array:
    fractions, exponents = np.frexp(values[WHOLE:-1])
    short = values.astype(float)
    short[WHOLE:-1] = np.ldexp(np.trunc(np.ldexp(fractions, BITS)), exponents - BITS)
    return short
