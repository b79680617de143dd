"""The use of old pairs in one solve, and the collection of its new ones."""

import math
from collections import deque
from typing import Any

import numpy as np

from ..._types import Array, Vector
from ..engines.space import Space
from ..vectors.arrays import from_host, inner_products, namespace, product
from .fit import Fit
from .store import Pairs, Reuse, Units

# What a `Reuse` keeps.
MAX_SOLVES = 20
MAX_PAIRS = 128
MAX_BYTES = 128e6
MAX_PAIRS_PER_UNKNOWN = 2  # and one more pair for each solve

SCORING_PERIOD = 3  # the ridges are scored in the first solves up to this number, and then once a period
OLD_SCORE_WEIGHT = 0.8  # in the running mean of a ridge's scores
#: Old pairs may bring a rounding error of ‖x0‖ times ε to this power into a step.
MAX_ERROR_EXPONENT = 0.7
# Far from where they were taken, old pairs would lead to the old answers' basin. So they may move x only by
# a share of ‖x‖, unless they have predicted the last solves with a small relative error.
MAX_UNPROVEN_MOVE = 0.25
MAX_PROVEN_ERROR = 0.05
MAX_SETBACKS = 2  # iterates with a residual above the start's. After more, the old pairs have misled


class Recycler:
    """Corrects the steps of one solve with the pairs in a `Reuse`, and collects new pairs for it.

    The new pairs enter the `Reuse` only in `commit`, so a solve that fails adds nothing.

    Attributes:
        active: Whether the old pairs are still in use.
        df: The latest Δf.
    """

    def __init__(self, reuse: Reuse, space: Space, x0: Vector, units: Units, beta: float) -> None:
        self._reuse = reuse
        self._space = space
        self._beta = beta
        unknowns = max(space.unknowns, 1)
        useful = MAX_PAIRS_PER_UNKNOWN * unknowns + MAX_SOLVES
        affordable = MAX_BYTES / (2 * space.entry_bytes * unknowns)
        self._capacity = int(min(MAX_PAIRS, useful, affordable))
        #: The Δf, Δx and relative rounding error of each new pair, newest first.
        self._new: deque[tuple[Vector, Vector, float]] = deque(maxlen=self._capacity)
        self._last_step_gave_pair = False
        self._max_error = space.eps**MAX_ERROR_EXPONENT * space.norm(x0)
        self._last_error = 0.0  # the rounding error that old pairs have brought into the last step
        self._first_norm = math.inf
        self._setbacks = 0
        self.active = False
        self._old = reuse.pairs_for(x0, units, space)
        if old := self._old:
            self._fit = Fit(old, space.eps)
            self._is_proven = old.scores is not None and old.scores.min() < 2 * math.log(MAX_PROVEN_ERROR)
            self.active = self._fit.ridge < math.inf

    def note(self, dx: Vector, df: Vector, df_norm: float, x_norm: float) -> None:
        """Collect a new pair, unless its Δf is zero or it is not finite."""
        space = self._space
        self.df = df
        self._last_step_gave_pair = space.tiny < df_norm < math.inf and x_norm < math.inf
        if not self._last_step_gave_pair:
            return
        rounding = space.eps + (space.eps * x_norm + self._last_error) / abs(self._beta) / df_norm
        self._new.appendleft((df / df_norm, dx / df_norm, rounding))
        self._last_error = 0.0

    def note_residual(self, norm: float) -> None:
        """Follow ‖f‖ through the solve, and give up old pairs that keep it above its start."""
        if self._first_norm == math.inf:
            self._first_norm = norm
        elif norm > self._first_norm:
            self._setbacks += 1
        if self._setbacks > MAX_SETBACKS:
            self.deactivate()

    def deactivate(self) -> None:
        """Use the old pairs no more in this solve."""
        self.active = False

    def discard_last(self) -> None:
        """Drop the pair of the last step, which went wrong, and use the old pairs no more."""
        self.deactivate()
        if self._last_step_gave_pair and self._new:
            self._new.popleft()

    def correction(self, r: Vector, beta: float, x_norm: float) -> Vector:
        """Return -(X + βF) γ, which is added to a step that leaves the part r of the residual unexplained.

        Λ is raised for a pair whose rounding error would shift a total that the map conserves.
        """
        space = self._space
        old = self._old
        assert old
        caution = space.norm(r) / (self._max_error or math.inf)
        overlaps = self._inner(old.F, r[None, :])[:, 0]
        gamma = self._fit.weights(overlaps, caution)
        weights = from_host(-gamma, old.F)
        move = product(weights, old.X) + beta * product(weights, old.F)
        if not (self._is_proven or space.norm(move) <= MAX_UNPROVEN_MOVE * x_norm):
            return 0 * move
        errors = gamma * old.rounding
        self._last_error = math.sqrt(abs(np.vdot(errors, errors)))
        return move

    def commit(self) -> None:
        """Put the new pairs into the `Reuse`, ahead of the old, and score the ridges on them."""
        if not self._new:
            return
        dfs, dxs, errors = zip(*self._new, strict=True)
        self._new.clear()
        F = _as_rows(dfs)
        X = _as_rows(dxs)
        ages = np.zeros(len(dfs))
        rounding = np.array(errors)
        scores = None
        solves = 0
        if old := self._old:
            solves = old.solves + 1
            scores = old.scores
            if solves < SCORING_PERIOD or solves % SCORING_PERIOD == 0:
                scores = self._scores(old, F, X)
            recent = int((old.ages + 1 < MAX_SOLVES).sum())
            kept = min(recent, self._capacity - len(dfs))
            xp = namespace(F)
            F = xp.concat((F, old.F[:kept, :]))
            X = xp.concat((X, old.X[:kept, :]))
            ages = np.concatenate((ages, old.ages[:kept] + 1))
            rounding = np.concatenate((rounding, old.rounding[:kept]))
        self._reuse.keep(Pairs(F, X, self._inner(F, F), ages, rounding, scores, solves))

    def _scores(self, old: Pairs, F: Any, X: Any) -> Array:
        """Return the running mean of each ridge's scores, with that for the new pairs F and X taken in."""
        moves = namespace(F).concat((old.X + self._beta * old.F, X + self._beta * F))
        scores = self._fit.scores(self._inner(old.F, F), self._inner(moves, moves))
        if old.scores is None:
            return scores
        return OLD_SCORE_WEIGHT * old.scores + (1 - OLD_SCORE_WEIGHT) * scores

    def _inner(self, A: Any, B: Any) -> Array:
        """Return the inner products of the rows of A with those of B, added over the ranks."""
        return np.asarray(self._space.ranks.add(inner_products(A, B))[0])


def _as_rows(vectors: tuple[Vector, ...]) -> Any:
    xp = namespace(vectors[0])
    return xp.reshape(xp.concat(vectors), (len(vectors), -1))
