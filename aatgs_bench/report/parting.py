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
from ..suite.storage.tabulate import COMPACT_BITS, EXACT_VALUES, compacted

MAX_UNPARTED_GAP = 1e-10  # histories with no wider gap have not parted
RECENT_EVALUATIONS = 10  # whose widest gap is what the next one may grow from
#: By how much a gap may grow in one step. Other BLAS kernels give up to 1e4 with AA and AATGS, but for one
#: run in thirty.
SMALL_JUMP = 1e5
LARGE_JUMP = 1e7
#: Between the first residuals of one problem, as a share of them. No method has amplified anything there.
MAX_START_GAP = 1e-6
MIN_ABRUPT_GAP = 50 * math.ulp(1.0)  # after equal values, a first gap this wide is no change of a last bit


class Jump(IntEnum):
    """How suddenly the gap between two histories has grown."""

    NONE = 0
    SMALL = 1
    LARGE = 2


class Parting(NamedTuple):
    """Where and how two histories part."""

    iteration: int | None  # at which they part or else end; None if there is nothing to compare
    is_identical: bool = False  # as far as both go
    has_parted: bool = False
    jump: Jump = Jump.NONE
    is_abrupt: bool = False  # whether they were identical up to a jump
    columns: tuple[str, ...] = ()  # the metrics that differ widely, though the residuals do not
    first_wide: float = math.inf  # the first iteration with a gap over MAX_START_GAP


def parting_of(old: Mapping[str, Array], new: Mapping[str, Array], compact: bool) -> Parting:
    """Find where and how two histories part.

    If either is `compact`, its later values have only three digits.
    """
    if not (old and new):
        return Parting(None)
    length = min(len(old["seconds"]), len(new["seconds"]))

    def gaps_in(column: str) -> tuple[Array, Array]:
        sides = [side.get(column, np.full(length, np.nan)).astype(float) for side in (old, new)]
        if compact:
            sides = [compacted(values) for values in sides]
        return _gaps(*(values[:length] for values in sides))

    gaps, relative = gaps_in("residual_norm")
    others = {name: gaps_in(name)[0] for name in {**old, **new} if name not in ("residual_norm", "seconds")}
    is_identical = not (gaps.any() or any(map(np.any, others.values())))
    equal = _first(gaps > 0)
    # A step's diagnostics already show the iterate that it leads to.
    columns = tuple(name for name, own in others.items() if (own[: equal - (equal < length)] > 1e-3).any())
    if equal:
        columns = tuple(name for name in columns if name != "restarted" or equal == length)
    else:
        columns = ()

    earlier = np.append(np.zeros(RECENT_EVALUATIONS), gaps[:-1])
    recent = sliding_window_view(earlier, RECENT_EVALUATIONS).max(axis=1)
    growth = gaps / np.maximum(recent, math.ulp(1.0))
    if compact and equal < EXACT_VALUES:  # the rounding to three digits makes jumps of its own
        growth[EXACT_VALUES:] *= relative[EXACT_VALUES:] > 2.0 ** (3 - COMPACT_BITS)
        growth[EXACT_VALUES:] *= relative[EXACT_VALUES - 1 : -1] == 0
    is_abrupt = 1 < equal < length and bool(
        gaps[equal] > MIN_ABRUPT_GAP and relative[equal] > MAX_UNPARTED_GAP
    )
    jump = Jump.NONE
    if is_abrupt or growth.max() > SMALL_JUMP:
        jump = Jump.SMALL
    if growth.max() > LARGE_JUMP or (is_abrupt and relative[equal] > 1e-3):
        jump = Jump.LARGE
    if is_abrupt:
        first = equal
    else:
        first = _first((gaps > MAX_UNPARTED_GAP) | (growth > SMALL_JUMP))
    first_wide = min(np.flatnonzero(gaps > MAX_START_GAP).tolist(), default=math.inf)
    return Parting(first, is_identical, first < length, jump, is_abrupt, columns, first_wide)


def _first(flags: Array) -> int:
    """Return the index of the first flag that is true, or else their number."""
    return int(np.argmax(np.append(flags, True)))


@np.errstate(all="ignore")
def _gaps(a: Array, b: Array) -> tuple[Array, Array]:
    """Return the gaps as shares of the largest value so far, and of the values themselves.

    NaN equals only NaN.
    """
    sizes = np.maximum(abs(a), abs(b))
    same = (a == b) | (np.isnan(a) & np.isnan(b))
    largest = np.maximum.accumulate(np.nan_to_num(sizes, posinf=0.0))
    gaps, relative = (np.nan_to_num(abs(a - b) / each, nan=1.0, posinf=1.0) for each in (largest, sizes))
    return np.where(same, 0.0, gaps), np.where(same, 0.0, relative)
