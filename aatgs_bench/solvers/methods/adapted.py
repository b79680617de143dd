"""Any object with `step` and `reset`, as a method that proposes."""

from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

from ..._types import Vector
from ..engines import EngineName
from ..step import ACCELERATED, Point, Step
from ..stepper import Setting, Stepper
from ..vectors.arrays import copy
from ..vectors.layout import Layout
from ..vectors.ranks import Communicator
from .accelerator import Method
from .windowed import Windowed

_RESULT = "the result of step"


def constant_beta(method: Method) -> float:
    """The method's β if it has one that is a number, and otherwise 1."""
    beta = getattr(method, "beta", None)
    return float(beta) if isinstance(beta, float | Real) and beta else 1.0


def proposer(
    method: Method, layout: Layout, comm: Communicator | None, engine: EngineName | None
) -> Windowed:
    """What the driver runs for a method."""
    if not isinstance(method, Windowed):
        return Adapted(method, layout, comm, engine)
    return Overridden(method, layout, comm, engine) if method.is_overridden else method


class Adapted(Windowed):
    """Its window holds only the previous x and f, for the stopping test."""

    name = "adapted"
    depth = 1

    def __init__(
        self, method: Any, layout: Layout, comm: Communicator | None, engine: EngineName | None
    ) -> None:
        self._method = method
        self._layout = layout
        super().__init__(constant_beta(method), comm, engine=engine)

    @property
    def recovers(self) -> bool:
        return bool(getattr(self._method, "recovers", False))

    @property
    def seeks_stable(self) -> bool:
        return getattr(self._method, "seek", None) != "any"

    def reset(self) -> None:
        super().reset()
        self._method.reset()

    def stepper(self, x0: Vector, setting: Setting) -> Stepper:
        self._setting = setting
        return super().stepper(x0, setting._replace(reuse=None))

    def propose(self, point: Point, beta: float) -> Step:
        x_next = self._ask(point)
        restarts = bool(getattr(self._method, "restarted", False))
        return self.window.skip(point.x, point.f, x_next, ACCELERATED, restarts)

    def _ask(self, point: Point) -> Vector:
        """It may keep or overwrite its arguments, and may return a buffer of its own."""
        returned = self._method.step(*map(self._layout.restore, self._theirs(point)))
        self.diagnostics = getattr(self._method, "diagnostics", None)
        x_next = self._layout.flatten(returned, _RESULT, ", but x has shape {}")
        return x_next / self._setting.rescaling.x if self._setting.rescaling else copy(x_next)

    def _theirs(self, point: Point) -> tuple[Vector, Vector]:
        """Copies of x and f, in the units that the solve began with."""
        if rescaling := self._setting.rescaling:
            return point.x * rescaling.x, point.f * rescaling.f
        return copy(point.x), copy(point.f)


class Overridden(Adapted):
    """A subclass of one of ours with its own step. If that only calls ours, it behaves as ours does."""

    def __init__(
        self, method: Windowed, layout: Layout, comm: Communicator | None, engine: EngineName | None
    ) -> None:
        super().__init__(method, layout, comm, engine)
        self.takes_image = method.takes_image
        self._inner: Stepper | None = None
        self._last: Step | None = None  # of the inner stepper

    @property
    def seeks_stable(self) -> bool:
        return bool(self._method.seeks_stable)

    @property
    def caveat(self) -> str:
        return str(self._method.caveat)

    def beta_at(self, j: int) -> float:
        return float(self._method.beta_at(j))

    def repelled(self) -> bool:
        return bool(self._method.repelled())

    def redirected(self, x: Vector, x_next: Vector, refused: bool) -> None:
        if self._inner and self._last and self._same(x, self._inner.window.engine.x_old):
            self._last = self._inner.redirect(x, self._last, x_next, refused)

    def stepper(self, x0: Vector, setting: Setting) -> Stepper:
        self._method.reset()
        self._inner = self._last = None
        return super().stepper(x0, setting)

    def solved(self, stepper: Stepper, answer: Point) -> None:
        if self._inner and self._last and self._inner.setting.reuse:
            if self._same(answer.x, self._last.x):  # its last pair counts too
                self._inner.window.measure(answer.x, answer.f)
            self._inner.commit()

    def propose(self, point: Point, beta: float) -> Step:
        with self._method.delegating(partial(self._step_inside, point)):
            x_next = self._ask(point)
        if self._last and self._same(x_next, self._last.x):
            return self.window.skip(
                point.x, point.f, x_next, self._last.kind, self._last.restarts, self._last.on_path
            )
        return self.window.skip(point.x, point.f, x_next, ACCELERATED, self._method.restarted)

    def _step_inside(self, point: Point, x: Vector, f: Vector, beta: float, is_first: bool) -> Step:
        """What the solve knows holds only for its own x and f. The subclass may have changed them."""
        unchanged = all(map(self._same, (x, f), self._theirs(point)))
        x, f = (point.x, point.f) if unchanged else (x, f)
        if is_first or self._inner is None:
            self._inner = Stepper(
                self._method, x, self._setting if unchanged else Setting(signed=not self._layout.has_complex)
            )
        if unchanged:
            self._inner.window.measure(x, f, moved=not (self._last and self._same(x, self._last.x)))
            self._last = self._inner.follow(self._method, point, beta)
        else:
            self._last = self._inner.step(self._method, x, f, beta)
        rescaling = self._setting.rescaling if unchanged else None
        return replace(self._last, x=self._last.x * rescaling.x if rescaling else copy(self._last.x))

    def _same(self, a: Vector, b: Vector) -> bool:
        return (a.shape, a.dtype) == (b.shape, b.dtype) and not self.window.space.anywhere(a != b)
