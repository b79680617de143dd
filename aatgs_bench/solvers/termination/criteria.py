"""What the user has asked of an answer, and so which checks a solve makes."""

from typing import NamedTuple

from ..auto.method import Auto
from ..auto.run import seeks_stable
from ..iteration import Iteration


class Criteria(NamedTuple):
    """The arguments of `solve` that say when it has converged.

    Attributes:
        norm: "2" or "max".
        is_guarded: Whether anything but the tolerance is asked of the answer. That is so with no tolerance,
            and for `Auto` outside a contest.
    """

    rtol: float | None
    atol: float | None
    norm: str
    has_until: bool
    is_guarded: bool
    check_isolated: bool

    @property
    def has_tolerance(self) -> bool:
        """Whether the user has set the accuracy."""
        return self.rtol is not None or self.atol is not None or self.has_until

    def seeks_plain_answer(self, iteration: Iteration) -> bool:
        """Tell whether the answer must be one at which the plain iteration could end."""
        if not self.is_guarded:
            return False
        if iteration.auto and not iteration.auto.trusts_plain:
            return False
        if isinstance(iteration.method, Auto):
            return seeks_stable(iteration.method.seek, iteration.evaluator.is_map)
        return iteration.evaluator.is_map

    def needs_isolation(self, iteration: Iteration) -> bool:
        """Tell whether an answer that acceleration has found must be shown to be isolated."""
        if not self.check_isolated or iteration.evaluator.hints.objective:
            return False
        return self.seeks_plain_answer(iteration)
