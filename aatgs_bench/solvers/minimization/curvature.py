"""What differences of the gradient show around a point: a way down from a saddle, and rounding."""

import math

import numpy as np

from ..._types import Array
from .function import Function, Sample

PROBES = 8  # for negative curvature in any direction
MAX_UNMOVED_PROBES = 1000  # for it among the entries that have never moved
MIN_RELATIVE_CURVATURE = -1e-7  # as a share of the greatest. Symmetries of the objective give about 0
# Conjugate gradients cannot shrink the part of a residual that has negative curvature, and in a vector of
# normal entries that part begins at about 1. So a residual that gets this short has next to surely had none.
CLEAN_RESIDUAL = 1e-3
SHORTENINGS = 4  # tenfold each, of a probe that leaves the domain
LENGTHENINGS = 12  # fourfold each, of a probe that leads down
ROUNDING_REACH = 1000  # of a probe, in units of ε ‖x‖
ROUNDING_SHARE = 0.1  # of what that probe does to the gradient. At a kink the gradient is half of it or more


def way_down(
    function: Function, point: Sample, unmoved: Array, size: float, resolution: float
) -> Sample | None:
    """Return a lower point along a direction of negative curvature, or None if the probes meet none.

    A descent ends at a saddle when a symmetry of its start confines it, as the axis does for a straight strut
    under load. So the entries that have never moved are probed thoroughly, and all entries briefly.

    Args:
        function, point: Where to look.
        unmoved: A mask of those entries.
        size: A typical length of x. The probes go a small share of it.
        resolution: The least change of the objective that is more than rounding or noise.
    """
    searches = []
    if unmoved.any():
        searches.append((unmoved, MAX_UNMOVED_PROBES))
    if not unmoved.all():
        searches.append((np.ones_like(unmoved), PROBES))
    for entries, max_probes in searches:
        probe = _concave_probe(function, point, entries, function.eps**0.25 * size, max_probes)
        if probe and (lower := lowest_along(function, point, probe, resolution)):
            return lower
    return None


def lowest_along(function: Function, point: Sample, probe: Sample, resolution: float) -> Sample | None:
    """Go out along a probe until the objective rises. Return the lowest point, if it is measurably lower."""
    lowest = point
    for _ in range(LENGTHENINGS):
        if not probe.is_finite or probe.value > lowest.value + resolution:
            break
        if probe.value < lowest.value - resolution:
            lowest = probe
        probe = function(point.x + 4 * (probe.x - point.x))
    if lowest is point:
        return None
    return lowest


def is_rounding(function: Function, point: Sample, size: float) -> bool:
    """Tell whether the gradient is no more than the rounding of x alone would make it."""
    direction = _random_like(point.x)
    reach = ROUNDING_REACH * function.eps * size
    _, image = _product(function, point, direction / function.space.norm(direction), reach)
    return point.norm <= ROUNDING_SHARE * reach * function.space.norm(image)


def _concave_probe(
    function: Function, point: Sample, entries: Array, reach: float, max_probes: int
) -> Sample | None:
    """Look for negative curvature by conjugate gradients on Hp = r, for the Hessian H and a random r."""
    norm = function.space.norm
    residual = _random_like(point.x) * entries
    search = residual
    greatest = 0.0
    for _ in range(min(max_probes, 2 * int(entries.sum()))):
        direction = search / norm(search)
        probe, image = _product(function, point, direction, reach)
        curvature = float(direction @ image)
        if curvature < MIN_RELATIVE_CURVATURE * greatest:
            return _downhill_side(function, point, probe)
        if not 0 < curvature < math.inf:
            break
        greatest = max(greatest, curvature)
        last_length = norm(residual)
        residual = residual - float(direction @ residual) * (image / curvature) * entries
        if not norm(residual) > CLEAN_RESIDUAL:
            break
        search = residual + (norm(residual) / last_length) ** 2 * search

    # At a point of inflection, only one side curves down.
    probe, image = _product(function, point, -direction, reach)
    if float(-direction @ image) < MIN_RELATIVE_CURVATURE * greatest:
        return probe
    return None


def _downhill_side(function: Function, point: Sample, probe: Sample) -> Sample:
    """Return the probe or its mirror image, whichever the slope that is left at the point favours."""
    move = probe.x - point.x
    if float(move @ point.descent) >= 0:
        return probe
    mirror = function(point.x - move)
    if mirror.value < probe.value:
        return mirror
    return probe


def _product(function: Function, point: Sample, direction: Array, reach: float) -> tuple[Sample, Array]:
    """Return a probe along a unit vector, and the product of the Hessian with that vector."""
    probe = function(point.x + reach * direction)
    for _ in range(SHORTENINGS):
        if probe.is_finite:
            break
        reach /= 10
        probe = function(point.x + reach * direction)
    return probe, (point.descent - probe.descent) / reach


def _random_like(x: Array) -> Array:
    return np.random.default_rng(0).standard_normal(x.size).astype(x.dtype)
