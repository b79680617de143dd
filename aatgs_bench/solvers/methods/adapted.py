"""The one adapter, through which `solve` runs anything that has a `step` or `next_iterate` of its own."""

from ..._types import Vector
from ..run import Run, Setting
from ..step import ACCELERATED, Point, Step
from ..vectors.arrays import copy
from ..vectors.layout import Layout
from .accelerator import Accelerator, Method


class AdaptedRun(Run):
    """A run that asks a user's object for each step.

    Its own window holds only the previous x and f, for the stopping test. If the object is a subclass of one
    of our methods, its `super().step` has a run of its own inside, which is told that the problem is a map
    and gets the pairs of earlier solves.
    """

    method: Method
    depth = 1

    def __init__(self, method: Method, x0: Vector, setting: Setting, layout: Layout) -> None:
        super().__init__(method, x0, setting._replace(reuse=None, diagnoses=False))
        self._layout = layout

    @property
    def inner(self) -> Run | None:
        """The run inside the object, if it is built on one of our methods and has taken a step."""
        if isinstance(self.method, Accelerator) and not self.setting.is_opaque:
            return self.method._run
        return None

    @property
    def recovers(self) -> bool:
        return self.inner is not None and self.inner.recovers

    def propose(self, point: Point, beta: float) -> Step:
        """Ask the object, in the units that the solve began with. It may keep or overwrite any vector."""
        layout = self._layout
        rescaling = self.setting.rescaling
        if rescaling:
            x = point.x * rescaling.x
            f = point.f * rescaling.f
        else:
            x = copy(point.x)
            f = copy(point.f)
        returned = self.method.step(layout.restore(x), layout.restore(f))
        x_next = copy(layout.flatten(returned, "the result of step", ", but x has shape {}"))
        if rescaling:
            x_next = x_next / rescaling.x
        self.diagnostics = getattr(self.method, "diagnostics", None)
        restarts = bool(getattr(self.method, "restarted", False))
        return self.window.skip(point.x, point.f, x_next, ACCELERATED, restarts)

    def redirect(self, x: Vector, step: Step, x_next: Vector, refused: bool) -> Step:
        if refused and self.inner:
            self.inner.window.restart()
        return super().redirect(x, step, x_next, refused)

    def successor(self, x: Vector, setting: Setting) -> Run:
        return new_run(self.method, x, setting, self._layout)


def new_run(method: Method, x0: Vector, setting: Setting, layout: Layout) -> Run:
    """Return a run with no past: the method's own if it has one, or else the adapter."""
    method.reset()
    if isinstance(method, Accelerator):
        if method._run_type and method._is_unchanged() and not setting.is_opaque:
            return method._run_type(method, x0, setting)
        # The inner run may be handed other vectors than the solve has, so it gets no bounds and no probes.
        method._setting = setting._replace(bounds=None, rescaling=None, probe=None, keeps_best=False)
    return AdaptedRun(method, x0, setting, layout)
