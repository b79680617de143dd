"""What one solve has learnt about the Jacobian, carried to the next.

The pairs (Δx, Δf) of earlier solves stay out of the window. They act on the part r of the residual that the
window's own pairs leave unexplained: in place of βr, a step takes

    βr - (X + βF) γ,    where γ minimises ‖r - Fγ‖² + ‖Λγ‖².

So they are a preconditioner, and new pairs always overrule them. Λ grows with a pair's age, and its size is
whichever would have predicted the pairs of the last solves best. That may be infinite, which ignores them.
"""

import math
from collections import deque
from typing import Any

import numpy as np

from ..engines.space import Space
from ..vectors.arrays import Array, Vector, from_host, namespace, product, to_list

SOLVES, PAIRS, BUDGET = 20, 128, 128e6  # at most so many solves, pairs and bytes are kept
RIDGES = (*np.geomspace(3e-6, 1, 12).tolist(), math.inf)  # the sizes of Λ to choose from
FIRST_RIDGE = 1e-2  # until there is a solve to judge them by
AGEING = 1.7  # Λ grows by this factor with each solve
ROUNDING = 10  # and is at least so many times a pair's relative rounding error
HARMLESS = 0.7  # ‖x‖ times the machine epsilon to this power is the error that they may bring into a step
MEMORY = 0.8  # the weight of the earlier solves in a ridge's score
WORTHWHILE = 0.9  # old pairs must cut the squared error of a prediction to this share
MISLEADING = 1.5  # they are dropped if they predict a solve's first pair this much worse than none at all
#: What makes the flat vectors of two solves comparable: how x is laid out and transformed, and its scale.
Units = tuple[object, Vector]


class Reuse:
    """Pass one to a run of related solves, as `reuse=`, and each starts with what the last ones learnt.

    It keeps at most 128 pairs of vectors, and 128 MB. It starts afresh when x changes its shape or type, or
    `scale` changes. If the map conserves a weighted total, the weights must be the same in all the problems.
    """

    def __init__(self) -> None:
        self._forget(None, None)

    def __repr__(self) -> str:
        return f"<Reuse of {len(self._ages)} pairs>"

    def _forget(self, kind: object, scale: Vector) -> None:
        self._kind, self._scale = kind, scale
        self._F: Any = None  # a pair a row, newest first, with ‖Δf‖ = 1
        self._X: Any = None
        self._ages, self._rounding = np.zeros(0), np.zeros(0)
        self._gram: Array = np.zeros((0, 0))
        self._scores: Array | None = None

    def _penalties(self, ridge: float, eps: float, caution: float = ROUNDING) -> Array:
        return np.diag((ridge * AGEING**self._ages) ** 2 + (caution * self._rounding) ** 2 + 8 * eps)


