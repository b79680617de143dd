"""AATGS with no parameters: it chooses its depth, its restarts and a cap on β from what it has seen."""

from ...step import Point, Step
from ..window import Window
from .depth import Depth
from .relaxation import Relaxation
from .upkeep import Upkeep

UNCHANGED = 1e-4  # a relative change of ‖f‖ that counts as none
UNREDUCED = 0.5  # of the first ‖f‖


class Adaptive:
    """Attributes:
    depth: What it would choose, where the user has set no `memory`.
    """

    def __init__(self, window: Window) -> None:
        self._window = window
        self._first_norm = self._norm = self._least = window.f_norm
        self.depth = Depth(window.space)
        self.upkeep = Upkeep(window)
        self.relaxation = Relaxation(window)

    def propose(self, point: Point, beta: float, bold: bool, may_deepen: bool) -> Step:
        """If `bold`, any root will do."""
        window, upkeep = self._window, self.upkeep
        stuck = abs(window.f_norm - self._norm) < UNCHANGED * self._norm
        self._norm = window.f_norm
        if self._norm < self._least:
            self._least = self._norm
        mixing = self.relaxation.capped(beta, bold)
        recycling = window.recycler is not None and window.recycler.active
        if recycling:  # the old pairs take care of the steep directions
            mixing = beta
        upkeep.admit(point.x, point.f, stuck, self.depth.deepened or recycling)
        full = window.pairs + 1 == window.depth
        if full and may_deepen:
            # A residual that has hardly fallen is being carried through the domain, as by strong convection.
            # Frequent restarts with a bold β do that fastest.
            convected = bold and self._least > UNREDUCED * self._first_norm
            if self.depth.deepens(enough=convected or upkeep.is_symmetric()):
                window.reserve(self.depth.pairs)
                full = False
        step = window.mix(point.x, point.f, mixing, full)
        return step.restarting() if upkeep.worn_out(full) else step
