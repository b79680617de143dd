"""Has each entry converged? A norm cannot see a trace species beside a bulk flow."""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial
from itertools import chain

import numpy as np

from ..._types import Vector
from ..step import Point, Probe
from ..vectors.arrays import PART, entrywise, is_numpy, namespace, scattered
from .accuracy import CLEAR, ROUGHLY, ROUNDING
from .probes import NEAR
from .state import IterationState

TOLERANCE = 1e-7  # for |f_i|, as a share of the entry's size
OF_PEAK = 0.1  # the share of its largest size that a map's entry counts as, however small it has become
DROPPED = 48  # bits of a double
FAR = 1e-4  # of ‖x‖, from the zero of an equation
NEARLY = 1e3  # tolerances, within which an entry may settle with the others


class RunningMaximum:
    """For a long NumPy vector it keeps the leading 16 bits of each, which are ordered as the sizes are."""

    def __init__(self, vector: Vector) -> None:
        self._packs = is_numpy(vector) and vector.shape[0] > PART
        self._kept = np.zeros(vector.shape, np.int16) if self._packs else abs(vector)
        if self._packs:
            self.note(vector)

    def note(self, vector: Vector) -> None:
        if not self._packs:
            self._kept = namespace(vector).maximum(self._kept, abs(vector))
            return
        self._kept = entrywise(lambda kept, part: np.maximum(kept, _packed(part)), self._kept, vector)

    def entrywise(self, function: Callable[..., Vector], *vectors: Vector) -> Vector:
        """function(the maxima, *vectors)."""
        if not self._packs:
            return function(self._kept, *vectors)
        return entrywise(lambda kept, *parts: function(_unpacked(kept), *parts), self._kept, *vectors)


def _packed(vector: Vector) -> Vector:
    return (abs(vector).astype(float, copy=False).view(np.int64) >> DROPPED).astype(np.int16)


def _unpacked(leading: Vector) -> Vector:
    return (leading.astype(np.int64) << DROPPED).view(float)


def _raised(floors: Vector, earlier: Vector = 0.0) -> Vector:
    return namespace(floors).where((earlier < floors) & (floors < math.inf), floors, earlier)


def entry_tolerance(eps: float) -> float:
    return max(TOLERANCE, ROUGHLY * eps)


class Settled(Enum):
    YES = auto()
    SOON = auto()
    ONLY_IF_RESCALED = auto()


