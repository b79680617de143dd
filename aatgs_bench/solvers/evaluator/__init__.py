"""The user's problem, as a residual on the flat vectors that a method works on."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ..._types import Bounds, Vector
from ..reuse import Units
from ..step import Point, Rescaling
from ..vectors.arrays import clipped, copy, is_numpy, namespace
from ..vectors.layout import Layout
from ..vectors.leaves import is_foreign
from ..vectors.ranks import Ranks
from .coordinates import Coordinates, Logarithmic, Scaled
from .function import Function, objective_value

_ARGUMENTS = "checking the arguments"


class Hints(NamedTuple):
    """What the user has said of the problem, as `solve` takes it."""

    scale: Any = None
    bounds: Any = None
    positive: bool = False
    objective: Callable[[Any], Any] | bool | None = None


class Evaluator:
    """A residual may be a buffer of the user's, and so is good only until the next call.

    Attributes:
        x0: The start.
        bounds: The lower and upper bounds, or None.
        rescaling: Since the solve began, or None.
        objective_calls: Of a separate objective.
    """

    x0: Vector
    _user_x0: Vector
    bounds: Bounds | None
    _coordinates: Coordinates

    def __init__(
        self, function: Callable[[Any], Any], is_map: bool, x0: Any, hints: Hints, ranks: Ranks,
        xp: Any = None, coefficients: str = "complex", beta: float = 1.0,
    ) -> None:  # fmt: skip
        self.is_map = is_map
        self.hints = hints
        self._ranks = ranks
        self._beta = beta
        self._given = x0
        self._converted = xp is None and is_foreign(x0)
        self._absent: Vector = None  # the entries that are left out of the problem
        self._image: Vector = None
        self.objective_calls = 0
        self.rescaling: Rescaling | None = None
        self.layout = ranks.guarded(_ARGUMENTS, Layout, x0, "x0", xp, coefficients)
        self.function = Function(function, "g(x)" if is_map else "f(x)", self.layout, hints.objective is True)
        self._evaluating = f"evaluating {self.function.name}"
        ranks.guarded(_ARGUMENTS, self._lay_out)
        if ranks.total(self.bounds is not None)[0] and not self.bounds:  # another rank has some
            self.hints = hints._replace(bounds=(None, None))
            ranks.guarded(_ARGUMENTS, self._lay_out)

    def start(self) -> tuple[Vector, Vector]:
        """x_0 and its residual."""
        guarded = self._ranks.guarded
        value = guarded(self._evaluating, self.function.first, self._user_x0, self._converted)
        if self.layout.widen(value, self.function.name, self._ranks):
            guarded(_ARGUMENTS, self._lay_out)
        self._value = guarded(self._evaluating, self.function.flat, value, self._user_x0)
        return self.x0, self._residual(self._user_x0, self._value)

    def leave_out_absent(self) -> tuple[Vector, Vector, bool] | None:
        """Take the entries that g(x_0) makes -inf, or leaves +inf, out of the problem; 0 if `positive`.

        If there are new ones, returns x_0 and its residual without them, and whether g has yet to see them.
        """
        x, value, xp = self._user_x0, self._value, namespace(self.x0)
        if not (self.is_map or self.hints.positive) or self.layout.has_complex:
            return None
        found = self._coordinates.absent(x, value)
        new = found if self._absent is None else found & ~self._absent
        flags = (xp.any(new), xp.any(new & (x != value)), xp.any(~found))
        any_new, unseen, any_left = self._ranks.total(*map(bool, flags))
        if not (any_new and any_left):
            return None
        self._absent = new if self._absent is None else new | self._absent
        self._user_x0 = xp.where(new, value, x)
        self.x0 = xp.where(self._absent, xp.zeros_like(x), self.x0)
        return self.x0, self._residual(self._user_x0, value), bool(unseen)

    def restart(self) -> Vector:
        """The residual at x_0, now that g sees the entries that are absent."""
        self._value = self._ranks.guarded(self._evaluating, self.function, self._user_x0, False)
        return self._residual(self._user_x0, self._value)

    def __call__(self, x: Vector, is_trial: bool) -> Vector:
        """The residual. At a trial point, an error about the domain makes it NaN."""
        self._value = None
        if x is self.x0 or not self._coordinates.same or self._absent is not None:
            x = self._outward(x)
        if self._ranks.comm is None:
            return self._residual(x, self.function(x, is_trial))
        return self._residual(x, self._ranks.guarded(self._evaluating, self.function, x, is_trial))

    def aside(self, x: Vector) -> Vector:
        """The residual at a probe."""
        x = self._outward(x)
        return self._residual(x, self._ranks.guarded(self._evaluating, self.function.aside, x))

    def objective_at(self, x: Vector, is_trial: bool) -> tuple[float, Vector | None]:
        """The objective, and the residual if the function gives both. It is infinite outside its domain."""
        f = self(x, is_trial) if self.hints.objective is True else None
        return self._objective(x, is_trial=True), f

    def first_objective(self) -> float:
        """At x_0, which has been evaluated last."""
        return self._objective(self.x0, is_trial=False)

    def raise_domain_error(self) -> None:
        """Backtracking has run out. If an exception began it, that is the user's to see."""
        error = self.function.domain_error
        (anywhere,) = self._ranks.total(error is not None)
        if error:
            raise error
        if anywhere:
            raise RuntimeError("evaluating the function failed on another rank")

    def rescale(self, by: Rescaling) -> None:
        """From now on the unknowns and the residual are in these units."""
        old, earlier = self._coordinates, self.rescaling
        self._coordinates = Scaled(self.is_map, *(by if old.same else (old.scale * by.x, old.f_scale * by.f)))
        self.rescaling = Rescaling(earlier.x * by.x, earlier.f * by.f) if earlier else by
        self.x0 = self.x0 / by.x
        self._image = None
        if self.bounds:
            self.bounds = self.bounds[0] / by.x, self.bounds[1] / by.x

    def use_real_pairs(self) -> None:
        """From now on each complex number is two reals."""
        self._given = self.user_x(self.x0)
        self._image = None
        self.layout.use_real_pairs()
        self._lay_out()

    def leave_logarithms(self) -> None:
        """From now on the unknowns are the user's own, and a bound keeps them from being negative."""
        self.hints = self.hints._replace(positive=False, bounds=self.hints.bounds or (0.0, None))
        self._given = self.user_x(self.x0)
        self._absent = None
        self._lay_out()

    def flat_user_point(self, point: Point) -> tuple[Vector, Vector]:
        x = self._outward(point.x)
        return x, self._coordinates.user_residual(x, point.f)

    def take_image(self) -> Vector:
        """g at the last point, if the method works on the user's own unknowns."""
        image = self._image
        self._image = None
        return image

    @property
    def eps(self) -> float:
        """The machine epsilon of the coarsest part of x or f."""
        return 2.0**-23 if self.layout.coarse else 2.0**-52

    @property
    def units(self) -> Units:
        return Units((type(self._coordinates), self.layout.shapes), self._coordinates.scale, self._absent)

    def inside(self, x: Vector) -> Vector:
        """The nearest point within the bounds."""
        return clipped(x, *self.bounds) if self.bounds else x

    def user_x(self, x: Vector, own: bool = True) -> Any:
        """x as the user knows it: their `own` copy, or else one to look at."""
        return self._restored(self._outward(x), own)

    def user_f(self, x: Vector, f: Vector, own: bool = True) -> Any:
        return self._restored(self._coordinates.user_residual(self._outward(x), f), own)

    def _objective(self, x: Vector, is_trial: bool) -> float:
        own = self.function.objective
        if callable(objective := self.hints.objective):
            self.objective_calls += 1
            own = self._ranks.guarded("the objective", objective_value, objective, self.user_x(x), is_trial)
        (total,) = self._ranks.total(own)
        return total if math.isfinite(total) else math.inf

    def _restored(self, vector: Vector, own: bool) -> Any:
        if own or not is_numpy(vector):
            return self.layout.restore(copy(vector))
        view = vector.view()
        view.flags.writeable = False
        return self.layout.restore(view)

    def _lay_out(self) -> None:
        self._user_x0 = self.layout.flatten(self._given, "x0")
        if self.hints.positive:
            self._coordinates = self._logarithmic()
        else:
            self._coordinates = Coordinates(self.is_map) if self.hints.scale is None else self._scaled()
        self._user_x0 = copy(self._user_x0)  # the function may write to the caller's x0
        self.x0, self.bounds = self._coordinates.inward(self._user_x0), None
        if self.hints.bounds is not None:
            lower, upper = self._user_bounds = self._checked_bounds(self.hints.bounds)
            self.bounds = self._coordinates.inward(lower), self._coordinates.inward(upper)

    def _logarithmic(self) -> Coordinates:
        if self.layout.has_complex:
            raise TypeError("positive=True needs real unknowns, but x0 or its residual is complex")
        if namespace(self._user_x0).any(self._user_x0 < 0):
            raise ValueError("positive=True takes logarithms, but x0 has a negative entry")
        return Logarithmic(self.is_map, self._beta)

    def _scaled(self) -> Coordinates:
        scale = self.layout.spread(self.hints.scale, "scale", 1.0)
        if not namespace(scale).all((scale > 0) & (scale < math.inf)):
            raise ValueError("scale must be positive and finite: it is the typical size of each unknown")
        return Scaled(self.is_map, scale, scale)

    def _checked_bounds(self, bounds: Any) -> Bounds:
        if not isinstance(bounds, tuple | list) or len(bounds) != 2:
            raise TypeError("bounds must be (lower, upper), each of them None, a number or shaped like x0")
        if self.layout.has_complex:
            raise TypeError("bounds need real unknowns, but x0 or its residual is complex")
        x0, xp = self._user_x0, namespace(self._user_x0)
        lower = self.layout.spread(bounds[0], "the lower bound", -math.inf)
        upper = self.layout.spread(bounds[1], "the upper bound", math.inf)
        if not xp.all(lower <= upper):
            raise ValueError("bounds must be (lower, upper), with no NaN and no lower bound above its upper")
        if not xp.all((lower <= x0) & (x0 <= upper)):
            raise ValueError("x0 is outside the bounds. Clip it, or widen them")
        return lower, upper

    def _outward(self, x: Vector) -> Vector:
        if x is self.x0:  # given back unrounded
            return self._user_x0
        if not self._coordinates.same:
            x = self._coordinates.outward(x)
            x = clipped(x, *self._user_bounds) if self.bounds else x  # against the rounding of that
        return x if self._absent is None else namespace(x).where(self._absent, self._user_x0, x)

    def _residual(self, x: Vector, value: Vector) -> Vector:
        f = self._coordinates.residual(x, value)
        if self._absent is None:
            self._image = value if self.is_map and self._coordinates.same else None
            return f
        self._image = None
        stays = self._absent & (value == x)  # an entry that comes back is not solved
        return namespace(f).where(stays, namespace(f).zeros_like(f), f)
