"""`Auto`, the default method. It is ours, not the paper's."""

from typing import Any, Literal

from .. import checks
from ..engines import EngineName
from ..methods.accelerator import Accelerator, Beta, Coefficients, Parameter
from ..vectors.ranks import Communicator
from .run import AutoRun


class Auto(Accelerator):
    """Anderson acceleration that chooses its own window and restarts, and takes back steps that go wrong.

    On long vectors it often truncates its window, as AATGS does. On short ones it mostly drops its oldest
    pairs to limit the condition number, as classical Anderson acceleration may.

    Args:
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        memory: The most pairs to keep. By default 20 for short vectors, falling to 5 for long ones, and more
            once the problem proves nonsymmetric.
        seek: "stable" goes where the plain iteration would go, and "any" to the nearest root. The default
            is "stable" in `solve_fixed_point` and `step_map`, and "any" elsewhere.
        coefficients: "real" treats complex unknowns as pairs of reals, and is the default for a map. It keeps
            real totals, and Hermitian matrices Hermitian. "complex" is quicker on a holomorphic map, and is
            the default in `solve` and `step`.
        comm, xp, engine: See `Accelerator`.

    Example:
        >>> from aatgs_bench import solve_fixed_point
        >>> print(round(solve_fixed_point(lambda m: np.tanh(1.5 * m), 0.1, Auto(memory=5)).x, 5))
        0.85856
    """

    name = "auto"
    _run_type = AutoRun
    memory = Parameter(checks.count, "the most pairs that auto keeps", optional=True)
    seek = Parameter(checks.OneOf(("stable", "any")), "which roots auto takes", optional=True)
    coefficients = Parameter(
        checks.OneOf(("complex", "real")), "for auto, by default real if the problem is a map", optional=True
    )

    def __init__(
        self,
        beta: Beta = 1.0,
        *,
        memory: int | None = None,
        seek: Literal["stable", "any"] | None = None,
        coefficients: Coefficients | None = None,
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        self.memory = memory
        self.seek = seek
        super().__init__(beta, comm, xp, engine, coefficients)

    def _coefficients_for(self, is_map: bool) -> str:
        if self.coefficients:
            return self.coefficients
        if is_map:
            return "real"
        return "complex"
