"""Does the step change a positive entry much more than the plain step does? Then it is shortened.

One extrapolation may shrink a weight or a variance a hundredfold, and EM then ends at another optimum.
This trust region, in relative changes and centred on the plain step, is ours.
"""

import math
from collections.abc import Callable

import numpy as np

from ..._types import Array, Vector
from ..constraints.bounds import Constraints
from ..engines.jit import kernel
from ..engines.threads import spread
from ..step import Point, Probe, Step
from ..vectors.arrays import WritesInPlace, copy, namespace
from ..window import Window

FACTOR = 1.25  # from the plain step's value
SMALL = 1e-4  # an entry under this share of the largest counts as that large
MAX_SHORTENED, LARGE = 40, 0.1  # after so many shortened steps it is this share: some entries do tend to 0
STRAIGHT = 0.02  # a second difference of f, as a share of the first, that counts as none
CROSSINGS = 6  # steps in a row that would take an entry below 0, after which it may fall as fast as it will


class TrustRegion(WritesInPlace):
    """It watches the entries that have been positive from the start. A linear map has no use for it.

    `probe` evaluates f off the run's path, where that is possible.
    """

    def __init__(
        self, window: Window, constraints: Constraints, positive: Vector, probe: Probe | None
    ) -> None:
        self._window = window
        self._constraints = constraints
        self._probe = probe
        self._watched: Vector = positive
        self._shortened = 0
        self._crossings: Vector = namespace(positive).zeros_like(positive, dtype=namespace(positive).int8)

    def shortened(
        self, point: Point, step: Step, beta: float, expanded: bool, confine: Callable[[Step], Step]
    ) -> Step:
        """An `expanded` Picard step may grow an entry freely, to get away from a root near 0."""
        if self._watched is None:
            return step
        space = self._window.space
        small = SMALL if self._shortened < MAX_SHORTENED else LARGE
        negligible = (1 - 1 / FACTOR) * small * point.x_norm / math.sqrt(space.unknowns)
        plain_norm = abs(beta) * point.residual_norm
        # A step that is shorter than the plain one damps it, and is no leap.
        if not max(plain_norm, negligible - plain_norm) < step.step_norm < math.inf:
            return step
        plain = self._constraints.plain(point, beta, own=False)
        floor, growth = small * space.largest(plain), 0.0 if expanded else 1.0
        worst = self._greatest_change(point.x, plain, step.x, floor, growth) / (FACTOR - 1)
        if not worst > 1:
            return step
        x_next = copy(step.x) if self._probe else step.x  # in place, since a new long vector is slow to make
        x_next -= plain
        x_next /= worst
        x_next += plain
        if self._probe and self._is_straight(point, confine(self._window.go(point.x, x_next, step.kind)).x):
            self._watched = None
            x_next = step.x
        self._shortened += 1
        return self._window.go(point.x, x_next, step.kind, step.restarts)

    def _is_straight(self, point: Point, x_next: Vector) -> bool:
        """Whether f is, along the first step that would be shortened."""
        probe, norm = self._probe, self._window.space.norm
        self._probe = None
        if probe is None:
            return False
        end = probe(x_next)
        middle = probe((point.x + end.x) / 2)
        return norm(2 * middle.f - point.f - end.f) <= STRAIGHT * norm(end.f - point.f)

    def _greatest_change(
        self, x: Vector, plain: Vector, x_next: Vector, floor: float, growth: float
    ) -> float:
        """Of a watched entry, relative to the plain step's value, or to the `floor` if that is more.

        An entry that keeps crossing 0 may tend to it, and is released. Its sign is kept by another rule.
        """
        xp, space = namespace(x), self._window.space
        if space.is_compiled:
            arguments = x, plain, x_next, self._watched, self._crossings, floor, growth
            return spread(_greatest_change, x.size, np.zeros(0), arguments)
        lead, watched = x_next - plain, self._watched & (plain > 0)
        self._crossings = xp.astype(watched & (x_next < 0.0) & (plain < x), xp.int8) * (self._crossings + 1)
        self._watched = watched & (self._crossings < CROSSINGS)
        change = xp.maximum(-FACTOR * lead, growth * lead) / xp.maximum(plain, floor)
        return space.largest(xp.where(self._watched, change, 0.0))


@kernel
def _greatest_change(
    start: int, stop: int, _: Array, x: Array, plain: Array, x_next: Array, watched: Array, crossings: Array,
    floor: float, growth: float,
) -> float:  # fmt: skip
    """The same in one pass. Numbers that are not negative have the order of their bits, which vectorises."""
    x, plain, x_next = x[start:stop], plain[start:stop], x_next[start:stop]
    watched, crossings, worst = watched[start:stop], crossings[start:stop], np.int64(0)
    for k in range(x.size):
        lead, is_watched = x_next[k] - plain[k], watched[k] & (plain[k] > 0)
        count = (is_watched & (x_next[k] < 0) & (plain[k] < x[k])) * (crossings[k] + 1)
        crossings[k], watched[k] = count, is_watched & (count < CROSSINGS)
        change = max(-FACTOR * lead, growth * lead) / max(plain[k], floor)
        worst = max(worst, np.float64(change if watched[k] else 0.0).view(np.int64))
    return np.int64(worst).view(np.float64)
