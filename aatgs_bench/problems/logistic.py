"""Regularised logistic regression: section 4.5 of the paper."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from .._types import Array
from ..io import Reading, ReadReport, Samples, madelon
from ..io.caching import until_changed
from ..io.files import find_file
from ..solvers.engines.jit import kernel
from .problem import Objective, Problem
from .spec import STAND_IN, Decimal, Header, Inputs, ProblemSpec

#: From λ and θ, the loss and minus its gradient.
Loss = Callable[[float, Array], tuple[float, Array]]


class Logistic(ProblemSpec):
    """Logistic regression with a ridge penalty, on Madelon or your own CSV or LIBSVM file.

    The loss is mean log(1 + exp(-y xᵀθ)) + λ/2 ‖θ‖², with no intercept, and f = -∇loss, from θ = 0.
    Features get mean 0 and sample standard deviation 1, as the paper's table needs. A constant one becomes 0.
    """

    name = "logistic"

    data: str = Field("madelon", description="madelon, or a CSV, Parquet, NumPy, .mat or LIBSVM file")
    lambda_: float = Field(0.01, ge=0, alias="lambda", description="weight of the penalty")
    target: str | int | None = Field(
        None, description="a CSV's label column, by name or from 1; else the last"
    )
    ignore: list[str | int] | None = Field(
        None, description="a CSV's columns to leave out, by name or from 1"
    )
    decimal: Decimal = None
    header: Header = None
    variable: str | None = Field(None, description="the array in an .npz or .mat file, if several would do")
    objective: bool = Field(False, description="whether methods are offered the loss")

    @property
    def _is_madelon(self) -> bool:
        return self.data.lower() == madelon.REAL

    def fetch(self) -> str | None:
        if self._is_madelon:
            return madelon.fetch()
        return None

    def inputs(self, folder: Path) -> Inputs:
        if self._is_madelon:
            return madelon.locate()
        return {"data": find_file(folder, self.data)}

    def doubts(self) -> dict[str, str]:
        of_files = "target", "ignore", "decimal", "header", "variable"
        idle = [key for key in of_files if getattr(self, key) is not None and self._is_madelon]
        return {
            key: f"{key} has no effect, as the data is Madelon. Name your own file with data" for key in idle
        }

    def unknowns(self, inputs: Inputs) -> int:
        return _read_once(self._reading, *inputs.values()).features.shape[1]

    def account(self, inputs: Inputs) -> ReadReport:
        return _read_once(self._reading, *inputs.values()).account

    def build(self, seed: int, inputs: Inputs) -> Problem:
        evaluate, n = _loss(self._reading, *inputs.values())
        loss = Objective(partial(evaluate, self.lambda_))
        if not self._is_madelon:
            dataset = inputs["data"].name
        elif inputs:
            dataset = madelon.REAL
        else:
            dataset = STAND_IN

        def is_minimiser(theta: Array) -> bool:
            """With no penalty, the loss on separable data has no minimum, but its gradient fades far out."""
            return loss.value(theta) <= min(loss.value(2 * theta), loss.value(0 * theta))

        summary = {"dataset": lambda _: dataset}
        problem = Problem(loss.descent, np.zeros(n), {"loss": loss.value}, summary=summary)
        if self.objective:
            problem = replace(problem, objective=loss.value)
        return replace(problem, wanted=is_minimiser, unwanted="the loss is not at its minimum")

    @property
    def _reading(self) -> Reading | None:
        """How to read the user's file, or None for Madelon."""
        if self._is_madelon:
            return None
        ignore = None if self.ignore is None else tuple(self.ignore)
        header = None if self.header is None else int(self.header)
        return Reading(self.target, ignore, self.decimal, header, self.variable)


def _read(reading: Reading | None, *paths: Path) -> Samples:
    if reading is not None:
        from ..io.samples import read_samples  # pandas is slow to import, and Madelon does without

        return read_samples(paths[0], reading)
    if paths:
        name = "Madelon"
        features, labels = madelon.read(*paths)
    else:
        name = f"a {STAND_IN} for Madelon"
        features, labels = madelon.stand_in()
    line = "{}: {:,} samples, {:,} features; labels -1 and 1".format(name, *features.shape)
    return Samples(features, labels, ReadReport(line, []))


_read_once = until_changed(_read)


@until_changed
def _loss(reading: Reading | None, *paths: Path) -> tuple[Loss, int]:
    """Return the loss and the number of features. It reads for itself, since it changes what it reads."""
    features, labels, _ = _read(reading, *paths)
    if isinstance(features, np.ndarray):
        return _dense(features, labels), features.shape[1]
    return _sparse(features, labels), features.shape[1]


def _dense(features: Array, labels: Array) -> Loss:
    """Return the loss on dense features, which it may standardise in place."""
    features = np.ascontiguousarray(features)
    varies = np.ptp(features, axis=0) > 0
    features -= features.mean(axis=0)
    deviations = np.sqrt(np.einsum("ij,ij->j", features, features) / (len(labels) - 1))
    features /= np.where(varies, deviations, np.inf)
    features *= labels[:, None]
    return partial(_loss_and_descent, features)


def _sparse(features: Any, labels: Array) -> Loss:
    """Return the loss on sparse features. Centring would fill them, so each product is corrected instead."""
    from scipy.special import expit

    samples, n = features.shape
    means = features.sum(axis=0) / samples
    columns = features.indices
    zeros = samples - np.bincount(columns, minlength=n)
    squares = np.bincount(columns, (features.data - means[columns]) ** 2, n) + zeros * means**2
    varies = (features.max(axis=0) - features.min(axis=0)).toarray().ravel() > 0
    scales = 1 / np.where(varies, np.sqrt(squares / (samples - 1)), np.inf)

    def loss(penalty: float, theta: Array) -> tuple[float, Array]:
        scaled = scales * theta
        margins = labels * (features @ scaled - means @ scaled)
        weights = labels * expit(-margins) / samples
        pull = scales * (features.T @ weights - means * weights.sum())
        return np.logaddexp(0, -margins).mean() + penalty / 2 * (theta @ theta), pull - penalty * theta

    return loss


@kernel
def _loss_and_descent(signed: Array, penalty: float, theta: Array) -> tuple[float, Array]:
    """Return the loss and minus its gradient, from one pass over the rows y_i x_i."""
    samples, n = signed.shape
    losses = np.empty(samples)
    pull = np.zeros(n)
    for i in range(samples):
        row = signed[i]
        margin = 0.0
        for k in range(n):
            margin += row[k] * theta[k]
        small = math.exp(-abs(margin))
        losses[i] = math.log1p(small) - min(margin, 0.0)
        weight = (small if margin > 0 else 1.0) / (1 + small)
        for k in range(n):
            pull[k] += weight * row[k]
    return losses.mean() + penalty / 2 * (theta * theta).sum(), pull / samples - penalty * theta
