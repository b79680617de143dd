"""The user's problem, as a residual on the flat vectors that a method works on."""

import math
from collections.abc import Callable
from copy import copy as shallow_copy
from typing import Any, Self

from ..._types import Bounds, Vector
from ..reuse import Units
from ..step import Point, Rescaling
from ..vectors.arrays import clipped, copy, entrywise, is_numpy, namespace
from ..vectors.layout import Layout
from ..vectors.leaves import is_foreign
from ..vectors.ranks import Ranks
from .coordinates import Coordinates, Logarithmic, PartlyLogarithmic, Scaled
from .function import Function, objective_value
from .hints import Hints, checked_bounds, checked_positive, checked_scale

__all__ = ["Evaluator", "Hints"]

_ARGUMENTS = "checking the arguments"


class Evaluator:
    """Evaluates the user's function in the coordinates of the method.

    Those are fixed once `start` has been called. A solve that needs others goes on with a new evaluator. A
    residual may be a buffer of the user's, and so is good only until the next call.

    Attributes:
        x0: The start.
        bounds: The lower and upper bounds, or None.
        scale: What the user has had x and f divided by, or None.
        rescaling: What they have been divided by since the solve began, or None.
        logarithms: The entries that the method sees the logarithms of: True or False for all, or else a mask.
        objective_calls: How often a separate objective has been called.
    """

    x0: Vector
    bounds: Bounds | None
    scale: Vector
    _user_x0: Vector
    _coordinates: Coordinates
    _unrescaled: Self

    def __init__(
        self,
        function: Callable[[Any], Any],
        is_map: bool,
        x0: Any,
        hints: Hints,
        ranks: Ranks,
        xp: Any = None,
        coefficients: str = "complex",
        beta: float = 1.0,
    ) -> None:
        self.is_map = is_map
        self.hints = hints
        self.rescaling: Rescaling | None = None
        self.objective_calls = 0
        self._ranks = ranks
        self._beta = beta
        self._given = x0
        self._is_converted = xp is None and is_foreign(x0)
        self._absent: Vector = None  # the entries that are left out of the problem
        self._value: Vector = None
        self._last_objective: tuple[Vector, float] = None, math.inf
        self.layout = ranks.guarded(_ARGUMENTS, Layout, x0, "x0", xp, coefficients)
        self.function = Function(function, is_map, self.layout, hints.objective is True)
        self._evaluating = f"evaluating {self.function.name}"
        ranks.guarded(_ARGUMENTS, self._lay_out, x0)
        if ranks.total(self.bounds is not None)[0] and not self.bounds:  # another rank has some
            self.hints = hints._replace(bounds=(None, None))
            ranks.guarded(_ARGUMENTS, self._lay_out, x0)

    def start(self) -> tuple[Vector, Vector]:
        """Make the first evaluation, from which the layout learns its types. Return x_0 and its residual."""
        guarded = self._ranks.guarded
        value = guarded(self._evaluating, self.function.first, self._user_x0, self._is_converted)
        if self.layout.widen(value, self.function.name, self._ranks):
            guarded(_ARGUMENTS, self._lay_out, self._given)
        value = guarded(self._evaluating, self.function.flat, value, self._user_x0)
        return self.x0, self._residual(self._user_x0, value)

    def __call__(self, x: Vector, is_trial: bool) -> Vector:
        """Return the residual. At a trial point, an error about the domain makes it NaN."""
        if not self.is_identity:
            x = self.outward(x)
        if self._ranks.comm is None:
            return self._residual(x, self.function(x, is_trial))
        return self._residual(x, self._ranks.guarded(self._evaluating, self.function, x, is_trial))

    def aside(self, user_x: Vector) -> Vector:
        """Return the residual at a probe, which is given in the user's coordinates."""
        return self._residual(user_x, self._ranks.guarded(self._evaluating, self.function.aside, user_x))

    def take_value(self) -> Vector:
        """Hand over what the function returned last, in the user's coordinates."""
        value = self._value
        self._value = None
        return value

    def image(self, value: Vector) -> Vector:
        """Return such a value of g in the method's coordinates, or None if x + f is as exact there."""
        if self.is_identity:
            return value
        if self.logarithms is False and self._absent is None:
            return self._coordinates.inward(value)
        return None

    # The objective.

    def objective_at(self, x: Vector, is_trial: bool) -> tuple[float, Vector | None]:
        """Return the objective, and the residual if the function gives both. Outside its domain it is inf."""
        f = None
        if self.hints.objective is True:
            f = self(x, is_trial)
        return self._objective(x, is_trial=True), f

    def known_objective(self, x: Vector) -> float | None:
        """Return the objective at the last evaluated point if it is already known, and otherwise None."""
        if self.hints.objective is True:
            return self._objective(x, is_trial=True)
        place, value = self._last_objective
        if place is x:
            return value
        return None

    def first_objective(self) -> float:
        """Return the objective at x_0, which must be the last evaluated point."""
        return self._objective(self.x0, is_trial=False)

    # The same problem in other coordinates.

    def rescaled(self, by: Rescaling) -> Self:
        """Return an evaluator whose unknowns and residual are this one's, divided by these."""
        new = shallow_copy(self)
        new._coordinates = Scaled(self._coordinates, by.x, by.f)
        new.is_identity = False
        new._unrescaled = self.without_rescaling()
        new.rescaling = by
        if self.rescaling:
            new.rescaling = Rescaling(self.rescaling.x * by.x, self.rescaling.f * by.f)
        new.x0 = self.x0 / by.x
        if self.bounds:
            new.bounds = self.bounds[0] / by.x, self.bounds[1] / by.x
        return new

    def without_rescaling(self) -> Self:
        """Return the evaluator in the units that the solve began with."""
        if self.rescaling:
            return self._unrescaled
        return self

    def with_real_pairs(self) -> Self:
        """Return an evaluator in which each complex number is two reals."""
        new = shallow_copy(self)
        new.layout = self.layout.with_real_pairs()
        new.function = self.function.with_layout(new.layout)
        new._lay_out(self.user_x(self.x0))
        return new

    def without_logarithms(self) -> Self:
        """Return an evaluator of the user's own unknowns, in which a bound keeps them from being negative."""
        x0 = self._user_x0
        xp = namespace(x0)
        lower = xp.where((x0 >= 0) & self.logarithms, xp.zeros_like(x0), -math.inf)
        bounds = self.hints.bounds or (self.layout.restore(lower), None)
        new = shallow_copy(self)
        new.hints = self.hints._replace(positive=False, bounds=bounds)
        new._absent = None
        new._lay_out(self.user_x(self.x0))
        return new

    def without_absent(self, value: Vector) -> tuple[Self, Vector | None] | None:
        """Leave out the entries that g(x_0) = `value` makes -inf or leaves +inf, or 0 if `positive`.

        Returns None if there are no new ones. Otherwise it returns a new evaluator and its residual at x_0,
        which is None if g has yet to see those entries as absent.
        """
        x = self._user_x0
        xp = namespace(x)
        if not (self.is_map or self.logarithms is not False) or self.layout.has_complex:
            return None
        absent = self._coordinates.absent(x, value)
        added = absent
        if self._absent is not None:
            added = absent & ~self._absent
        flags = xp.any(added), xp.any(added & (x != value)), xp.any(~absent)
        any_added, any_unseen, any_left = self._ranks.total(*map(bool, flags))
        if not (any_added and any_left):
            return None
        new = shallow_copy(self)
        new._absent = absent
        if self._absent is not None:
            new._absent = absent | self._absent
        new.is_identity = False
        new._user_x0 = xp.where(added, value, x)
        new.x0 = xp.where(new._absent, xp.zeros_like(x), self.x0)
        if any_unseen:
            return new, None
        return new, new._residual(new._user_x0, value)

    # Facts about the coordinates.

    @property
    def eps(self) -> float:
        """The machine epsilon of the coarsest part of x or f."""
        if self.layout.coarse:
            return 2.0**-23
        return 2.0**-52

    @property
    def units(self) -> Units:
        """What two solves must agree in, for one to use the other's pairs."""
        return Units(self.layout.shapes, (self._coordinates.scale, self._absent, self.logarithms))

    @property
    def signed(self) -> Vector:
        """The entries whose signs mean something: True or False for all, or else a mask."""
        if isinstance(self.logarithms, bool):
            return not (self.logarithms or self.layout.has_complex)
        return ~self.logarithms

    def feasible(self, origin: Vector, x: Vector) -> Vector:
        """Return x within the bounds. Its move from `origin` is turned round where a sign would be lost."""
        xp = namespace(x)
        signed = self.signed
        if signed is not False:
            loses = (self.x0 >= 0) & (origin >= 0) & ((x < 0) | ((x == 0) & (origin > 0) & (self.x0 > 0)))
            loses &= signed
            if xp.any(loses):
                x = entrywise(lambda x, origin, loses: xp.where(loses, 2 * origin - x, x), x, origin, loses)
        if self.bounds:
            return clipped(x, *self.bounds)
        return x

    def entry_name(self, which: Vector) -> str:
        """Name an entry as `Layout.entry_name` does. A rank does not know the user's name for its slice."""
        if self._ranks.comm is not None:
            return "an entry"
        return self.layout.entry_name(which)

    def raise_domain_error(self) -> None:
        """Raise the exception, if any, that began a backtracking which has now run out."""
        error = self.function.domain_error
        (anywhere,) = self._ranks.total(error is not None)
        if error:
            raise error
        if anywhere:
            raise RuntimeError("evaluating the function failed on another rank")

    # Between the method's coordinates and the user's.

    def outward(self, x: Vector) -> Vector:
        """Return the flat vector in the user's coordinates."""
        if x is self.x0:  # given back unrounded
            return self._user_x0
        if not self._coordinates.is_identity:
            x = self.within_user_bounds(self._coordinates.outward(x))  # against the rounding of that
        if self._absent is not None:
            return namespace(x).where(self._absent, self._user_x0, x)
        return x

    def inward(self, user_x: Vector) -> Vector:
        """Return the flat vector in the method's coordinates."""
        x = self._coordinates.inward(user_x)
        if self._absent is not None:
            return namespace(x).where(self._absent, self.x0, x)
        return x

    def within_user_bounds(self, user_x: Vector) -> Vector:
        if self.bounds:
            return clipped(user_x, *self._user_bounds)
        return user_x

    def flat_user_point(self, point: Point) -> tuple[Vector, Vector]:
        """Return x and f in the user's coordinates."""
        x = point.user_x
        if x is None:
            x = self.outward(point.x)
        return x, self._coordinates.user_residual(x, point.f)

    def flat_x(self, x: Any) -> Vector:
        """Return the user's x as a method knows it."""
        return self._coordinates.inward(self.layout.flatten(x, "x"))

    def user_x(self, x: Vector, own: bool = True) -> Any:
        """Return x as the user knows it: their `own` copy, or else one to look at."""
        return self.as_given(self.outward(x), own)

    def user_f(self, x: Vector, f: Vector, own: bool = True) -> Any:
        """Return the residual f at x in the same way."""
        return self.as_given(self._coordinates.user_residual(self.outward(x), f), own)

    def as_given(self, vector: Vector, own: bool = True) -> Any:
        """Return a flat vector of the user's coordinates in the containers and types of x0."""
        if own or not is_numpy(vector):
            return self.layout.as_given(copy(vector))
        view = vector.view()
        view.flags.writeable = False
        return self.layout.as_given(view)

    def _objective(self, x: Vector, is_trial: bool) -> float:
        objective = self.hints.objective
        own = self.function.objective
        if callable(objective):
            self.objective_calls += 1
            own = self._ranks.guarded("the objective", objective_value, objective, self.user_x(x), is_trial)
        (total,) = self._ranks.total(own)
        if not math.isfinite(total):
            total = math.inf
        self._last_objective = x, total
        return total

    def _lay_out(self, x0: Any) -> None:
        """Choose the coordinates, and express the start and the bounds in them."""
        hints = self.hints
        self._user_x0 = copy(self.layout.flatten(x0, "x0"))  # the function may write to the caller's x0
        self.logarithms = checked_positive(hints.positive, self._user_x0, self.layout, self._ranks)
        if self.logarithms is False:
            coordinates = Coordinates(self.is_map)
        elif self.logarithms is True:
            coordinates = Logarithmic(self.is_map, self._beta)
        else:
            coordinates = PartlyLogarithmic(self.is_map, self._beta, self.logarithms)
        self.scale = None
        if hints.scale is not None and self.logarithms is not True:
            self.scale = checked_scale(hints.scale, self.logarithms, self.layout)
            coordinates = Scaled(coordinates, self.scale, self.scale)
        self._coordinates = coordinates
        #: Whether the method's coordinates are the user's.
        self.is_identity = coordinates.is_identity
        self.rescaling = None
        self.x0 = coordinates.inward(self._user_x0)
        self.bounds = None
        if hints.bounds is not None:
            lower, upper = self._user_bounds = checked_bounds(hints.bounds, self._user_x0, self.layout)
            self.bounds = coordinates.inward(lower), coordinates.inward(upper)

    def _residual(self, x: Vector, value: Vector) -> Vector:
        self._value = value
        f = self._coordinates.residual(x, value)
        if self._absent is None:
            return f
        stays = self._absent & (value == x)  # an entry that comes back is not solved
        return namespace(f).where(stays, namespace(f).zeros_like(f), f)
