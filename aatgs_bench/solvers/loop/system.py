"""The user's function, as a residual on flat vectors in the units of `scale`."""

import math
from collections.abc import Callable
from numbers import Number
from typing import Any

from ..vectors.arrays import Vector, copy, is_numpy, namespace
from ..vectors.layout import Layout
from ..vectors.leaves import FOREIGN, is_foreign
from ..vectors.ranks import Ranks


def is_domain_error(error: Exception) -> bool:
    """Whether it may mean "outside my domain". NumPy's LinAlgError is a ValueError, but not PyTorch's."""
    return isinstance(error, ArithmeticError | ValueError) or type(error).__name__.endswith("LinAlgError")


class System:
    """Calls f, or g, without trusting it.

    The function gets a copy of x, so it may overwrite its argument. Its result may be the same buffer
    each time, so a residual is good only until the next call.

    Attributes:
        bounds: The lower and upper bounds on the flat vector, or None.
        forgiven: The last exception that counted as a residual that is not finite.
    """

    _x0: Vector
    _scale: Vector
    bounds: tuple[Vector, Vector] | None

    def __init__(
        self, function: Callable[[Any], Any], is_map: bool, x0: Any,
        scale: Any, bounds: Any, xp: Any, coefficients: str, ranks: Ranks,
    ) -> None:  # fmt: skip
        self._function, self.is_map, self._ranks = function, is_map, ranks
        self._name = "g(x)" if is_map else "f(x)"
        self._given, self._converted = (x0, scale, bounds), xp is None and is_foreign(x0)
        self._infinite: Vector = None  # where x is, and
        self._infinities: Vector = None  # with which sign
        self._calls = 0
        self.forgiven: Exception | None = None
        self.layout = ranks.guarded("checking the arguments", Layout, x0, "x0", xp, coefficients)
        ranks.guarded("checking the arguments", self._lay_out)

    def start(self) -> tuple[Vector, Vector]:
        """x_0 and its residual."""
        value = self._ranks.guarded(f"evaluating {self._name}", self._first_value)
        self.layout.widen(value, self._name, self._ranks)
        self._ranks.guarded("checking the arguments", self._lay_out)
        self._x0 = copy(self._x0)
        self.x0 = self._x0 if self._scale is None else self._x0 / self._scale
        self._value = self._ranks.guarded(f"evaluating {self._name}", self._flat, value)
        return self.x0, self._residual(self._x0, self._value)

    def carry_infinities(self) -> tuple[Vector, Vector, bool] | None:
        """Take the entries that g(x_0) makes -inf, or leaves +inf, out of the problem.

        If there are new ones, returns x_0 and its residual without them, and whether g has yet to see them.
        """
        x, value, xp = self._x0, self._value, namespace(self._x0)
        self._value = None
        if not self.is_map or self.layout.has_complex:
            return None
        found = (value == -math.inf) | ((value == math.inf) & (x == math.inf))
        new = found if self._infinite is None else found & ~self._infinite
        flags = (xp.any(new), xp.any(new & (x != value)), xp.any(~found))
        any_new, unseen, any_left = self._ranks.total(*map(bool, flags))
        if not (any_new and any_left):
            return None
        self._infinite = new if self._infinite is None else new | self._infinite
        self._infinities = self._x0 = xp.where(new, value, x)
        self.x0 = xp.where(self._infinite, xp.zeros_like(x), self.x0)
        return self.x0, self._residual(self._x0, value), bool(unseen)

    def restart(self) -> Vector:
        """The residual at x_0, now that g sees its infinities."""
        self._value = self._ranks.guarded(f"evaluating {self._name}", self._evaluate, self._x0, False)
        return self._residual(self._x0, self._value)

    def __call__(self, x: Vector, made_up: bool) -> Vector:
        """The residual. At a point that is `made_up`, an error about the domain makes it NaN."""
        if self._scale is None:  # only with a scale is x_0 worth keeping, to give it back unrounded
            self.x0 = self._x0 = None
        x = self._unscaled(x)
        return self._residual(x, self._ranks.guarded(f"evaluating {self._name}", self._evaluate, x, made_up))

    def inside(self, x: Vector) -> Vector:
        """The nearest point within the bounds."""
        return clipped(x, *self.bounds) if self.bounds else x

    def user_x(self, x: Vector, own: bool = True) -> Any:
        """x as the user knows it: their `own` copy, or else one to look at."""
        return self._restored(self._unscaled(x), own)

    def user_f(self, f: Vector, own: bool = True) -> Any:
        return self._restored(f if self._scale is None else f * self._scale, own)

    def _restored(self, vector: Vector, own: bool) -> Any:
        if own or not is_numpy(vector):
            return self.layout.restore(copy(vector))
        view = vector.view()
        view.flags.writeable = False
        return self.layout.restore(view)

    def _lay_out(self) -> None:
        x0, scale, bounds = self._given
        self._x0, self._scale, self.bounds = self.layout.flatten(x0, "x0"), None, None
        xp = namespace(self._x0)
        if scale is not None:
            self._scale = self.layout.spread(scale, "scale", 1.0)
            if not xp.all((self._scale > 0) & (self._scale < math.inf)):
                raise ValueError("scale must be positive and finite: it is the typical size of each unknown")
        if bounds is None:
            return
        if not isinstance(bounds, tuple | list) or len(bounds) != 2:
            raise TypeError("bounds must be (lower, upper), each of them None, a number or shaped like x0")
        if self.layout.has_complex:
            raise TypeError("bounds need real unknowns, but x0 or its residual is complex")
        lower = self.layout.spread(bounds[0], "the lower bound", -math.inf)
        upper = self.layout.spread(bounds[1], "the upper bound", math.inf)
        if not xp.all(lower <= upper):
            raise ValueError("bounds must be (lower, upper), with no NaN and no lower bound above its upper")
        if not xp.all((lower <= self._x0) & (self._x0 <= upper)):
            raise ValueError("x0 is outside the bounds. Clip it, or widen them")
        self._exact_bounds = lower, upper
        self.bounds = (lower, upper) if self._scale is None else (lower / self._scale, upper / self._scale)

    def _unscaled(self, x: Vector) -> Vector:
        if x is self.x0:
            return self._x0
        if self._scale is not None:
            x = x * self._scale
            if self.bounds:  # against the rounding of that product
                x = clipped(x, *self._exact_bounds)
        return x if self._infinite is None else namespace(x).where(self._infinite, self._infinities, x)

    def _first_value(self) -> Any:
        try:
            value = self._function(self._restored(self._x0, own=True))
        except Exception as error:
            if self._converted:
                _advise(error, f"x0 was converted to NumPy for {self._name}. {FOREIGN}")
            raise
        self._calls = 1
        return self.layout.restore(self._x0 * math.nan) if _says_undefined(value) else value

    def _evaluate(self, x: Vector, made_up: bool) -> Vector:
        self._calls += 1
        try:
            value = self._function(self._restored(x, own=True))
        except Exception as error:
            if not (made_up and is_domain_error(error)):
                raise
            self.forgiven, value = error, math.nan
        return x * math.nan if _says_undefined(value) else self._flat(value)

    def _flat(self, value: Any) -> Vector:
        return self.layout.flatten(
            value, self._name, f" at iteration {self._calls - 1}, but x has shape {{}}"
        )

    def _residual(self, x: Vector, value: Vector) -> Vector:
        f = value - x if self.is_map else value
        if self._infinite is not None:  # an entry that comes back from infinity is not solved
            stays = self._infinite & (value == x)
            f = namespace(f).where(stays, namespace(f).zeros_like(f), f)
        return f if self._scale is None else f / self._scale


def clipped(x: Vector, lower: Vector, upper: Vector) -> Vector:
    """x within the bounds, even where it is NaN."""
    xp = namespace(x)
    x = xp.where(x >= lower, x, lower)
    return xp.where(x <= upper, x, upper)


def _says_undefined(value: Any) -> bool:
    """Whether a function returned one NaN or infinity in place of all its values."""
    if isinstance(value, Number) or getattr(value, "shape", None) == ():
        return not abs(value) < math.inf
    return False


def _advise(error: Exception, advice: str) -> None:
    """Add to an exception's message, and keep its type."""
    if len(error.args) == 1 and isinstance(error.args[0], str):
        error.args = (f"{error.args[0]}\n{advice}",)
    else:
        error.add_note(advice)
