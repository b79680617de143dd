"""The unknowns that a method works on: the user's own, in the units of `scale`, or their logarithms."""

import math

from ..._types import Vector
from ..vectors.arrays import namespace, precision


class Coordinates:
    """The user's own coordinates. All vectors are flat; x is the user's, and y the method's."""

    #: Whether y is x.
    is_identity = True
    scale: Vector = None
    _f_scale: Vector = None

    def __init__(self, is_map: bool) -> None:
        self._is_map = is_map

    def inward(self, x: Vector) -> Vector:
        return x

    def outward(self, y: Vector) -> Vector:
        return y

    def residual(self, x: Vector, value: Vector) -> Vector:
        """Return the method's residual, from what the function returned at x."""
        if self._is_map:
            return value - x
        return value

    def user_residual(self, x: Vector, f: Vector) -> Vector:
        return f

    def absent(self, x: Vector, value: Vector) -> Vector:
        """Return the entries that g makes infinite, such as the logarithms of zero weights."""
        return (value == -math.inf) | ((value == math.inf) & (x == math.inf))


class Scaled(Coordinates):
    """Other coordinates, with x and f divided by a scale each."""

    is_identity = False

    def __init__(self, inner: Coordinates, scale: Vector, f_scale: Vector) -> None:
        if isinstance(inner, Scaled):
            scale = inner.scale * scale
            f_scale = inner._f_scale * f_scale
            inner = inner._inner
        self._inner: Coordinates = inner
        self.scale = scale
        self._f_scale = f_scale

    def inward(self, x: Vector) -> Vector:
        return self._inner.inward(x) / self.scale

    def outward(self, y: Vector) -> Vector:
        return self._inner.outward(y * self.scale)

    def residual(self, x: Vector, value: Vector) -> Vector:
        return self._inner.residual(x, value) / self._f_scale

    def user_residual(self, x: Vector, f: Vector) -> Vector:
        return self._inner.user_residual(x, f * self._f_scale)

    def absent(self, x: Vector, value: Vector) -> Vector:
        return self._inner.absent(x, value)


class Logarithmic(Coordinates):
    """y = log x, with a residual whose plain step is the user's: to g(x), or to x + βf(x).

    Where x + βf is not positive, the logarithm is continued, so that the residual still falls with f.
    """

    is_identity = False

    def __init__(self, is_map: bool, beta: float) -> None:
        super().__init__(is_map)
        self._beta = beta

    def inward(self, x: Vector) -> Vector:
        xp = namespace(x)
        return xp.log(xp.where(x < 0, xp.zeros_like(x), x))  # a bound may be negative

    def outward(self, y: Vector) -> Vector:
        return namespace(y).exp(y)

    def residual(self, x: Vector, value: Vector) -> Vector:
        xp = namespace(x)
        if self._is_map:
            return xp.log(value / x)
        change = self._beta * value / x
        eps = precision(x).eps
        beyond = math.log(eps) - xp.log(eps - change)
        return xp.where(change > eps - 1, xp.log1p(change), beyond) / self._beta

    def user_residual(self, x: Vector, f: Vector) -> Vector:
        xp = namespace(x)
        if self._is_map:
            return x * xp.expm1(f)
        step = self._beta * f
        eps = precision(x).eps
        beyond = eps - xp.exp(math.log(eps) - step)
        return x * xp.where(step > math.log(eps), xp.expm1(step), beyond) / self._beta

    def absent(self, x: Vector, value: Vector) -> Vector:
        return (value == 0) & (self._is_map or x == 0)


class PartlyLogarithmic(Logarithmic):
    """The logarithms of the entries in a mask, and the others as they are."""

    def __init__(self, is_map: bool, beta: float, mask: Vector) -> None:
        super().__init__(is_map, beta)
        self._others = Coordinates(is_map)
        self._mask = mask

    def inward(self, x: Vector) -> Vector:
        return namespace(x).where(self._mask, super().inward(x), x)

    def outward(self, y: Vector) -> Vector:
        return namespace(y).where(self._mask, super().outward(y), y)

    def residual(self, x: Vector, value: Vector) -> Vector:
        return namespace(x).where(self._mask, super().residual(x, value), self._others.residual(x, value))

    def user_residual(self, x: Vector, f: Vector) -> Vector:
        return namespace(x).where(self._mask, super().user_residual(x, f), f)

    def absent(self, x: Vector, value: Vector) -> Vector:
        return namespace(x).where(self._mask, super().absent(x, value), self._others.absent(x, value))