class Recycler:
    """The use of a `Reuse` in one solve. It changes that only in `commit`.

    Attributes:
        active: Whether the old pairs are still in use.
        df: The latest Δf.
    """

    def __init__(self, reuse: Reuse, space: Space, like: Vector, units: Units, beta: float) -> None:
        self._reuse, self._space, self._beta = reuse, space, beta
        kind, scale = (units[0], type(like), like.shape, like.dtype, like.device), units[1]
        same = kind == reuse._kind and (scale is None or bool(namespace(like).all(scale == reuse._scale)))
        if space.ranks.total(not same)[0]:
            reuse._forget(kind, scale)
        self._most = min(PAIRS, int(BUDGET / (2 * space.entry_bytes * max(space.unknowns, 1))))
        self._new: deque[tuple[Vector, Vector, float]] = deque(maxlen=self._most)
        self._first, self._noted = True, False
        ridge = RIDGES[int(reuse._scores.argmin())] if reuse._scores is not None else FIRST_RIDGE
        self.active = reuse._F is not None and ridge < math.inf
        self._shift = 0.0  # the rounding error that old pairs have brought into the last step
        self._ridge, self._size = ridge, space.norm(like)

    def note(self, dx: Vector, df: Vector, df_norm: float, x_norm: float) -> None:
        """Take in a new pair, and drop the old ones if they contradict the first."""
        self.df, space = df, self._space
        self._noted = space.tiny < df_norm < math.inf
        if not self._noted:
            return
        dx, df = dx / df_norm, df / df_norm
        self._new.appendleft(
            (df, dx, space.eps + (space.eps * x_norm + self._shift) / abs(self._beta) / df_norm)
        )
        self._shift = 0.0
        if self.active and self._first:
            error = dx + self._beta * df
            aided = error + self._move(self._fit(df, ROUNDING), self._beta)
            self.active = space.norm(aided) <= MISLEADING * space.norm(error)
        self._first = False

    def discard_last(self) -> None:
        """The last step went wrong. Neither its pair nor the old ones are to be trusted."""
        self.active = False
        if self._noted and self._new:
            self._new.popleft()

    def correction(self, r: Vector, beta: float) -> Vector:
        """-(X + βF) γ. Λ is raised for a pair whose rounding error would shift a conserved total."""
        harmless = self._space.eps**HARMLESS * self._size
        gamma = self._fit(r, max(ROUNDING, self._space.norm(r) / (harmless or math.inf)))
        self._shift = float(np.linalg.norm(gamma * self._reuse._rounding))
        return self._move(gamma, beta)

    def _fit(self, r: Vector, caution: float) -> Array:
        reuse = self._reuse
        matrix = reuse._gram + reuse._penalties(self._ridge, self._space.eps, caution)
        return np.linalg.solve(matrix, self._inner(reuse._F, r[None, :])[:, 0])

    def _move(self, gamma: Array, beta: float) -> Vector:
        weights = from_host(-gamma, self._reuse._F)
        return product(weights, self._reuse._X) + beta * product(weights, self._reuse._F)

    def commit(self) -> None:
        """The solve has ended well: score the ridges on its pairs, and keep those."""
        if not self._new:
            return
        reuse, (dfs, dxs, rounding) = self._reuse, zip(*self._new, strict=True)
        xp = namespace(dfs[0])
        F, X = xp.stack(dfs), xp.stack(dxs)
        self._new.clear()
        if reuse._F is not None:
            scores = self._scores(F, X)
            reuse._scores = (
                scores if reuse._scores is None else MEMORY * reuse._scores + (1 - MEMORY) * scores
            )
            kept = min(int((reuse._ages + 1 < SOLVES).sum()), self._most - len(dfs))
            F, X = xp.concat((F, reuse._F[:kept, :])), xp.concat((X, reuse._X[:kept, :]))
        reuse._ages = np.r_[np.zeros(len(dfs)), reuse._ages + 1][: F.shape[0]]
        reuse._rounding = np.r_[rounding, reuse._rounding][: F.shape[0]]
        reuse._F, reuse._X, reuse._gram = F, X, self._inner(F, F)

    def _scores(self, F: Any, X: Any) -> Array:
        """For each ridge, the mean logarithm of its error in the new Δx, given their Δf."""
        reuse, old = self._reuse, len(self._reuse._ages)
        moves = namespace(F).concat((reuse._X + self._beta * reuse._F, X + self._beta * F))
        inner, overlaps, errors = self._inner(moves, moves), self._inner(reuse._F, F), []
        unaided = inner.diagonal()[old:].real
        for ridge in RIDGES[:-1]:
            gamma = np.linalg.solve(reuse._gram + reuse._penalties(ridge, self._space.eps), overlaps)
            change = gamma.conj() * (inner[:old, :old] @ gamma - 2 * inner[:old, old:])
            errors.append(1 + change.sum(axis=0).real / unaided)
        return np.log([*np.fmax(errors, 1e-12), np.full(len(unaided), WORTHWHILE)]).mean(axis=1)

    def _inner(self, A: Any, B: Any) -> Array:
        """The inner products of the rows of A with those of B, over all ranks."""
        conjugate = namespace(A).conj(A) if self._space.complex else A
        return np.array(self._space.ranks.add(to_list(product(conjugate, B.mT)))[0])
