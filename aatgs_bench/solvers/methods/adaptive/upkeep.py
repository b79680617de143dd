"""Which pairs `Auto` keeps in its window, and for how long."""

import math

from ...vectors.arrays import Vector
from ..monitors import error_bound
from ..triangular import Inverse
from ..window import Window

MAX_GROWTH = 300  # how much a pair may amplify the errors in Δf
MAX_GROWTH_IF_DEEP = 3000  # in a window that has deepened, which would otherwise never fill
MAX_GROWTH_IF_STUCK = 1e8  # for one step, if ‖f‖ has not moved: all the news is then in a tiny part of Δf
SYMMETRIC = 0.02  # a leak below which the three-term recurrence of a symmetric problem holds
MAX_LEAK = 3  # truncation may cost this much leak in all
MAX_DROPS = 20  # a window that has dropped this many pairs to stay well conditioned has gone stale


class Upkeep:
    """Keeps track of ΔF = QR, so that the oldest pair can leave without a trace.

    Attributes:
        w: The paper's bound for each pair, with ‖Δf‖ for ‖Δx‖∞, which makes it free of units.
    """

    w: list[float]
    _inverse: Inverse
    _lost: float  # the leak of all truncations since the window was empty
    _drops: int

    def __init__(self, window: Window) -> None:
        self._window = window
        self._unknowns = window.space.unknowns
        self._forget()

    def is_symmetric(self) -> bool:
        """Whether the problem looks linear and symmetric, so that truncation loses nothing."""
        return len(self._window.s) > 3 and self._leak() < SYMMETRIC

    def admit(self, x: Vector, f: Vector, stuck: bool, deep: bool) -> None:
        """Make room for the pair that the window has measured, oldest out first, and enter it in R."""
        window = self._window
        limit = MAX_GROWTH_IF_STUCK if stuck else MAX_GROWTH_IF_DEEP if deep else MAX_GROWTH
        if window.pairs != len(self.w):  # it has been emptied
            self._forget()
        while True:
            s = window.s
            bound = error_bound(window.df_norm, s, window.s_jj, self.w)
            if not s or (window.pairs < self._unknowns and (bound <= limit or self._is_exempt(limit))):
                break
            self._drop_oldest(x, f)
        if not window.orthogonalise(x, f):
            self._drop_all(x, f)
        if window.s is not s:
            bound = error_bound(window.df_norm, window.s, window.s_jj, self.w)
        self._stuck = stuck
        self.w.append(bound)
        if not self._lost:
            self._inverse.append(window.s, window.s_jj, window.df_norm)

    def worn_out(self, truncated: bool) -> bool:
        """After a step, which may have `truncated` the window as AATGS does: whether to restart."""
        grown = self.w[-1] > MAX_GROWTH
        if self._stuck and grown and not (self._lost or self.is_symmetric()):
            return True
        if not truncated:
            return self._drops > MAX_DROPS
        del self.w[0]
        self._lost += self._leak() or math.ulp(0.0)
        return self._lost >= MAX_LEAK or (self._lost > SYMMETRIC and grown)

    def _leak(self) -> float:
        """The new Δf's overlap with all but the two latest q, relative to its new part."""
        window = self._window
        return window.space.length(*window.s[:-2]) / window.s_jj if window.s_jj else math.inf

    def _is_exempt(self, limit: float) -> bool:
        """The bound is far too high on a symmetric problem, and in a window that has been truncated."""
        window = self._window
        return self.is_symmetric() or (self._lost > 0 and window.df_norm < limit * window.s_jj)

    def _drop_oldest(self, x: Vector, f: Vector) -> None:
        if self._window.pairs == 1 or self._lost:  # once truncated, R no longer factors ΔF
            self._drop_all(x, f)
            return
        W, self.w = self._inverse.drop_first()
        self._window.rotate(W)
        self._drops += self._window.pairs + 1 < self._unknowns

    def _drop_all(self, x: Vector, f: Vector) -> None:
        self._window.keep_only_new(x, f)
        self._forget()

    def _forget(self) -> None:
        self._inverse = Inverse()
        self.w = []
        self._lost = 0.0
        self._drops = 0
