"""The use of old pairs in one solve."""

import math
from collections import deque
from typing import Any

import numpy as np

from ..._types import Array, Vector
from ..engines.space import Space
from ..vectors.arrays import from_host, inner_products, namespace, product
from .store import Pairs, Reuse, Units

RIDGES = np.array([*np.geomspace(3e-6, 1, 12), math.inf])  # the sizes of Λ to choose from
FIRST_RIDGE = 1e-2  # until there is a solve to judge them by
INVERTIBLE = 1e4  # times √ε: with a greater ridge, one inverse is accurate enough for a whole solve
ROUNDING = 10  # Λ is at least so many times a pair's relative rounding error
SOLVES, PAIRS, BUDGET = 20, 128, 128e6  # at most so many solves, pairs and bytes are kept
PER_UNKNOWN = 2  # nor more pairs than so many for each unknown, and one for each solve
HARMLESS = 0.7  # ‖x‖ times the machine epsilon to this power is the error that they may bring into a step
JUDGED = 3  # the ridges are scored on the first so many solves, and then on one in so many
MEMORY = 0.8  # the weight of the earlier solves in a ridge's score
# Far from where they were taken, they would lead to the old answers' basin. So they may move x by at most
# LEAP ‖x‖, unless they have predicted the last solves to within the share PROVEN.
LEAP, PROVEN = 0.25, 0.05
MAX_SETBACKS = 2  # iterates with a residual above the start's. After more, the old pairs have misled


class Fit:
    """γ solves (FᴴF + Λ²) γ = Fᴴr.

    Attributes:
        ridge: The size of Λ. It is infinite if the old pairs are best left out.
    """

    def __init__(self, old: Pairs, eps: float) -> None:
        self.ridge = FIRST_RIDGE if old.scores is None else RIDGES[old.scores.argmin()]
        self._old = old
        self._eps = eps
        self._worst_rounding, self._inverse = float(old.rounding.max()), None
        if INVERTIBLE * eps**0.5 < self.ridge < math.inf:
            self._inverse = np.linalg.inv(old.gram + np.diag(self._squares(self.ridge, ROUNDING)))

    def weights(self, overlaps: Array, caution: float) -> Array:
        """γ, with Λ at least `caution` times each pair's rounding error."""
        if self._inverse is not None and caution * self._worst_rounding < self.ridge / 10:
            return self._inverse @ overlaps
        squares = self._squares(self.ridge, max(caution, ROUNDING))
        return np.linalg.solve(self._old.gram + np.diag(squares), overlaps)

    def scores(self, overlaps: Array, moves: Array) -> Array:
        """For each ridge, the mean logarithm of its error in some new Δx, given their Δf.

        `overlaps` are those of the old Δf with the new. `moves` is the Gram matrix of the Δx + βΔf.
        """
        k = len(self._old.ages)
        matrices = self._old.gram + self._squares(RIDGES[:-1, None, None], ROUNDING) * np.eye(k)
        gamma = np.linalg.solve(matrices, overlaps[None])
        changes = (gamma.conj() * (moves[:k, :k] @ gamma - 2 * moves[:k, k:])).sum(axis=1).real
        errors = np.fmax(1 + changes / moves.diagonal()[k:].real, 1e-12)
        return np.append(np.log(errors).mean(axis=1), 0.0)

    def _squares(self, ridge: float | Array, caution: float) -> Array:
        """The diagonal of Λ²."""
        return ridge**2 + (caution * self._old.rounding) ** 2 + 8 * self._eps


