"""A backtracking line search: a step that raises the objective is shortened toward the plain one."""

import math
from collections.abc import Callable

from ..._types import Bounds, Vector
from ..engines.space import Space
from ..vectors.arrays import clipped

SHARES = (1.0, 1 / 4, 1 / 16, 1 / 64)  # of the accelerated step's lead over the plain one, tried in turn
SLACK = 500  # by how many machine epsilons of its size the objective may rise
#: The objective at x, and the residual if the user's function gives both.
Trial = Callable[[Vector], tuple[float, Vector | None]]


class LineSearch:
    """`reject` is told the x and f of each evaluation that does not become an iterate.

    Attributes:
        was_contradicted: Whether a plain step has raised the objective, which has ended the search.
    """

    def __init__(self, level: float, eps: float, reject: Callable[[Vector, Vector], None]) -> None:
        self._level = level
        self._eps = eps
        self._reject = reject
        self._is_enabled = True
        self.was_contradicted = False

    def search(
        self, plain: Vector, x_next: Vector, evaluate: Trial, space: Space, bounds: Bounds | None
    ) -> tuple[Vector, Vector | None]:
        """The next iterate, and its residual if that is known. It is `plain` if no trial would do."""
        if not self._is_enabled:
            return x_next, None
        for share in SHARES:
            trial = x_next if share == 1 else plain + share * (x_next - plain)
            trial = clipped(trial, *bounds) if bounds and share < 1 else trial
            value, f = evaluate(trial)
            if not self._rises_to(value):
                self._level = value
                return trial, f
            if not space.anywhere(trial != plain):  # the plain step stands, whatever it does
                self._follow_plain_step(value)
                return trial, f
            if f is not None:
                self._reject(trial, f)
        value, f = evaluate(plain)
        self._follow_plain_step(value)
        return plain, f

    def disable(self) -> None:
        self._is_enabled = False

    def accept(self, x: Vector, evaluate: Trial) -> Vector | None:
        """Go to x whatever its objective is. Returns its residual if that is known."""
        if not self._is_enabled:
            return None
        self._level, f = evaluate(x)
        return f

    def _rises_to(self, value: float) -> bool:
        return not value <= self._level + SLACK * self._eps * abs(self._level)

    def _follow_plain_step(self, value: float) -> None:
        """If the map itself raises the objective, to keep that down would be to fight the map."""
        if self._rises_to(value) and value < math.inf:
            self.was_contradicted = True
            self.disable()
        self._level = value
