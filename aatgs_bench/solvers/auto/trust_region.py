"""Does the step change a positive entry much more than the plain step does? Then it is shortened.

One extrapolation may shrink a weight or a variance a hundredfold, and EM then ends at another optimum.
This trust region, in relative changes and centred on the plain step, is ours.
"""

import math

from ..._types import Vector
from ..constraints.bounds import Constraints
from ..step import Point, Probe, Step
from ..vectors.arrays import namespace
from ..window import Window

FACTOR = 1.25  # from the plain step's value
SMALL = 1e-4  # an entry under this share of the largest counts as that large
MAX_SHORTENED, LARGE = 40, 0.1  # after so many shortened steps it is this share: some entries do tend to 0
STRAIGHT = 0.02  # a second difference of f, as a share of the first, that counts as none
CROSSINGS = 6  # steps in a row that would take an entry below 0, after which it may fall as fast as it will


class TrustRegion:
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
        self._crossings: Vector = 0  # of each entry, in a row

    def shortened(self, point: Point, step: Step, beta: float, expanded: bool) -> Step:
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
        plain = self._constraints.plain(point, beta)
        xp, lead = namespace(plain), step.x - plain
        self._watched = self._watched & (plain > 0)
        self._release_crossing(point, plain, step)
        sizes = xp.maximum(plain, small * space.largest(plain))
        change = xp.maximum(-FACTOR * lead, 0.0 if expanded else lead)
        worst = space.largest(xp.where(self._watched, change / sizes, 0.0)) / (FACTOR - 1)
        if not worst > 1:
            return step
        x_next = plain + lead / worst
        if self._is_straight(point, plain, x_next):
            self._watched = None
            return step
        self._shortened += 1
        return self._window.go(point.x, x_next, step.kind, step.restarts)

    def _is_straight(self, point: Point, plain: Vector, x_next: Vector) -> bool:
        """Whether f is, along the first step that would be shortened."""
        probe, norm = self._probe, self._window.space.norm
        self._probe = None
        if probe is None:
            return False
        end = probe(plain, x_next)
        middle = probe(plain, (point.x + end.x) / 2)
        return norm(2 * middle.f - point.f - end.f) <= STRAIGHT * norm(end.f - point.f)

    def _release_crossing(self, point: Point, plain: Vector, step: Step) -> None:
        """An entry may tend to 0, or be on its way through it. Its sign is kept by another rule."""
        xp, crosses = namespace(plain), self._watched & (step.x < 0.0) & (plain < point.x)
        if not self._window.space.anywhere(crosses):
            self._crossings = 0
            return
        self._crossings = xp.astype(crosses, xp.int8) * (self._crossings + 1)
        self._watched = self._watched & (self._crossings < CROSSINGS)