class EntrywiseTest:
    """An entry's size is that of x_i for a map. Otherwise it is that of f_i, or of the terms in it.

    Attributes:
        worst: The index of the entry that is furthest from passing, or a mask of several.
    """

    def __init__(self, state: IterationState, probe: Probe, floors: Vector) -> None:
        self._state = state
        self._probe = probe
        self._eps = state.eps
        self._is_map = state.is_map
        self._tolerance = entry_tolerance(self._eps)
        self._start_norm = state.start.residual_norm
        self.peaks = RunningMaximum(state.start.x if self._is_map else state.start.f)
        if floors is None and not isinstance(state.signed, bool):  # a logarithm's error is a relative one
            floors = self._tolerance * namespace(state.x0).astype(~state.signed, state.x0.dtype)
        self._floors = floors  # what passes whatever the sizes: noise, and what passed in other units
        self._ceilings: Vector = None
        self._excess = math.inf
        self.worst: Vector = 0

    def note(self, point: Point) -> None:
        self.peaks.note(point.f)  # for a map, it stands for the size after a plain step
        if self._is_map:
            self.peaks.note(point.x)

    def settled(self, point: Point, can_go_on: bool) -> Settled:
        """The norm has passed. Probes are spent only on an entry that is far off, or gets no nearer."""
        before = self._excess
        for _ in self._floors_raised(point):
            self._excess = self._worst(point)
            if self._excess <= 1:
                return Settled.YES if self._is_near_each_zero(point) else Settled.ONLY_IF_RESCALED
            if can_go_on and self._excess < min(before, NEARLY):
                return Settled.SOON
        return Settled.ONLY_IF_RESCALED

    def tolerances(self, point: Point) -> Vector:
        """The |f_i| that would pass."""
        floors = () if self._floors is None else (self._floors,)
        limits = self.peaks.entrywise(partial(self._limits, point), point.x, *floors)
        return limits if self._ceilings is None else namespace(limits).minimum(limits, self._ceilings)

    def _is_near_each_zero(self, point: Point) -> bool:
        """An equation that was vast at a far start may be small beside that, and yet far from its zero.

        So each must be near it by a slope from here: that of the last step, or else of a probe.
        """
        state, xp = self._state, namespace(point.x)
        if self._is_map or not (state.rescaled or state.start.x_norm > 2 * point.x_norm > 0):
            return True
        share = state.step.step_norm / point.x_norm

        def is_far(f: Vector, before: Vector) -> Vector:
            return share * abs(f) > FAR * abs(f - before)

        is_recent = 0 < share < NEAR and point is state.last
        if is_recent and not state.space.anywhere(entrywise(is_far, point.f, state.window.engine.f_old)):
            return True
        typical = point.x_norm / math.sqrt(state.space.unknowns)
        other = self._probe(point.x, point.x + FAR * typical * scattered(point.x, 0))
        sizes = entrywise(lambda f, other: abs(other - f) / FAR, point.f, other.f)
        floor = self._eps**1.5 * state.space.largest(sizes)
        far = entrywise(lambda f, sizes: abs(f) > FAR * sizes + floor, point.f, sizes)
        if not state.space.anywhere(far):
            return True
        self.worst = far
        self._ceilings = xp.where(far, self._tolerance * xp.maximum(sizes, abs(point.f)), math.inf)
        return False

    def _limits(self, point: Point, peaks: Vector, x: Vector, floors: Vector = None) -> Vector:
        xp = namespace(peaks)
        sizes = xp.maximum(OF_PEAK * peaks, abs(x)) if self._is_map else peaks / OF_PEAK
        # Far below the rounding of the whole, a tail would take ever more steps to settle.
        negligible = self._eps**1.5 * (point.x_norm if self._is_map else self._start_norm)
        limits = self._tolerance * sizes + max(negligible, self._state.space.tiny)
        return limits if floors is None else xp.maximum(limits, floors)

    def _worst(self, point: Point) -> float:
        """The largest |f_i|, in units of what would pass."""
        floors = () if self._floors is None else (self._floors,)
        excess = self.peaks.entrywise(
            lambda top, f, *others: abs(f) / self._limits(point, top, *others), point.f, point.x, *floors
        )
        self.worst = int(namespace(excess).argmax(excess)) if excess.shape[0] else 0
        return self._state.space.largest(excess)

    def _floors_raised(self, point: Point) -> Iterator[None]:
        """Yields at once, and then each time that probes have shown more of f to be noise."""
        yield
        for floors in chain(self._spurious(point) if self._is_map else (), self._noise(point)):
            self._floors = entrywise(_raised, floors, *(() if self._floors is None else (self._floors,)))
            del floors  # a long vector, which the next probe has no use for
            yield

    def _spurious(self, point: Point) -> Iterator[Vector]:
        """Tiny entries that began at 0 may belong there. They may be draining away, or a symmetry may make
        them 0, and extrapolation has magnified their rounding errors.

        Put back to 0, they get nothing from the others; or only noise, which any probe changes entirely.
        """
        state, x, xp = self._state, point.x, namespace(point.x)
        space, x0, zero = state.space, state.x0, 0 * x
        tiny = self._tolerance / OF_PEAK * point.x_norm
        fails = abs(point.f) > self.tolerances(point)
        was_zero = abs(x0) <= NEARLY * self._eps * state.start.x_norm
        spurious = (was_zero | ~fails) & (abs(x) <= tiny) & (abs(point.f) > NEARLY * self._tolerance * abs(x))
        if not space.anywhere(spurious & fails):
            return
        cleared = xp.where(spurious, xp.where(x0 == 0, zero, self._eps**4 * x), x)
        inflow = xp.where(spurious, self._probe(point.x, cleared).f, zero)
        size = space.norm(inflow)
        if size <= self._eps**3 * tiny:  # but a seed, however tiny, may be meant to grow
            yield xp.where(spurious & (x0 == 0), tiny + abs(x), abs(zero))
        elif size <= tiny / NEARLY:
            perturbed = self._probe(point.x, cleared * (1 + self._tolerance * scattered(x, 0)))
            if size <= CLEAR * space.norm(xp.where(spurious, perturbed.f, zero) - inflow):
                yield xp.where(was_zero & (spurious | (abs(x) <= size)), tiny + abs(x), abs(zero))

    def _noise(self, point: Point) -> Iterator[Vector]:
        """Perturb each unknown in its sixth digit.

        The change of f_i shows the size of its terms, and so its rounding error. A second difference
        shows any other noise.
        """
        state, share = self._state, self._tolerance / OF_PEAK
        xp, seed = namespace(point.x), state.evaluations

        def probe(steps: int) -> Point:
            return self._probe(point.x, point.x + steps * (share * scattered(point.x, seed) * point.x))

        def bend(a: Vector, b: Vector, c: Vector) -> Vector:
            return abs((c - b) - (b - a))

        def noise(peaks: Vector, f: Vector, *others: Vector) -> Vector:
            has_fallen = abs(f) <= peaks / NEARLY + CLEAR * self._eps * self._start_norm
            first, second = (abs(other - f) >= abs(other + f) for other in others)
            # At a vast x, a wave that never reaches 0 looks like noise too.
            return xp.where(has_fallen | first | second | self._is_map, CLEAR * bend(f, *others), 0.0)

        once, of_terms = probe(1), CLEAR * self._eps if self._is_map else self._tolerance
        yield entrywise(lambda f, other: of_terms * (abs(other - f) / share), point.f, once.f)
        twice, rounding = probe(2), 2 * ROUNDING * self._eps
        straight = entrywise(lambda *xs: bend(*xs) <= rounding * abs(xs[0]), point.x, once.x, twice.x)
        if state.space.anywhere(~straight):  # a bound has bent the line
            return
        once.x = None
        yield self.peaks.entrywise(noise, point.f, once.f, twice.f)
