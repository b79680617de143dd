"""Which pairs `Auto` keeps in its window: how many, and for how long.

The oldest pair leaves by a QR downdate while the least-squares problem is ill conditioned, as in Walker and
Ni (2011), SIAM J. Numer. Anal. 49, 1715-1735. A full window is truncated, as in AATGS. The measure of the
condition, the choice of the depth and the restarts are ours.
"""

import math

from ..._types import Vector
from ..methods.aatgs import error_bound
from ..methods.triangular import Inverse
from ..step import Point, Step
from ..window import Window
from .relaxation import Relaxation

MAX_GROWTH = 300  # how much a pair may amplify the errors in Δf
MAX_GROWTH_IF_DEEP = 3000  # in a window that has deepened, which would otherwise never fill
MAX_GROWTH_IF_STAGNANT = 1e8  # for one step, if ‖f‖ has not moved: all the news is then in a tiny part of Δf
MAX_ASYMMETRY = 0.02  # a truncation error below which the three-term recurrence of a symmetric problem holds
MAX_DROPS = 20  # a window that has dropped this many pairs to stay well conditioned has gone stale
MAX_STAGNANT_CHANGE = 1e-4  # of ‖f‖, in a step that counts as leaving it as it was
MIN_CONVECTED_SHARE = 0.5  # of the first ‖f‖, that is left of a residual which is only being carried along

MIN_DEPTH = 5  # pairs
MAX_FIRST_DEPTH = 20
MAX_DEPTH = 50
MAX_CHEAP_ENTRIES = 10_000  # pairs × unknowns, up to which a deeper window costs next to nothing
MAX_BYTES = 256e6  # that a window may deepen to


def greatest_depth(unknowns: int, entry_bytes: int = 8) -> int:
    """Return the most pairs that `Auto` would keep of its own accord."""
    affordable = int(MAX_BYTES / (2 * entry_bytes * max(unknowns, 1)))
    return max(min(affordable, MAX_DEPTH), MIN_DEPTH)


class WindowControl:
    """Keeps track of ΔF = QR, so that the oldest pair can leave by a QR downdate.

    Attributes:
        w: The paper's bound for each pair, with ‖Δf‖ for ‖Δx‖∞, which makes it free of units.
        depth: How many pairs it would keep, where the user has set no `memory`. That grows at most once.
    """

    w: list[float]
    _inverse: Inverse
    _total_truncation_error: float  # since the window was empty
    _drops: int

    def __init__(self, window: Window, relaxation: Relaxation) -> None:
        self._window = window
        self._relaxation = relaxation
        self._unknowns = window.space.unknowns
        self._first_norm = self._last_norm = self._least_norm = window.f_norm
        self.depth = min(max(MAX_CHEAP_ENTRIES // max(self._unknowns, 1), MIN_DEPTH), MAX_FIRST_DEPTH)
        self._has_deepened = False
        self._reset()

    def is_symmetric(self) -> bool:
        """Tell whether the problem looks linear and symmetric, so that truncation loses nothing."""
        if self._window.depth < MIN_DEPTH:  # it never holds the four overlaps that the test below needs
            return self._relaxation.looks_linear
        return len(self._window.s) > 3 and self._truncation_error() < MAX_ASYMMETRY

    def step(self, point: Point, beta: float, any_root: bool, may_deepen: bool) -> Step:
        """Take in the pair that the window has measured, and mix."""
        window = self._window
        norm = window.f_norm
        is_stagnant = abs(norm - self._last_norm) < MAX_STAGNANT_CHANGE * self._last_norm
        self._last_norm = norm
        if norm < self._least_norm:
            self._least_norm = norm

        if is_stagnant:
            self._admit(point.f, MAX_GROWTH_IF_STAGNANT)
        elif self._has_deepened or window.is_preconditioned:
            self._admit(point.f, MAX_GROWTH_IF_DEEP)
        else:
            self._admit(point.f, MAX_GROWTH)
        is_full = window.pairs + 1 == window.depth
        if is_full and may_deepen and self._deepens(any_root):
            window.reserve(self.depth)
            is_full = False
        step = window.mix(point.x, point.f, beta, is_full)
        step.restarts = self._should_restart(is_full, is_stagnant)
        return step

    def _admit(self, f: Vector, max_growth: float) -> None:
        """Make room for the pair that the window has measured, oldest out first, and enter it in R."""
        window = self._window
        if window.pairs != len(self.w):  # it has been emptied
            self._reset()
        while True:
            s = window.s
            bound = error_bound(window.df_norm, s, window.s_jj, self.w)
            has_room = window.pairs < self._unknowns
            if not s or (has_room and (bound <= max_growth or self._is_exempt(max_growth))):
                break
            self._drop_oldest(f)
        if not window.orthogonalise(f):
            self._drop_all(f)
        if window.s is not s:
            bound = error_bound(window.df_norm, window.s, window.s_jj, self.w)
        self.w.append(bound)
        if not self._total_truncation_error:
            self._inverse.append(window.s, window.s_jj, window.df_norm)

    def _deepens(self, any_root: bool) -> bool:
        """Tell whether the window, which is full, now grows in place of losing its oldest pair."""
        # A residual that has hardly fallen is being carried through the domain, as by strong convection.
        # Frequent restarts with a large β do that fastest.
        is_convected = any_root and self._least_norm > MIN_CONVECTED_SHARE * self._first_norm
        if self._has_deepened or is_convected or self.is_symmetric():
            return False
        most = greatest_depth(self._unknowns, self._window.space.entry_bytes)
        self._has_deepened = most > self.depth
        self.depth = most
        return self._has_deepened

    def _should_restart(self, is_truncated: bool, is_stagnant: bool) -> bool:
        """Tell whether to restart after a step, which may have truncated the window as AATGS does."""
        has_grown = self.w[-1] > MAX_GROWTH
        if is_stagnant and has_grown and not (self._total_truncation_error or self.is_symmetric()):
            return True
        if not is_truncated:
            return self._drops > MAX_DROPS
        del self.w[0]
        self._total_truncation_error += self._truncation_error() or math.ulp(0.0)
        return self._total_truncation_error > MAX_ASYMMETRY and has_grown

    def _truncation_error(self) -> float:
        """Return the new Δf's overlap with all but the two latest q, relative to its new part."""
        window = self._window
        if not window.s_jj:
            return math.inf
        return window.space.length(*window.s[:-2]) / window.s_jj

    def _is_exempt(self, max_growth: float) -> bool:
        """Tell whether the bound is far too high, as on a symmetric problem or in a truncated window."""
        if self.is_symmetric():
            return True
        window = self._window
        return self._total_truncation_error > 0 and window.df_norm < max_growth * window.s_jj

    def _drop_oldest(self, f: Vector) -> None:
        window = self._window
        if window.pairs == 1 or self._total_truncation_error:  # once truncated, R no longer factors ΔF
            self._drop_all(f)
            return
        W, self.w = self._inverse.drop_first()
        window.rotate(W)
        if window.pairs + 1 < self._unknowns:  # or else it left only because no more are independent
            self._drops += 1

    def _drop_all(self, f: Vector) -> None:
        self._window.keep_only_new(f)
        self._reset()

    def _reset(self) -> None:
        self._inverse = Inverse()
        self.w = []
        self._total_truncation_error = 0.0
        self._drops = 0
