"""What the user has said of the problem, checked and spread over the entries of the flat vector."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..._types import Bounds, Vector
from ...errors import ParameterError
from .. import checks
from ..vectors.arrays import namespace
from ..vectors.layout import Layout
from ..vectors.ranks import Ranks


class Hints(NamedTuple):
    """The arguments of `solve` that describe the problem, as the user gave them."""

    scale: Any = None
    bounds: Any = None
    positive: Any = False
    objective: Callable[[Any], Any] | bool | None = None


def checked_positive(positive: Any, x0: Vector, layout: Layout, ranks: Ranks) -> Vector:
    """Return the entries whose logarithms are taken: True or False for all, or else a mask."""
    xp = namespace(x0)
    if isinstance(positive, Mapping | list | tuple) or getattr(positive, "ndim", 0) > 0:
        chosen = _mask(positive, layout, ranks)
    else:
        chosen = checks.flag("positive", positive)
    if chosen is False:
        return chosen
    if layout.has_complex:
        raise TypeError("positive=True needs real unknowns, but x0 or its residual is complex")
    negative = (x0 < 0) & chosen
    if xp.any(negative):
        entry = layout.entry_name(negative, "x0")
        raise ValueError(f"positive=True takes logarithms, but x0 has a negative entry: {entry}")
    return chosen


def checked_scale(scale: Any, logarithms: Vector, layout: Layout) -> Vector:
    """Return the typical size of each entry. That of a logarithm is 1."""
    sizes = layout.spread(scale, "scale", 1.0)
    xp = namespace(sizes)
    bad = ~((sizes > 0) & (sizes < math.inf))
    if xp.any(bad):
        entry = layout.entry_name(bad)
        raise ValueError(f"scale must be positive and finite, but is not for {entry}. It is its typical size")
    if logarithms is False:
        return sizes
    return xp.where(logarithms, xp.ones_like(sizes), sizes)


def checked_bounds(bounds: Any, x0: Vector, layout: Layout) -> Bounds:
    """Return the lower and the upper bound of each entry."""
    if not isinstance(bounds, tuple | list) or len(bounds) != 2:
        raise TypeError("bounds must be (lower, upper), each of them None, a number or shaped like x0")
    if layout.has_complex:
        raise TypeError("bounds need real unknowns, but x0 or its residual is complex")
    xp = namespace(x0)
    lower = layout.spread(bounds[0], "the lower bound", -math.inf)
    upper = layout.spread(bounds[1], "the upper bound", math.inf)
    if not xp.all(lower <= upper):
        raise ValueError("bounds must be (lower, upper), with no NaN and no lower bound above its upper")
    inside = (lower <= x0) & (x0 <= upper)
    if not xp.all(inside):
        entry = layout.entry_name(~inside, "x0")
        raise ValueError(f"x0 is outside the bounds, at {entry}. Clip it, or widen them")
    return lower, upper


def _mask(positive: Any, layout: Layout, ranks: Ranks) -> Vector:
    chosen = layout.spread(positive, "positive", 0.0)
    xp = namespace(chosen)
    if xp.any((chosen != 0) & (chosen != 1)):
        raise ParameterError("positive", "True or False, or such values laid out like x", positive)
    some, others = ranks.total(bool(xp.any(chosen == 1)), bool(xp.any(chosen == 0)))
    if some and others:
        return chosen == 1
    return bool(some)
