"""Which pairs `Auto` keeps in its window: how many, and for how long.

The oldest pair leaves by a QR downdate while the least-squares problem is ill conditioned, as in Walker and
Ni (2011), SIAM J. Numer. Anal. 49, 1715-1735. A full window is truncated, as in AATGS. The measure of the
condition, the choice of the depth and the restarts are ours.
"""

import math

from ..._types import Vector
from ..engines.space import Space
from ..methods.aatgs import error_bound
from ..methods.triangular import Inverse
from ..step import Point, Step
from ..window import Window
from .relaxation import Relaxation

MAX_GROWTH = 300  # how much a pair may amplify the errors in Δf
MAX_GROWTH_IF_DEEP = 3000  # in a window that has deepened, which would otherwise never fill
MAX_GROWTH_IF_STAGNANT = 1e8  # for one step, if ‖f‖ has not moved: all the news is then in a tiny part of Δf
SYMMETRIC = 0.02  # a truncation error below which the three-term recurrence of a symmetric problem holds
MAX_DROPS = 20  # a window that has dropped this many pairs to stay well conditioned has gone stale
UNCHANGED = 1e-4  # a relative change of ‖f‖ that counts as none
UNREDUCED = 0.5  # of the first ‖f‖
SHALLOW, DEEP, DEEPEST = 5, 20, 50  # it starts between the first two
CHEAP = 10_000  # pairs × unknowns, up to which a deeper window costs next to nothing
BUDGET = 256e6  # bytes, that a window may deepen to


class Depth:
    def __init__(self, space: Space) -> None:
        self.pairs = min(max(CHEAP // max(space.unknowns, 1), SHALLOW), DEEP)
        self.deepened = False
        self._space = space

    def deepens(self, enough: bool) -> bool:
        """The window is full. Return whether it now grows, in place of losing its oldest pair."""
        if enough or self.deepened:
            return False
        most = greatest_depth(self._space.unknowns, self._space.entry_bytes)
        self.deepened = most > self.pairs
        self.pairs = most
        return self.deepened


def greatest_depth(unknowns: int, entry_bytes: int = 8) -> int:
    return max(min(int(BUDGET / (2 * entry_bytes * max(unknowns, 1))), DEEPEST), SHALLOW)


class WindowControl:
    """Keeps track of ΔF = QR, so that the oldest pair can leave by a QR downdate.

    Attributes:
        w: The paper's bound for each pair, with ‖Δf‖ for ‖Δx‖∞, which makes it free of units.
        depth: What it would choose, where the user has set no `memory`.
    """

    w: list[float]
    _inverse: Inverse
    _total_truncation_error: float  # since the window was empty
    _drops: int

    def __init__(self, window: Window, relaxation: Relaxation) -> None:
        self._window = window
        self._relaxation = relaxation
        self._unknowns = window.space.unknowns
        self._first_norm = self._norm = self._least = window.f_norm
        self.depth = Depth(window.space)
        self._reset()

    def is_symmetric(self) -> bool:
        """Whether the problem looks linear and symmetric, so that truncation loses nothing."""
        if self._window.depth < SHALLOW:  # it never holds the four overlaps that the test below needs
            return self._relaxation.looks_linear
        return len(self._window.s) > 3 and self._truncation_error() < SYMMETRIC

    def step(self, point: Point, beta: float, any_root: bool, may_deepen: bool) -> Step:
        """Take in the pair that the window has measured, and mix."""
        window = self._window
        stagnant = abs(window.f_norm - self._norm) < UNCHANGED * self._norm
        self._norm = window.f_norm
        self._least = min(self._least, self._norm)
        self._admit(point.x, point.f, stagnant, self.depth.deepened or window.is_preconditioned)
        full = window.pairs + 1 == window.depth
        if full and may_deepen:
            # A residual that has hardly fallen is being carried through the domain, as by strong convection.
            # Frequent restarts with a large β do that fastest.
            convected = any_root and self._least > UNREDUCED * self._first_norm
            if self.depth.deepens(enough=convected or self.is_symmetric()):
                window.reserve(self.depth.pairs)
                full = False
        step = window.mix(point.x, point.f, beta, full)
        step.restarts = self._should_restart(full, stagnant)
        return step

    def _admit(self, x: Vector, f: Vector, stagnant: bool, deep: bool) -> None:
        """Make room for the pair that the window has measured, oldest out first, and enter it in R."""
        window = self._window
        limit = MAX_GROWTH_IF_STAGNANT if stagnant else MAX_GROWTH_IF_DEEP if deep else MAX_GROWTH
        if window.pairs != len(self.w):  # it has been emptied
            self._reset()
        while True:
            s = window.s
            bound = error_bound(window.df_norm, s, window.s_jj, self.w)
            if not s or (window.pairs < self._unknowns and (bound <= limit or self._is_exempt(limit))):
                break
            self._drop_oldest(x, f)
        if not window.orthogonalise(f):
            self._drop_all(x, f)
        if window.s is not s:
            bound = error_bound(window.df_norm, window.s, window.s_jj, self.w)
        self.w.append(bound)
        if not self._total_truncation_error:
            self._inverse.append(window.s, window.s_jj, window.df_norm)

    def _should_restart(self, truncated: bool, stagnant: bool) -> bool:
        """After a step, which may have `truncated` the window as AATGS does: whether to restart."""
        grown = self.w[-1] > MAX_GROWTH
        if stagnant and grown and not (self._total_truncation_error or self.is_symmetric()):
            return True
        if not truncated:
            return self._drops > MAX_DROPS
        del self.w[0]
        self._total_truncation_error += self._truncation_error() or math.ulp(0.0)
        return self._total_truncation_error > SYMMETRIC and grown

    def _truncation_error(self) -> float:
        """The new Δf's overlap with all but the two latest q, relative to its new part."""
        window = self._window
        return window.space.length(*window.s[:-2]) / window.s_jj if window.s_jj else math.inf

    def _is_exempt(self, limit: float) -> bool:
        """The bound is far too high on a symmetric problem, and in a window that has been truncated."""
        window = self._window
        return self.is_symmetric() or (
            self._total_truncation_error > 0 and window.df_norm < limit * window.s_jj
        )

    def _drop_oldest(self, x: Vector, f: Vector) -> None:
        if self._window.pairs == 1 or self._total_truncation_error:  # once truncated, R no longer factors ΔF
            self._drop_all(x, f)
            return
        W, self.w = self._inverse.drop_first()
        self._window.rotate(W)
        self._drops += self._window.pairs + 1 < self._unknowns

    def _drop_all(self, x: Vector, f: Vector) -> None:
        self._window.keep_only_new(f)
        self._reset()

    def _reset(self) -> None:
        self._inverse = Inverse()
        self.w = []
        self._total_truncation_error = 0.0
        self._drops = 0
