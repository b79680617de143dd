"""When a solve has converged, or can get no further. docs/stopping.md states the tests."""

from ..history import Point, Verdict
from ..result import Status
from .default import RTOL, Default

__all__ = ["RTOL", "Default", "Given"]


class Given:
    """‖f‖ ≤ rtol ‖f_0‖ + atol. With no tolerance it passes nothing, and `until` decides."""

    repelled = False

    def __init__(self, tolerance: float | None) -> None:
        self.tolerance = tolerance

    def judge(self, point: Point, stride: float, standstill: bool) -> Verdict:
        """How the solve ends and with which point, or None to go on. `stride` is the step that led here."""
        passes = self.tolerance is not None and point.norm <= self.tolerance
        return (Status.CONVERGED, point) if passes else None
