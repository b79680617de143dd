"""The user's problem, as a residual on the flat vectors that a method works on."""

import math
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._types import Bounds, Vector
from ...errors import ParameterError
from .. import checks
from ..reuse import Units
from ..step import Point, Rescaling
from ..vectors.arrays import clipped, copy, entrywise, is_numpy, namespace
from ..vectors.layout import Layout
from ..vectors.leaves import is_foreign
from ..vectors.ranks import Ranks
from .coordinates import Coordinates, Logarithmic, PartlyLogarithmic, Scaled
from .function import Function, objective_value

_BARE = (
    "{0} was given bare NumPy values. It returns something else if the answer has the type of x0, so another "
    "problem may have been solved. Convert what {0} gets, as in lambda x: {0}({1})"
)
_ARGUMENTS = "checking the arguments"


class Hints(NamedTuple):
    """What the user has said of the problem, as `solve` takes it."""

    scale: Any = None
    bounds: Any = None
    positive: Any = False
    objective: Callable[[Any], Any] | bool | None = None


class Evaluator:
    """A residual may be a buffer of the user's, and so is good only until the next call.

    Attributes:
        x0: The start.
        bounds: The lower and upper bounds, or None.
        rescaling: Since the solve began, or None.
        logarithms: The entries that the method sees the logarithms of: True or False for all, or else a mask.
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
        self._last_objective: tuple[Vector, float] = None, math.inf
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
        if not (self.is_map or self.logarithms is not False) or self.layout.has_complex:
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
        f = self._residual(x, self._ranks.guarded(self._evaluating, self.function.aside, x))
        self._image = None  # which only a step would take
        return f

    def objective_at(self, x: Vector, is_trial: bool) -> tuple[float, Vector | None]:
        """The objective, and the residual if the function gives both. It is infinite outside its domain."""
        f = self(x, is_trial) if self.hints.objective is True else None
        return self._objective(x, is_trial=True), f

    def known_objective(self, x: Vector) -> float | None:
        """At the point that was evaluated last, if that takes no call of the user's."""
        if self.hints.objective is True:
            return self._objective(x, is_trial=True)
        return self._last_objective[1] if self._last_objective[0] is x else None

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
        self._coordinates, earlier = Scaled(self._coordinates, *by), self.rescaling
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
        x0 = self._user_x0
        lower = namespace(x0).where((x0 >= 0) & self.logarithms, namespace(x0).zeros_like(x0), -math.inf)
        bounds = self.hints.bounds or (self.layout.restore(lower), None)
        self.hints = self.hints._replace(positive=False, bounds=bounds)
        self._given = self.user_x(self.x0)
        self._absent = None
        self._lay_out()

    def flat_user_point(self, point: Point) -> tuple[Vector, Vector]:
        x = self._outward(point.x)
        return x, self._coordinates.user_residual(x, point.f)

    def take_image(self, is_wanted: bool) -> Vector:
        """g at the last point, unless the method works on logarithms."""
        image = self._image
        self._image = None
        return self._coordinates.inward(image) if is_wanted and image is not None else None

    @property
    def eps(self) -> float:
        """The machine epsilon of the coarsest part of x or f."""
        return 2.0**-23 if self.layout.coarse else 2.0**-52

    @property
    def units(self) -> Units:
        return Units(self.layout.shapes, (self._coordinates.scale, self._absent, self.logarithms))

    @property
    def signed(self) -> Vector:
        """The entries whose signs mean something: True or False for all, or else a mask."""
        if isinstance(self.logarithms, bool):
            return not (self.logarithms or self.layout.has_complex)
        return ~self.logarithms

    def feasible(self, origin: Vector, x: Vector) -> Vector:
        """x within the bounds. Its move from `origin` is turned round where an entry would lose its sign."""
        if self.signed is not False:
            x0, xp = self.x0, namespace(x)
            loses = (x0 >= 0) & (origin >= 0) & ((x < 0) | ((x == 0) & (x0 > 0))) & self.signed
            if xp.any(loses):
                x = entrywise(lambda x, origin, loses: xp.where(loses, 2 * origin - x, x), x, origin, loses)
        return clipped(x, *self.bounds) if self.bounds else x

    def entry_name(self, which: Vector) -> str:
        """As `Layout.entry_name`. A rank does not know the user's name for its slice."""
        return self.layout.entry_name(which) if self._ranks.comm is None else "an entry"

    def check_own_type(self, x: Any, f: Any, first_norm: float) -> None:
        """Warn if the function would give another value for the answer, if that had the type of x0."""
        if self._ranks.comm is not None or (own := self.layout.in_own_type(x, self._given)) is None:
            return
        x, f, norm = self.layout.flatten(x, "x"), self.layout.flatten(f, "f"), np.linalg.norm
        other = f
        with suppress(Exception):  # then it was written for bare values
            other = self.function.flat(self.function.value_at(own[0]), x) - (x if self.is_map else 0)
        if norm(other - f) > 10 * norm(f) + self.eps**0.3 * (norm(x) if self.is_map else first_norm):
            warnings.warn(_BARE.format(self.function.name[0], own[1]), stacklevel=6)

    def flat_x(self, x: Any) -> Vector:
        """The user's x, as a method knows it."""
        return self._coordinates.inward(self.layout.flatten(x, "x"))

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
        self._last_objective = x, total if math.isfinite(total) else math.inf
        return self._last_objective[1]

    def _restored(self, vector: Vector, own: bool) -> Any:
        if own or not is_numpy(vector):
            return self.layout.restore(copy(vector))
        view = vector.view()
        view.flags.writeable = False
        return self.layout.restore(view)

    def _lay_out(self) -> None:
        self._user_x0 = self.layout.flatten(self._given, "x0")
        self.logarithms = self._chosen_logarithms()
        self._coordinates = Coordinates(self.is_map) if self.logarithms is False else self._logarithmic()
        if self.hints.scale is not None and self.logarithms is not True:
            self._coordinates = self._scaled()
        self._user_x0 = copy(self._user_x0)  # the function may write to the caller's x0
        self.x0, self.bounds = self._coordinates.inward(self._user_x0), None
        if self.hints.bounds is not None:
            lower, upper = self._user_bounds = self._checked_bounds(self.hints.bounds)
            self.bounds = self._coordinates.inward(lower), self._coordinates.inward(upper)

    def _chosen_logarithms(self) -> Vector:
        """True or False for all entries, or else a mask."""
        positive = self.hints.positive
        if not isinstance(positive, Mapping | list | tuple) and not getattr(positive, "ndim", 0):
            return checks.flag("positive", positive)
        chosen = self.layout.spread(positive, "positive", 0.0)
        if namespace(chosen).any((chosen != 0) & (chosen != 1)):
            raise ParameterError("positive", "True or False, or such values laid out like x", positive)
        some, others = self._ranks.total(*(bool(namespace(chosen).any(chosen == k)) for k in (1, 0)))
        return chosen == 1 if some and others else bool(some)

    def _logarithmic(self) -> Coordinates:
        if self.layout.has_complex:
            raise TypeError("positive=True needs real unknowns, but x0 or its residual is complex")
        if namespace(self._user_x0).any(negative := (self._user_x0 < 0) & self.logarithms):
            entry = self.layout.entry_name(negative, "x0")
            raise ValueError(f"positive=True takes logarithms, but x0 has a negative entry: {entry}")
        if self.logarithms is True:
            return Logarithmic(self.is_map, self._beta)
        return PartlyLogarithmic(self.is_map, self._beta, self.logarithms)

    def _scaled(self) -> Coordinates:
        scale = self.layout.spread(self.hints.scale, "scale", 1.0)
        if namespace(scale).any(bad := ~((scale > 0) & (scale < math.inf))):
            entry = self.layout.entry_name(bad)
            raise ValueError(
                f"scale must be positive and finite, but is not for {entry}. It is its typical size"
            )
        if self.logarithms is not False:
            scale = namespace(scale).where(self.logarithms, namespace(scale).ones_like(scale), scale)
        return Scaled(self._coordinates, scale, scale)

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
            entry = self.layout.entry_name(~((lower <= x0) & (x0 <= upper)), "x0")
            raise ValueError(f"x0 is outside the bounds, at {entry}. Clip it, or widen them")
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
            self._image = value if self.is_map and self.logarithms is False else None
            return f
        self._image = None
        stays = self._absent & (value == x)  # an entry that comes back is not solved
        return namespace(f).where(stays, namespace(f).zeros_like(f), f)