class Recycler:
    """The use of a `Reuse` in one solve. It changes that only in `commit`.

    Attributes:
        active: Whether the old pairs are still in use.
        df: The latest Δf.
    """

    def __init__(self, reuse: Reuse, space: Space, like: Vector, units: Units, beta: float) -> None:
        self._reuse = reuse
        self._space = space
        self._beta = beta
        unknowns = max(space.unknowns, 1)
        self._most = int(
            min(PAIRS, PER_UNKNOWN * unknowns + SOLVES, BUDGET / (2 * space.entry_bytes * unknowns))
        )
        self._new: deque[tuple[Vector, Vector, float]] = deque(maxlen=self._most)
        self._noted = False  # whether the last step gave a pair
        self._size = space.norm(like)
        self._shift = 0.0  # the rounding error that old pairs have brought into the last step
        self._first_norm = math.inf
        self._setbacks = 0
        self.active = False
        self._old = reuse.pairs_for(like, units, space)
        if old := self._old:
            self._fit = Fit(old, space.eps)
            self._is_proven = old.scores is not None and old.scores.min() < 2 * math.log(PROVEN)
            self.active = self._fit.ridge < math.inf

    def note(self, dx: Vector, df: Vector, df_norm: float, x_norm: float) -> None:
        """Take in a new pair."""
        self.df, space = df, self._space
        self._noted = space.tiny < df_norm < math.inf and x_norm < math.inf
        if not self._noted:
            return
        dx, df = dx / df_norm, df / df_norm
        rounding = space.eps + (space.eps * x_norm + self._shift) / abs(self._beta) / df_norm
        self._new.appendleft((df, dx, rounding))
        self._shift = 0.0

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
        """The last step went wrong. Neither its pair nor the old ones are to be trusted."""
        self.deactivate()
        if self._noted and self._new:
            self._new.popleft()

    def correction(self, r: Vector, beta: float, x_norm: float) -> Vector:
        """-(X + βF) γ. Λ is raised for a pair whose rounding error would shift a conserved total."""
        space = self._space
        harmless = space.eps**HARMLESS * self._size
        move, shift = self._move(r, beta, caution=space.norm(r) / (harmless or math.inf))
        if not (self._is_proven or space.norm(move) <= LEAP * x_norm):
            return 0 * move
        self._shift = shift
        return move

    def commit(self) -> None:
        """The solve has ended well: score the ridges on its pairs, and keep those."""
        if not self._new:
            return
        dfs, dxs, errors = zip(*self._new, strict=True)
        self._new.clear()
        xp = namespace(dfs[0])
        F, X = (xp.reshape(xp.concat(rows), (len(rows), -1)) for rows in (dfs, dxs))
        ages, rounding, scores, solves = np.zeros(len(dfs)), np.array(errors), None, 0
        if old := self._old:
            solves = old.solves + 1
            scores = self._scores(old, F, X) if solves < JUDGED or solves % JUDGED == 0 else old.scores
            kept = min(int((old.ages + 1 < SOLVES).sum()), self._most - len(dfs))
            F = xp.concat((F, old.F[:kept, :]))
            X = xp.concat((X, old.X[:kept, :]))
            ages = np.concatenate((ages, old.ages[:kept] + 1))
            rounding = np.concatenate((rounding, old.rounding[:kept]))
        self._reuse.keep(Pairs(F, X, self._inner(F, F), ages, rounding, scores, solves))

    def _scores(self, old: Pairs, F: Any, X: Any) -> Array:
        moves = namespace(F).concat((old.X + self._beta * old.F, X + self._beta * F))
        scores = self._fit.scores(self._inner(old.F, F), self._inner(moves, moves))
        return scores if old.scores is None else MEMORY * old.scores + (1 - MEMORY) * scores

    def _move(self, r: Vector, beta: float, caution: float) -> tuple[Vector, float]:
        """-(X + βF) γ, and the rounding error in it."""
        old = self._old
        assert old
        gamma = self._fit.weights(self._inner(old.F, r[None, :])[:, 0], caution)
        weights, errors = from_host(-gamma, old.F), gamma * old.rounding
        move = product(weights, old.X) + beta * product(weights, old.F)
        return move, math.sqrt(abs(np.vdot(errors, errors)))

    def _inner(self, A: Any, B: Any) -> Array:
        """The inner products of the rows of A with those of B, over all ranks."""
        products, ranks = inner_products(A, B), self._space.ranks
        return products if ranks.comm is None else np.array(ranks.add(products)[0])
