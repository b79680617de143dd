"""Has each entry converged? A norm cannot see a trace species beside a bulk flow."""

import math
from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain

from ...step import Point, Rescaling
from ...vectors.arrays import Vector, largest, namespace, scattered
from ..history import History
from .accuracy import CLEAR, ROUGHLY, ROUNDING
from .peaks import Peaks

TOLERANCE = 1e-7  # for |f_i|, as a share of the entry's size
OF_PEAK = 0.1  # the share of its largest size that a map's entry counts as, however small it has become
NEARLY = 1e3  # tolerances, within which an entry may settle with the others
BALANCED = 8  # a plain step that is off by less than this factor


class Settled(Enum):
    YES = auto()
    SOON = auto()
    ONLY_IF_RESCALED = auto()


class Entries:
    """An entry's size is that of x_i for a map. Otherwise it is that of f_i, or of the terms in it."""

    def __init__(self, history: History, floors: Vector) -> None:
        self._history = history
        self._eps = history.system.eps
        self._is_map = history.system.is_map
        self._tolerance = max(TOLERANCE, ROUGHLY * self._eps)
        self._start_norm = history.start.norm
        self.peaks = Peaks(history.start.x if self._is_map else history.start.f)
        self._floors = floors  # what passes whatever the sizes: noise, and what passed in other units
        self._excess = math.inf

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
                return Settled.YES
            if can_go_on and self._excess < min(before, NEARLY):
                return Settled.SOON
        return Settled.ONLY_IF_RESCALED

    def limits(self, point: Point) -> Vector:
        """The |f_i| that would pass."""
        return self._limits(point, self.peaks.whole(), point.x, self._floors)

    def rescaling(self, point: Point, beta: float) -> Rescaling:
        """The entries' sizes, as powers of two, so that dividing by them rounds nothing."""
        sizes = self.limits(point) / self._tolerance
        if self._is_map:
            sizes = _powers_of_two(namespace(sizes).maximum(sizes, abs(point.f)), point.f)
            return Rescaling(sizes, sizes)
        steps = OF_PEAK * abs(beta) * sizes
        return Rescaling(
            _powers_of_two(self._lengths(point, OF_PEAK * sizes, steps), point.f),
            _powers_of_two(steps, point.f),
        )

    def _lengths(self, point: Point, sizes: Vector, steps: Vector) -> Vector:
        """How far each x_i must move for f_i to change by its size. Equations may have any weights.

        Where that is about the plain step, the user's own balance stands.
        """
        xp, history = namespace(sizes), self._history
        typical = point.size / math.sqrt(history.space.unknowns)
        nudge = self._tolerance / OF_PEAK * typical
        change = abs(history.probe(point.x + nudge * scattered(point.x, 0)).f - point.f)
        lengths = xp.where((change > 0) & (change < math.inf), sizes * nudge / change, steps)
        lengths = xp.maximum(
            abs(point.x), xp.where(lengths < point.size + steps, lengths, point.size + steps)
        )
        return xp.where((lengths < BALANCED * steps) & (steps < BALANCED * lengths), steps, lengths)

    def _limits(self, point: Point, peaks: Vector, x: Vector, floors: Vector) -> Vector:
        xp = namespace(peaks)
        sizes = xp.maximum(OF_PEAK * peaks, abs(x)) if self._is_map else peaks / OF_PEAK
        # Far below the rounding of the whole, a tail would take ever more steps to settle.
        negligible = self._eps**1.5 * (point.size if self._is_map else self._start_norm)
        limits = self._tolerance * sizes + max(negligible, self._history.space.tiny)
        return limits if floors is None else xp.maximum(limits, floors)

    def _worst(self, point: Point) -> float:
        """The largest |f_i|, in units of what would pass."""
        parts = self.peaks.beside(point.x, point.f, self._floors)
        own = max(largest(f / self._limits(point, peaks, x, floors)) for peaks, x, f, floors in parts)
        return self._history.space.ranks.most(own)

    def _floors_raised(self, point: Point) -> Iterator[None]:
        """Yields at once, and then each time that probes have shown more of f to be noise."""
        yield
        for floors in chain(self._strays(point) if self._is_map else (), self._noise(point)):
            xp = namespace(floors)
            floors = xp.where(xp.isfinite(floors), floors, xp.zeros_like(floors))
            self._floors = floors if self._floors is None else xp.maximum(self._floors, floors)
            yield

    def _strays(self, point: Point) -> Iterator[Vector]:
        """Tiny entries that began at 0 may belong there. They may be draining away, or a symmetry may make
        them 0, and extrapolation has magnified their rounding errors.

        Put back to 0, they get nothing from the others; or only noise, which any nudge changes entirely.
        """
        history, x, xp = self._history, point.x, namespace(point.x)
        space, x0, zero = history.space, history.system.x0, 0 * x
        tiny = self._tolerance / OF_PEAK * point.size
        fails = abs(point.f) > self.limits(point)
        was_zero = abs(x0) <= NEARLY * self._eps * history.start.size
        strays = (was_zero | ~fails) & (abs(x) <= tiny) & (abs(point.f) > NEARLY * self._tolerance * abs(x))
        if not space.anywhere(strays & fails):
            return
        cleared = xp.where(strays, zero, x)
        inflow = xp.where(strays, history.probe(cleared).f, zero)
        if not (size := space.norm(inflow)):  # but a seed, however tiny, may be meant to grow
            yield xp.where(strays & (x0 == 0), tiny + abs(x), abs(zero))
        elif size <= tiny / NEARLY:
            nudged = history.probe(cleared * (1 + self._tolerance * scattered(x, 0)))
            if size <= CLEAR * space.norm(xp.where(strays, nudged.f, zero) - inflow):
                yield xp.where(was_zero & (strays | (abs(x) <= size)), tiny + abs(x), abs(zero))

    def _noise(self, point: Point) -> Iterator[Vector]:
        """Nudge each unknown in its sixth digit.

        The change of f_i shows the size of its terms, and so its rounding error. A second difference
        shows any other noise.
        """
        history, share = self._history, self._tolerance / OF_PEAK
        nudge = share * scattered(point.x, len(history.norms)) * point.x
        once = history.probe(point.x + nudge)
        terms = abs(once.f - point.f) / share
        yield (CLEAR * self._eps if self._is_map else self._tolerance) * terms
        twice = history.probe(point.x + 2 * nudge)
        straight = abs((twice.x - once.x) - (once.x - point.x)) <= 2 * ROUNDING * self._eps * abs(point.x)
        if history.space.anywhere(~straight):  # a bound has bent the line
            return
        noise = CLEAR * abs((twice.f - once.f) - (once.f - point.f))
        if not self._is_map:  # at a vast x, a wave that never reaches 0 looks like noise too
            has_fallen = abs(point.f) <= self.peaks.whole() / NEARLY + CLEAR * self._eps * self._start_norm
            first, second = (abs(each.f - point.f) >= abs(each.f + point.f) for each in (once, twice))
            noise = namespace(noise).where(has_fallen | first | second, noise, 0 * noise)
        yield noise


def _powers_of_two(sizes: Vector, like: Vector) -> Vector:
    xp = namespace(sizes)
    return xp.astype(2.0 ** xp.round(xp.log2(sizes)), abs(like).dtype)
