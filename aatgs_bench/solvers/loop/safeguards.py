"""What `bounds` and `objective` do to a step. Both pull it back toward the plain one."""

import math
from collections.abc import Callable
from typing import Any

from ..vectors.arrays import Vector, namespace
from ..vectors.ranks import Ranks
from .system import System, clipped, is_domain_error

REACH = 0.9  # of the way to a bound, at most: many maps are singular on it, or never leave it
SHARES = (1.0, 1 / 4, 1 / 16, 1 / 64)  # of the accelerated step's lead over the plain one, tried in turn
SLACK = 500  # by how many machine epsilons of its size the objective may rise


class Safeguards:
    def __init__(
        self, system: System, objective: Callable[[Any], Any] | None, eps: float, ranks: Ranks
    ) -> None:
        self._system, self._objective, self._eps, self._ranks = system, objective, eps, ranks
        self._level = self._value(system.x0, made_up=False) if objective else math.inf

    def apply(self, x: Vector, f: Vector, beta: float, x_next: Vector) -> tuple[Vector, bool]:
        """The next iterate, and whether the objective refused the accelerated step altogether."""
        plain = x + beta * f
        if self._system.bounds:
            plain, x_next = self._bounded(x, plain, x_next)
        if self._objective is None:
            return x_next, False
        for share in SHARES:
            trial = x_next if share == 1 else self._system.inside(plain + share * (x_next - plain))
            value = self._value(trial, made_up=True)
            if value <= self._level + SLACK * self._eps * abs(self._level):
                self._level = value
                return trial, False
        self._level = self._value(plain, made_up=True)
        return plain, True

    def retreated(self, x_next: Vector) -> Vector:
        """Accept a point that the method falls back to."""
        x_next = self._system.inside(x_next)
        if self._objective:
            self._level = self._value(x_next, made_up=True)
        return x_next

    def _bounded(self, x: Vector, plain: Vector, x_next: Vector) -> tuple[Vector, Vector]:
        """An entry goes only part of the way to a bound: from the plain step or, if that is out, from x."""
        assert self._system.bounds
        xp, (lower, upper) = namespace(x), self._system.bounds
        nearest = clipped(plain, lower, upper)
        # An entry that is pushed at a bound and all but touches it goes all the way.
        anchor = xp.where(abs(x - nearest) > self._eps * abs(plain - nearest), x, nearest)
        anchor = xp.where(plain == nearest, plain, anchor)
        low, high = (clipped(REACH * bound + (1 - REACH) * anchor, lower, upper) for bound in (lower, upper))
        return clipped(plain, low, high), clipped(x_next, low, high)

    def _value(self, x: Vector, made_up: bool) -> float:
        """The objective, summed over the ranks. It is infinite where it is undefined."""

        def own() -> float:
            assert self._objective
            try:
                value = self._objective(self._system.user_x(x))
            except Exception as error:
                if made_up and is_domain_error(error):
                    return math.inf
                raise
            try:
                return float(value.item() if hasattr(value, "item") else value)
            except (TypeError, ValueError, RuntimeError):
                raise TypeError(f"objective must return one real number, not {value!r:.60}") from None

        (total,) = self._ranks.total(self._ranks.guarded("the objective", own))
        return total if math.isfinite(total) else math.inf
