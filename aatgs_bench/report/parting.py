"""How two histories of one run part.

Rounding has a signature: they agree to nearly all digits at first, and each gap grows from those before it.
A gap is a share of the largest value so far, since that sets the size of the rounding errors.
"""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._types import Array
from ..suite.storage.tabulate import BITS, WHOLE, compacted

ALIKE = 1e-10  # histories with no wider gap have not parted
RECENT = 10  # evaluations, whose widest gap is what the next one may grow from
#: By how much a gap may grow in one step. Other BLAS kernels give up to 1e4 with AA and AATGS, but for one
#: run in thirty.
SMALL_JUMP = 1e5
LARGE_JUMP = 1e7
#: Between the first residuals of one problem, as a share of them. No method has amplified anything there.
MAX_START_GAP = 1e-6
ABRUPT = 50 * math.ulp(1.0)  # after equal values, a first gap this wide is no change of a last bit


class Jump(IntEnum):
    NONE = 0
    SMALL = 1
    LARGE = 2


class Parting(NamedTuple):
    iteration: int | None  # at which they part or else end; None if there is nothing to compare
    is_identical: bool = False  # as far as both go
    has_parted: bool = False
    jump: Jump = Jump.NONE
    is_abrupt: bool = False  # whether they were identical up to a jump
    columns: tuple[str, ...] = ()  # the metrics that differ widely, though the residuals do not
    first_wide: float = math.inf  # the first iteration with a gap over MAX_START_GAP


def parting_of(old: Mapping[str, Array], new: Mapping[str, Array], compact: bool) -> Parting:
    """If either is `compact`, only three digits of its later values are known."""
    if not (old and new):
        return Parting(None)
    length = min(len(old["seconds"]), len(new["seconds"]))

    def gaps_in(column: str) -> tuple[Array, Array]:
        sides = (side.get(column, np.full(length, np.nan)).astype(float) for side in (old, new))
        return _gaps(*((compacted(values) if compact else values)[:length] for values in sides))

    gaps, relative = gaps_in("residual_norm")
    others = {name: gaps_in(name)[0] for name in {**old, **new} if name not in ("residual_norm", "seconds")}
    is_identical = not (gaps.any() or any(map(np.any, others.values())))
    equal = _first(gaps > 0)
    # A step's diagnostics already show the iterate that it leads to.
    columns = tuple(name for name, own in others.items() if (own[: equal - (equal < length)] > 1e-3).any())
    columns = tuple(name for name in columns if name != "restarted" or equal == length) if equal else ()

    recent = sliding_window_view(np.append(np.zeros(RECENT), gaps[:-1]), RECENT).max(axis=1)
    growth = gaps / np.maximum(recent, math.ulp(1.0))
    if compact and equal < WHOLE:  # the rounding to three digits makes jumps of its own
        growth[WHOLE:] *= relative[WHOLE:] > 2.0 ** (3 - BITS)
        growth[WHOLE:] *= relative[WHOLE - 1 : -1] == 0
    is_abrupt = 1 < equal < length and bool(gaps[equal] > ABRUPT and relative[equal] > ALIKE)
    jump = Jump.NONE
    if is_abrupt or growth.max() > SMALL_JUMP:
        jump = Jump.SMALL
    if growth.max() > LARGE_JUMP or (is_abrupt and relative[equal] > 1e-3):
        jump = Jump.LARGE
    first = equal if is_abrupt else _first((gaps > ALIKE) | (growth > SMALL_JUMP))
    first_wide = min(np.flatnonzero(gaps > MAX_START_GAP).tolist(), default=math.inf)
    return Parting(first, is_identical, first < length, jump, is_abrupt, columns, first_wide)


def _first(flags: Array) -> int:
    """The index of the first that is true, or else their number."""
    return int(np.argmax(np.append(flags, True)))


@np.errstate(all="ignore")
def _gaps(a: Array, b: Array) -> tuple[Array, Array]:
    """As shares of the largest value so far, and of the values themselves. NaN equals only NaN."""
    sizes = np.maximum(abs(a), abs(b))
    same = (a == b) | (np.isnan(a) & np.isnan(b))
    largest = np.maximum.accumulate(np.nan_to_num(sizes, posinf=0.0))
    gaps, relative = (np.nan_to_num(abs(a - b) / each, nan=1.0, posinf=1.0) for each in (largest, sizes))
    return np.where(same, 0.0, gaps), np.where(same, 0.0, relative)
