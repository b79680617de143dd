"""Has each entry converged? A norm cannot see a trace species beside a bulk flow."""

import math
from collections.abc import Iterator

from ..._types import Vector
from ..step import Point
from ..vectors.arrays import MAX_PART_LENGTH, entrywise, namespace, scattered
from ..vectors.peaks import Peaks
from .accuracy import EVALUATION_ERROR, FLOOR_ERROR, MIN_SIGNAL
from .probes import NEAR, second_difference
from .state import Accurate, IterationState, Objection, Verdict

TOLERANCE = 1e-7  # for |f_i|, as a share of the entry's size
PEAK_SHARE = 0.1  # of its greatest size, that a map's entry counts as however small it has become
MAX_DISTANCE = 1e-4  # of the typical entry of x, from the zero of an equation
MAX_LAG = 1e3  # tolerances, within which an entry may settle with the others
NOISE_PROBES = 3


def entry_tolerance(eps: float) -> float:
    """Return the |f_i| that passes, as a share of the entry's size."""
    return max(TOLERANCE, FLOOR_ERROR * eps)


class EntrywiseTest:
    """Objects if some |f_i| is not small beside the size of its own entry.

    For a map that is the size of x_i. Otherwise it is that of f_i, or of the terms in it. The |f_i| below
    `floors` pass whatever the sizes: they are noise, or have passed in other units.
    """

    def __init__(self, state: IterationState, floors: Vector) -> None:
        self._state = state
        self._eps = state.eps
        self._is_map = state.is_map
        self._tolerance = entry_tolerance(state.eps)
        self._start_norm = state.start.residual_norm
        if state.is_map:
            self._peaks = Peaks(state.start.x)
        else:
            self._peaks = Peaks(state.start.f)
        signed = state.evaluator.signed
        if floors is None and not isinstance(signed, bool):  # a logarithm's error is a relative one
            floors = self._tolerance * namespace(signed).astype(~signed, state.start.x.dtype)
        self._floors = floors
        self._ceilings: Vector = None
        self._excess = math.inf
        self._worst: Vector = 0  # the index of the entry that is furthest from passing, or a mask of several
        self._next_sample = state.evaluations + 1

    def follow(self, point: Point) -> None:
        """Note the sizes of the entries, at ever longer intervals."""
        state = self._state
        count = len(state.history.norms)
        if count < self._next_sample:
            return
        if point is not state.history.best and not state.trajectory.step.on_path:  # it may be wild
            return
        self._next_sample = count + count // 4 + 1
        if point.x.shape[0] > MAX_PART_LENGTH:
            self._next_sample = 4 * count - 1
        if point.residual_norm <= self._start_norm or (self._is_map and count == 2):
            self._peaks.note(point.f)  # for a map, it stands for the size after a plain step
            if self._is_map:
                self._peaks.note(point.x)

    def objection(self, candidate: Verdict) -> Verdict | None:
        """Probes are spent only on an entry that is far off, or gets no nearer."""
        point = candidate.point
        if candidate.reason is Accurate.AT_ZERO:
            return None
        can_go_on = candidate.reason is not Accurate.AT_FLOOR and not self._state.trajectory.is_stuck
        before = self._excess
        for _ in self._floors_raised(point):
            self._excess = self._greatest_excess(point)
            if self._excess <= 1:
                if self._is_near_each_zero(point):
                    return None
                break
            if can_go_on and self._excess < min(before, MAX_LAG):
                return Verdict(Objection.UNSETTLED, point)
        tolerances = self._tolerances(point)
        if self._ceilings is not None:
            tolerances = namespace(tolerances).minimum(tolerances, self._ceilings)
        return Verdict(Objection.UNSCALED, point, tolerances)

    def unmet(self) -> str:
        entry = self._state.evaluator.entry_name(self._worst)
        return f"{entry} is small beside the others, and has not converged"

    def _tolerances(self, point: Point) -> Vector:
        """Return the |f_i| that would pass."""
        xp = namespace(point.x)
        whole = self._start_norm
        if self._is_map:
            whole = point.x_norm
        # Far below the rounding of the whole, a tail would take ever more steps to settle.
        negligible = max(self._eps**1.5 * whole, self._state.space.tiny)

        def limits(peaks: Vector, x: Vector, floors: Vector = None) -> Vector:
            if self._is_map:
                sizes = xp.maximum(PEAK_SHARE * peaks, abs(x))
            else:
                sizes = peaks / PEAK_SHARE
            limit = self._tolerance * sizes + negligible
            if floors is None:
                return limit
            return xp.maximum(limit, floors)

        if self._floors is None:
            tolerances = self._peaks.entrywise(limits, point.x)
        else:
            tolerances = self._peaks.entrywise(limits, point.x, self._floors)
        return self._state.evaluator.layout.paired_maximum(tolerances)

    def _greatest_excess(self, point: Point) -> float:
        """Return the largest |f_i|, in units of what would pass."""
        excess = entrywise(lambda f, limits: abs(f) / limits, point.f, self._tolerances(point))
        if excess.shape[0]:
            self._worst = int(namespace(excess).argmax(excess))
        return self._state.space.largest(excess)

    def _is_near_each_zero(self, point: Point) -> bool:
        """Tell whether each equation is near its zero, by the slope of the last step or else of a probe.

        An equation that was vast at a far start may be small beside that, and yet far from its zero.
        """
        state = self._state
        xp = namespace(point.x)
        if self._is_map or not (state.evaluator.rescaling or state.start.x_norm > 2 * point.x_norm > 0):
            return True
        share = state.trajectory.step.step_norm / point.x_norm

        def is_far(f: Vector, before: Vector) -> Vector:
            return share * abs(f) > MAX_DISTANCE * abs(f - before)

        is_recent = 0 < share < NEAR and point is state.history.last
        if is_recent and not state.space.anywhere(entrywise(is_far, point.f, state.window.engine.f_old)):
            return True
        typical = point.x_norm / math.sqrt(state.space.unknowns)
        other = state.probe(point.x, point.x + MAX_DISTANCE * typical * scattered(point.x, 0))
        sizes = entrywise(lambda f, other: abs(other - f) / MAX_DISTANCE, point.f, other.f)
        floor = self._eps**1.5 * state.space.largest(sizes)
        far = entrywise(lambda f, sizes: abs(f) > MAX_DISTANCE * sizes + floor, point.f, sizes)
        if not state.space.anywhere(far):
            return True
        self._worst = far
        self._ceilings = xp.where(far, self._tolerance * xp.maximum(sizes, abs(point.f)), math.inf)
        return False

    def _floors_raised(self, point: Point) -> Iterator[None]:
        """Yield at once, and then each time that probes have shown more of f to be noise."""
        yield
        if self._is_map:
            noise = self._noise_of_map(point)
        else:
            noise = self._noise_of_equations(point)
        for floors in noise:
            if self._floors is None:
                self._floors = entrywise(_raised, floors)
            else:
                self._floors = entrywise(_raised, floors, self._floors)
            del floors  # a long vector, which the next probe has no use for
            yield

    def _noise_of_map(self, point: Point) -> Iterator[Vector]:
        """Change x in its last digits. That changes every rounding error, and nothing else that matters."""
        strays = self._strays(point)
        if strays is not None:
            yield namespace(strays).where(strays, 2 * abs(point.f) + abs(point.x), 0.0)
        for k in range(1, NOISE_PROBES + 1):
            other = self._state.probe(point.x, point.x * (1 - k * self._eps**0.85)).f
            yield entrywise(lambda f, other: MIN_SIGNAL * abs(other - f), point.f, other)

    def _strays(self, point: Point) -> Vector | None:
        """Return the entries that began at 0, are lost in the rounding of the whole, and belong at 0.

        They do if g leaves them there when they are all put back.
        """
        state = self._state
        xp = namespace(point.x)
        fails = abs(point.f) > self._tolerances(point)
        strays = (state.evaluator.x0 == 0) & (abs(point.x) <= self._eps**0.75 * point.x_norm)
        for _ in range(NOISE_PROBES):
            if not state.space.anywhere(strays & fails):
                break
            is_fed = state.probe(point.x, xp.where(strays, xp.zeros_like(point.x), point.x)).f != 0
            if not state.space.anywhere(strays & is_fed):
                return strays
            strays = strays & ~is_fed
        return None

    def _noise_of_equations(self, point: Point) -> Iterator[Vector]:
        """Perturb each unknown in its sixth digit.

        The change of f_i shows the size of its terms. A second difference shows any noise.
        """
        state = self._state
        xp = namespace(point.x)
        share = self._tolerance / PEAK_SHARE
        seed = state.evaluations
        rounding = 2 * EVALUATION_ERROR * self._eps

        def probe(steps: int) -> Point:
            return state.probe(point.x, point.x + steps * (share * scattered(point.x, seed) * point.x))

        def is_bent(a: Vector, b: Vector, c: Vector) -> Vector:
            return ~(second_difference(a, b, c) <= rounding * abs(a))

        def noise(peaks: Vector, f: Vector, once: Vector, twice: Vector) -> Vector:
            # At a vast x, a wave that never reaches 0 looks like noise too.
            has_fallen = abs(f) <= peaks / MAX_LAG + MIN_SIGNAL * self._eps * self._start_norm
            changes_sign = (abs(once - f) >= abs(once + f)) | (abs(twice - f) >= abs(twice + f))
            return xp.where(has_fallen | changes_sign, MIN_SIGNAL * second_difference(f, once, twice), 0.0)

        once = probe(1)
        yield entrywise(lambda f, other: self._tolerance * (abs(other - f) / share), point.f, once.f)
        twice = probe(2)
        if state.space.anywhere(entrywise(is_bent, point.x, once.x, twice.x)):  # by a bound
            return
        once.x = None
        yield self._peaks.entrywise(noise, point.f, once.f, twice.f)


def _raised(floors: Vector, earlier: Vector = 0.0) -> Vector:
    return namespace(floors).where((earlier < floors) & (floors < math.inf), floors, earlier)
