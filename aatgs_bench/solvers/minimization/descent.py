"""One descent by EnergyTGS, which goes on for as long as it makes progress."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ..engines.space import Space
from ..methods.energy_tgs.descent import Descent
from .function import Function, Sample

# A descent has stalled if the objective has not fallen measurably, nor the gradient by a tenth, in so many
# evaluations, plus a share of all that came before.
PATIENCE = 40
PATIENCE_SHARE = 0.2
GRADIENT_PROGRESS = 0.9


class Accepted(NamedTuple):
    """A point that a descent has accepted, with the `beta` and `resolution` that `Descent` has there."""

    point: Sample
    beta: float
    resolution: float


def descend(function: Function, start: Sample, m: int | None) -> Iterator[Accepted]:
    """Yield each point that EnergyTGS accepts after the start, until it stalls."""
    space = function.space
    if start.norm <= space.tiny:
        return
    descent = Descent(space, m, start.descent, _first_length(space, start.x) / start.norm)
    x = descent.next_point(start.x, start.descent, start.value)

    least_value = start.value
    least_norm = start.norm
    evaluations = 0
    last_progress = 0
    while evaluations - last_progress < PATIENCE + PATIENCE_SHARE * last_progress:
        trial = function(x)
        evaluations += 1
        x = descent.next_point(trial.x, trial.descent, trial.value)
        if descent.retreated:
            continue
        if trial.value < least_value - descent.resolution:
            least_value = trial.value
            last_progress = evaluations
        if trial.norm < GRADIENT_PROGRESS * least_norm:
            least_norm = trial.norm
            last_progress = evaluations
        yield Accepted(trial, descent.beta, descent.resolution)
        if trial.norm <= space.tiny or np.array_equal(x, trial.x):
            return


def _first_length(space: Space, x: Array) -> float:
    """Return 1, as L-BFGS-B takes, unless x has a size that is less, or in whose rounding 1 would be lost."""
    size = space.norm(x)
    if space.eps < size < 1:
        return size
    return max(1.0, space.root_eps * size)
