"""A result's message: what happened, and what to try. It is ASCII, so that any stream can print it."""

from .._types import Vector
from .engines.space import Space
from .history import History
from .result import Status
from .step import Point
from .termination import Termination
from .termination.probes import COARSE
from .vectors.arrays import largest, namespace, smallest

MANY_DECADES = 1e6
REPELS = "This point repels: the plain iteration may move away from it, but led to nothing better."


def explain(status: Status, point: Point, history: History, test: Termination, notes: list[str]) -> str:
    """The message for a solve that ended with `status`, and returns `point`."""
    j = len(history.norms) - 1
    if status is Status.CONVERGED:
        sentences = [f"Converged at iteration {j}, with |f| = {history.norm_of(point):.3g}."]
    elif status is Status.STOPPED:
        sentences = [f"The callback stopped the solve at iteration {j}."]
    else:
        sentences = [*_failure(status, point, history, test), *_hints(point, history)]
    return " ".join(filter(None, sentences + notes))


def _hints(point: Point, history: History) -> list[str]:
    j, evaluator, space = len(history.norms) - 1, history.evaluator, history.space
    sentences = []
    if evaluator.bounds and space.anywhere(held := _at_bounds(point, *evaluator.bounds, space.eps)):
        cause = "is held at a bound where f is not zero: there may be no root within the bounds"
        sentences.append(f"{evaluator.entry_name(held)} {cause}.")
    if evaluator.layout.complex and j:
        sentences.append('If f uses conj, abs or .real, give the method coefficients="real".')
    if evaluator.logarithms is not False and not j:
        sentences.append("With positive=True, x0 and g(x0) must be positive, except where they stay 0.")
    elif evaluator.signed is True and _has_grown_by_decades(history, point, space):
        sentences.append("The entries are positive, and some have grown by many decades: try positive=True.")
    if evaluator.function.domain_error:
        sentences.append(f"The last trial point raised {evaluator.function.domain_error!a}.")
    return sentences


def _has_grown_by_decades(history: History, best: Point, space: Space) -> bool:
    """As scaling factors do. Logarithms would only harm entries that tend to 0, as probabilities may."""
    evaluator = history.evaluator
    last = best.x if history.last.x is None else history.last.x
    if evaluator.rescaling or space.anywhere((evaluator.x0 <= 0) | (last <= 0)):
        return False
    most = space.ranks.most(max(map(largest, (best.x, best.f, last))))
    spans_decades = space.ranks.total(MANY_DECADES * min(smallest(best.x), smallest(last)) < most)[0]
    return bool(most > MANY_DECADES**0.5 * space.largest(evaluator.x0) and spans_decades)


def _failure(status: Status, best: Point, history: History, test: Termination) -> list[str]:
    j, norm = len(history.norms) - 1, history.norm_of(best)
    if status is Status.NON_FINITE:
        advice = "Try a smaller beta or a better start." if j else "Check x0 and f."
        bad = ~namespace(history.last.f).isfinite(history.last.f)
        place = f", first for {history.evaluator.entry_name(bad)}" if history.space.anywhere(bad) else ""
        return [f"x or f(x) is not finite at iteration {j}{place}.", advice]
    if status is Status.MAX_ITERATIONS:
        earlier = min(history.norms[: j // 2 + 1])
        is_falling = j < 10 or norm < earlier / 2 or history.prefers_last
        advice = (
            "Try more iterations." if is_falling else "|f| has stopped falling: try another beta or method."
        )
        return [f"No convergence in {j} iterations.", test.unmet(norm), advice]
    if status is Status.BREAKDOWN:
        cause = "The tolerance may be below the rounding level, or beta too small." if norm else ""
        return [f"At iteration {j} not even a plain step changes x.", test.unmet(norm), cause]
    floor = f"Stalled at iteration {j}: noise or rounding in f sets a floor of about |f| = {norm:.3g}."
    if history.evaluator.rescaling is not None:  # an atol would accept the entry that is at fault
        return [floor, test.unmet(norm), "Compute f more accurately."]
    if norm > COARSE * history.norms[0] and not (
        history.evaluator.is_map and norm <= COARSE * history.start.x_norm
    ):
        return [floor, "That is not small beside the first |f|, so x need not be near a root."]
    return [floor, "x is the best iterate. Compute f more accurately, or accept that floor with atol."]


def _at_bounds(point: Point, lower: Vector, upper: Vector, eps: float) -> Vector:
    room = eps**0.5 * abs(point.f)
    return (point.x - lower < room) | (upper - point.x < room)
