"""Does the step change a positive entry much more than the plain step does? Then it is shortened.

One extrapolation may shrink a weight or a variance a hundredfold, and EM then ends at another optimum.
This trust region, in relative changes and centred on the plain step, is ours.
"""

import math
from collections.abc import Callable

import numpy as np

from ..._types import Vector
from ..constraints.bounds import Constraints
from ..engines.safeguard_kernels import greatest_change
from ..engines.threads import spread
from ..step import Point, Probe, Step
from ..vectors.arrays import WritesInPlace, copy, namespace, smallest
from ..window import Window

MAX_FACTOR = 1.25  # between an entry and its value after the plain step
# An entry under a share of the largest counts as that large. After many shortened steps the share is raised,
# since some entries do tend to 0.
MIN_SHARE = 1e-4
LATE_MIN_SHARE = 0.1
MAX_EARLY_SHORTENINGS = 40
MAX_STRAIGHT_CURVATURE = 0.02  # a second difference of f, as a share of the first, that counts as none
MAX_CROSSINGS = 6  # steps in a row that would take an entry below 0. It may then fall as fast as it will


class TrustRegion(WritesInPlace):
    """Shortens steps for the sake of the entries that have been `positive` from the start.

    A linear map has no use for that, so it stops if f proves to be straight. To find out, it calls `probe`,
    which evaluates f off the run's path, or is None where that is not possible.
    """

    def __init__(
        self, window: Window, constraints: Constraints, positive: Vector, probe: Probe | None
    ) -> None:
        xp = namespace(positive)
        self._window = window
        self._constraints = constraints
        self._probe = probe
        self._watched: Vector = positive  # None once f has proved straight
        self._shortenings = 0
        self._crossings: Vector = xp.zeros_like(positive, dtype=xp.int8)

    @property
    def is_lifted(self) -> bool:
        """Whether f has proved straight."""
        return self._watched is None

    def shortened(
        self, point: Point, step: Step, beta: float, expanded: bool, confine: Callable[[Step], Step]
    ) -> Step:
        """Return the step, or else a shorter one that ends on the edge of the trust region.

        Args:
            expanded: Whether it is an expanded Picard step. That may grow an entry freely, to get away from
                a root near 0.
            confine: Brings a step within the bounds, so that f may be probed at its end.
        """
        if self._watched is None:
            return step
        space = self._window.space
        share = MIN_SHARE
        if self._shortenings >= MAX_EARLY_SHORTENINGS:
            share = LATE_MIN_SHARE
        negligible = (1 - 1 / MAX_FACTOR) * share * point.x_norm / math.sqrt(space.unknowns)
        plain_norm = abs(beta) * point.residual_norm
        # A step that is shorter than the plain one damps it, and is no leap.
        if not max(plain_norm, negligible - plain_norm) < step.step_norm < math.inf:
            return step
        plain = self._constraints.plain(point, beta, own=False)
        floor = share * space.largest(plain)
        rise_weight = float(not expanded)
        excess = self._greatest_change(point.x, plain, step.x, floor, rise_weight) / (MAX_FACTOR - 1)
        if not excess > 1:
            return step

        x_next = step.x  # it is changed in place, since a new long vector is slow to make
        if self._probe:  # which may yet show that the whole step will do
            x_next = copy(x_next)
        x_next -= plain
        x_next /= excess
        x_next += plain
        if self._probe and self._is_straight(point, confine(self._window.go(point.x, x_next, step.kind)).x):
            self._watched = None
            x_next = step.x
        self._shortenings += 1
        return self._window.go(point.x, x_next, step.kind, step.restarts)

    def _is_straight(self, point: Point, x_next: Vector) -> bool:
        """Tell whether f is linear along this step. It costs two evaluations, and is asked only once."""
        probe = self._probe
        assert probe
        self._probe = None
        end = probe(x_next)
        middle = probe((point.x + end.x) / 2)
        norm = self._window.space.norm
        return norm(2 * middle.f - point.f - end.f) <= MAX_STRAIGHT_CURVATURE * norm(end.f - point.f)

    def _greatest_change(
        self, x: Vector, plain: Vector, x_next: Vector, floor: float, rise_weight: float
    ) -> float:
        """Return the greatest change of a watched entry, relative to the plain step's value or to `floor`.

        A fall is weighted so that MAX_FACTOR - 1 is the limit in both directions. An entry that keeps
        crossing 0 may tend to it, and is released. Its sign is kept by another rule.
        """
        space = self._window.space
        if space.is_compiled:
            vectors = x, plain, x_next, self._watched, self._crossings
            numbers = floor, MAX_FACTOR, rise_weight, MAX_CROSSINGS
            return spread(greatest_change, x.size, np.zeros(0), vectors + numbers)
        xp = namespace(x)
        if smallest(plain) > 0 and smallest(x_next) >= 0:  # as usual, no entry crosses 0 or is released
            self._crossings = xp.zeros_like(self._crossings)
        else:
            watched = self._watched & (plain > 0)
            crosses = watched & (x_next < 0.0) & (plain < x)
            self._crossings = xp.astype(crosses, xp.int8) * (self._crossings + 1)
            self._watched = watched & (self._crossings < MAX_CROSSINGS)
        lead = x_next - plain
        change = xp.maximum(-MAX_FACTOR * lead, rise_weight * lead) / xp.maximum(plain, floor)
        return space.largest(xp.where(self._watched, change, 0.0))
