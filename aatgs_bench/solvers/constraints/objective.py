"""A backtracking line search: a step that raises the objective is shortened toward the plain one."""

import math
from collections.abc import Callable

from ..._types import Bounds, Vector
from ..engines.space import Space
from ..vectors.arrays import clipped

SHARES = (1.0, 1 / 4, 1 / 16, 1 / 64)  # of the accelerated step's lead over the plain one, tried in turn
MAX_ROUNDING_RISE = 500  # a rise of the objective by up to this many times ε of its size counts as none
#: A function that gives the objective at x, and the residual if the user's function returns both.
Trial = Callable[[Vector], tuple[float, Vector | None]]


class LineSearch:
    """Keeps the objective from rising from one iterate to the next.

    Args:
        level: The objective at the start.
        eps: The machine epsilon of the objective's values.
        reject: It is called with the x and f of each evaluation that does not become an iterate.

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
        """Return the next iterate, and its residual if that is known.

        The iterate is the first trial, from `x_next` toward `plain`, that does not raise the objective. If
        all of them do, it is `plain`.
        """
        if not self._is_enabled:
            return x_next, None
        for share in SHARES:
            trial = x_next
            if share < 1:
                trial = plain + share * (x_next - plain)
                if bounds:
                    trial = clipped(trial, *bounds)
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
        """Let every later step pass, without evaluating the objective."""
        self._is_enabled = False

    def accept(self, x: Vector, evaluate: Trial) -> Vector | None:
        """Go to x whatever its objective is, and return its residual if that is known."""
        if not self._is_enabled:
            return None
        self._level, f = evaluate(x)
        return f

    def _rises_to(self, value: float) -> bool:
        return not value <= self._level + MAX_ROUNDING_RISE * self._eps * abs(self._level)

    def _follow_plain_step(self, value: float) -> None:
        """Take the plain step's objective as the level. If it has risen, stop searching: the map is right."""
        if self._rises_to(value) and value < math.inf:
            self.was_contradicted = True
            self.disable()
        self._level = value
