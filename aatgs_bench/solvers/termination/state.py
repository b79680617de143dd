"""What the conditions may know of a run, and the verdicts that they give."""

from enum import Enum, auto
from typing import NamedTuple

from ..._types import Vector
from ..iteration import Iteration
from ..result import Status
from ..step import Point


class Objection(Enum):
    """Why a run may not end at a point, or not go on from it as it is."""

    UNSETTLED = auto()  # an entry needs a few more steps
    UNSTABLE = auto()  # the plain iteration would move on from it
    RUNAWAY = auto()  # x has grown until f is lost in its rounding
    NOISY = auto()  # ‖f‖ has reached a floor of noise
    AVERAGING = auto()  # ‖f‖ has reached its noise, but ever shorter steps still make x better
    UNSCALED = auto()  # an entry that is too small for the norm to see has not converged
    NOT_HOLOMORPHIC = auto()  # so that complex coefficients mislead
    NOT_CONSERVED = auto()  # steps in logarithms have changed a total that the plain iteration keeps


class Accurate(Enum):
    """Why the residual of a point is small enough. It becomes the answer if no condition objects."""

    WITHIN_TOLERANCE = auto()
    AT_FLOOR = auto()  # rounding lets it fall no further
    AT_ZERO = auto()  # the root is 0, so that the entries have no size to be held against


class Verdict(NamedTuple):
    """A status ends the solve with this point. After an objection it goes on.

    Attributes:
        tolerances: If it is UNSCALED, the |f_i| that would pass.
        escape: If it is UNSTABLE, about how many plain steps it takes to leave.
    """

    reason: Status | Objection | Accurate
    point: Point
    tolerances: Vector = None
    escape: float = 0.0

    @property
    def keeps_run(self) -> bool:
        """Whether the run goes on as it is, so that the tests must go on following it."""
        return self.reason in _WITHIN_A_RUN


_WITHIN_A_RUN = (
    Objection.UNSETTLED,
    Objection.UNSTABLE,
    Objection.RUNAWAY,
    Objection.NOISY,
    Objection.AVERAGING,
)


class IterationState:
    """A view of the current run. The conditions read it, and may spend probes, but move no iterate.

    Attributes:
        window: It has measured the current point.
        probe: Evaluates f at a point that is no iterate.
        in_logarithms: Whether all unknowns are logarithms.
    """

    def __init__(self, iteration: Iteration) -> None:
        evaluator = iteration.evaluator
        self.history = iteration.history
        self.probe = iteration.history.probe_near
        self.evaluator = evaluator
        self.eps = evaluator.eps
        self.is_map = evaluator.is_map
        self.in_logarithms = evaluator.logarithms is True
        self.trajectory = iteration.trajectory
        self.window = iteration.run.window
        self.space = iteration.run.space
        self.start = iteration.history.start

    @property
    def evaluations(self) -> int:
        return len(self.history.norms)
