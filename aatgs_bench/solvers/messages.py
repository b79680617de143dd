"""A result's message: what happened, and what to try. It is ASCII, so that any stream can print it."""

from .._types import Vector
from .history import History
from .iteration import Iteration
from .result import Status
from .step import Point
from .termination import Termination
from .termination.probes import MAX_NOISE_SHARE
from .vectors.arrays import largest, namespace, smallest

MANY_DECADES = 1e6
MIN_STEPS_FOR_A_TREND = 10
REPELS = "This point repels: the plain iteration may move away from it, but led to nothing better."
MAY_REPEL = (
    "The plain iteration did not settle when it was tried, and may move away from this point: it may repel."
)
IGNORED_OBJECTIVE = "The plain step itself raised the objective, which was ignored from then on."
_ANY_WILL_DO = "If any fixed point will do, pass check_isolated=False."
PLAIN_DECIDED = (
    "The fixed points are not isolated, so the solve went back to x0 and took plain steps, to reach the one "
    f"that they do. {_ANY_WILL_DO}"
)
PLAIN_AFTER_BREAKDOWN = "Acceleration got stuck, so the solve went back to x0 and took plain steps."
UNCHECKED = f"The budget ended during the check that it is isolated. Raise max_iterations. {_ANY_WILL_DO}"


def headline(status: Status, j: int, norm: float) -> str:
    """Return the first sentence, for a solve that ended at iteration j and returns a point with this ‖f‖."""
    match status:
        case Status.CONVERGED:
            return f"Converged at iteration {j}, with |f| = {norm:.3g}."
        case Status.STOPPED:
            return f"The callback stopped the solve at iteration {j}."
        case Status.AMBIGUOUS:
            return f"x has |f| = {norm:.3g}, but may not be where the plain iteration ends."
        case Status.MAX_ITERATIONS:
            return f"No convergence in {j} iterations."
        case Status.NON_FINITE:
            return f"x or f(x) is not finite at iteration {j}."
        case Status.BREAKDOWN:
            return f"At iteration {j} not even a plain step changes x."
        case Status.STALLED:
            return f"Stalled at iteration {j}: noise or rounding in f sets a floor of about |f| = {norm:.3g}."


def caveats(iteration: Iteration) -> list[str]:
    """Return what the user should know of an answer."""
    sentences = []
    if iteration.line_search and iteration.line_search.was_contradicted:
        sentences.append(IGNORED_OBJECTIVE)
    if iteration.auto and iteration.auto.may_repel:
        sentences.append(MAY_REPEL)
    return sentences


def ambiguity(history: History) -> list[str]:
    """Explain the status `ambiguous`, for a point that is not isolated and a plain iteration that failed."""
    if history.evaluations_left > 1:
        cause = "the plain iteration from x0 did not converge."
    else:
        cause = "the budget ended before the plain iteration did. If that converges, raise max_iterations."
    return [f"It is not isolated, and {cause}", _ANY_WILL_DO]


def failure(status: Status, best: Point, iteration: Iteration, termination: Termination) -> list[str]:
    """Return the sentences that follow the headline of a solve that has failed."""
    history = iteration.history
    unmet = termination.unmet(history.norm_of(best))
    match status:
        case Status.NON_FINITE:
            sentences = _non_finite(history)
        case Status.MAX_ITERATIONS:
            sentences = [unmet, _budget_advice(best, history)]
        case Status.BREAKDOWN if best.residual_norm:
            sentences = [unmet, "The tolerance may be below the rounding level, or beta too small."]
        case Status.BREAKDOWN:
            sentences = [unmet]
        case _:
            sentences = _stall_advice(best, history, unmet)
    sentences += _hints(best, history)
    if iteration.line_search and iteration.line_search.was_contradicted:
        sentences.append(IGNORED_OBJECTIVE)
    return sentences


def _non_finite(history: History) -> list[str]:
    sentences = []
    bad = ~namespace(history.last.f).isfinite(history.last.f)
    if history.space.anywhere(bad):
        sentences.append(f"The first such value is for {history.evaluator.entry_name(bad)}.")
    if len(history.norms) > 1:
        return [*sentences, "Try a smaller beta or a better start."]
    return [*sentences, "Check x0 and f."]


def _budget_advice(best: Point, history: History) -> str:
    j = len(history.norms) - 1
    has_halved = history.norm_of(best) < min(history.norms[: j // 2 + 1]) / 2
    if j < MIN_STEPS_FOR_A_TREND or has_halved or history.prefers_last:
        return "Try more iterations."
    return "|f| has stopped falling: try another beta or method."


def _stall_advice(best: Point, history: History, unmet: str) -> list[str]:
    evaluator = history.evaluator
    if evaluator.rescaling is not None:  # an atol would accept the entry that is at fault
        return [unmet, "Compute f more accurately."]
    scale = history.norms[0]
    if evaluator.is_map:
        scale = max(scale, history.start.x_norm)
    if best.residual_norm > MAX_NOISE_SHARE * scale:
        return ["That is not small beside the first |f|, so x need not be near a root."]
    return ["x is the best iterate. Compute f more accurately, or accept that floor with atol."]


def _hints(point: Point, history: History) -> list[str]:
    evaluator = history.evaluator
    has_stepped = len(history.norms) > 1
    sentences = []
    if evaluator.bounds:
        held = _at_bounds(point, *evaluator.bounds, history.space.eps)
        if history.space.anywhere(held):
            cause = "is held at a bound where f is not zero: there may be no root within the bounds"
            sentences.append(f"{evaluator.entry_name(held)} {cause}.")
    if evaluator.layout.complex and has_stepped:
        sentences.append('If f uses conj, abs or .real, give the method coefficients="real".')
    if evaluator.logarithms is not False and not has_stepped:
        sentences.append("With positive=True, x0 and g(x0) must be positive, except where they stay 0.")
    elif evaluator.signed is True and _has_grown_by_decades(history, point):
        sentences.append("The entries are positive, and some have grown by many decades: try positive=True.")
    if evaluator.function.domain_error:
        sentences.append(f"The last trial point raised {evaluator.function.domain_error!a}.")
    return sentences


def _has_grown_by_decades(history: History, best: Point) -> bool:
    """Tell whether x behaves as scaling factors do. Logarithms would only harm entries that tend to 0."""
    evaluator = history.evaluator
    space = history.space
    last = history.last.x
    if last is None:
        last = best.x
    if evaluator.rescaling or space.anywhere((evaluator.x0 <= 0) | (last <= 0)):
        return False
    most = space.ranks.most(max(map(largest, (best.x, best.f, last))))
    least = min(smallest(best.x), smallest(last))
    (spans_decades,) = space.ranks.total(MANY_DECADES * least < most)
    return bool(most > MANY_DECADES**0.5 * space.largest(evaluator.x0) and spans_decades)


def _at_bounds(point: Point, lower: Vector, upper: Vector, eps: float) -> Vector:
    room = eps**0.5 * abs(point.f)
    return (point.x - lower < room) | (upper - point.x < room)
