"""Truncated Gram-Schmidt in the energy inner product, for f = -∇E. It is ours, and not the paper's.

`pairs` has the idea, `descent` takes its steps, and `backtracking` keeps them going downhill. This file makes
a method of them. docs/minimisation.md explains it.
"""

import math
from typing import Any, cast

from ...._types import Vector
from ...engines import EngineName
from ...run import Run, Setting
from ...step import ACCELERATED, BACKTRACK, Point, Step
from ...vectors.arrays import copy
from ...vectors.ranks import Communicator
from ..accelerator import WINDOW_SIZE, Accelerator, Beta
from .descent import Descent


class EnergyRun(Run):
    """One run of `EnergyTGS`. Its window holds only the previous x and f, for the stopping test."""

    method: "EnergyTGS"
    depth = 1
    takes_objective = True

    def __init__(self, method: "EnergyTGS", x0: Vector, setting: Setting) -> None:
        super().__init__(method, x0, setting._replace(reuse=None))
        self._descent: Descent | None = None

    @property
    def recovers(self) -> bool:
        return self._descent is not None

    def propose(self, point: Point, beta: float) -> Step:
        """Step in the units that the solve began with, since only there is the Jacobian symmetric."""
        rescaling = self.setting.rescaling
        if rescaling:
            step = self.descend(point.x * rescaling.x, point.f * rescaling.f, point.objective, beta)
            step.x /= rescaling.x
        else:
            step = self.descend(point.x, point.f, point.objective, beta)
        return self.window.skip(point.x, point.f, step.x, step.kind, step.restarts)

    def descend(self, x: Vector, f: Vector, energy: float | None, beta: float) -> Step:
        """Return the step without storing x and f in the window, which only `solve`'s stopping test reads."""
        gradient = f
        scale = self.setting.scale
        if scale is not None:  # x and f have both been divided by it, but a gradient would be multiplied
            gradient = f * scale * scale
        if self._descent is None:
            if scale is not None:
                beta *= self.space.norm(f) / (self.space.norm(gradient) or 1.0)
            self._descent = Descent(self.space, self.method.m, gradient, beta)
        x_next = self._descent.next_point(x, gradient, energy)
        if self._descent.retreated:
            return Step(x_next, BACKTRACK, math.nan, math.nan)
        return Step(x_next, ACCELERATED, math.nan, math.nan, self._descent.pairs.restarted)

    def retune(self, method: "EnergyTGS") -> None:
        """Take another window size from the next step on."""
        self.method = method
        if self._descent:
            self._descent.pairs.resize(method.m)

    def _diagnose(self, step: Step, beta: float) -> dict[str, float]:
        assert self._descent
        return {"window": len(self._descent.pairs.U), "beta": self._descent.beta}


class EnergyTGS(Accelerator):
    """Truncated Gram-Schmidt in the energy inner product: a minimiser, for f = -∇E.

    AATGS makes each Δf orthogonal to the last few. This makes each Δx conjugate to the last few instead, and
    drops the pairs that no symmetric Hessian could share with the new one. With q = -Δf and UᵀQ = I,

        x_{j+1} = x_j + Uθ + β (I - UQᵀ)(f_j - Qθ),    θ = Uᵀ f_j.

    It steps back if E has risen, or if f is not finite. Without E, it judges by the slopes. It is of no use
    where there is no minimum, as on an indefinite system. `minimize` wraps it in SciPy's conventions.

    The method is ours. It is close to L-BFGS with the corrections for conjugacy of Vlček and Lukšan (2015).

    Args:
        m: The number of pairs, each of two vectors; None for no limit.
        beta: The first step is βf, and later steps choose their own β. A negative one says that f = +∇E.
        comm, xp, engine: See `Accelerator`.

    Example:
        >>> from aatgs_bench import solve
        >>> result = solve(lambda x: x - x**3, 0.3, EnergyTGS(), objective=lambda x: x**4 / 4 - x**2 / 2)
        >>> print(round(result.x, 6))
        1.0
    """

    name = "energy-tgs"
    _run_type = EnergyRun
    _run: EnergyRun | None
    _objective: float | None = None  # E(x), during a step
    m = WINDOW_SIZE

    def __init__(
        self,
        m: int | None = 3,
        beta: Beta = 1.0,
        *,
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        self.m = m
        super().__init__(beta, comm, xp, engine)

    def step(self, x: Any, f: Any, objective: Any = None) -> Any:
        """Take one step of your own loop for the minimum of E.

        Args:
            x: The current iterate: an array, a scalar, or dicts, tuples and lists of them.
            f: -∇E(x), laid out like x. It may be NaN, except at the start.
            objective: E(x), if you have it. With MPI it is the whole of E, on every rank.

        Returns:
            The next point to evaluate, as a new object that is laid out like x.

        Example:
            >>> method, x = EnergyTGS(), 0.3
            >>> for _ in range(12):
            ...     x = method.step(x, x - x**3, x**4 / 4 - x**2 / 2)
            >>> print(round(x, 6))
            1.0
        """
        if objective is not None:
            objective = float(objective)
        self._objective = objective
        return super().step(x, f)

    def next_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        if self._run is None:
            self._run = cast(EnergyRun, self._start_run(x))
        elif self._is_retuned:
            self._is_retuned = False
            self._run.retune(self._fresh())
        step = self._run.descend(copy(x), f, self._objective, beta)
        self.restarted = step.restarts
        return step.x
