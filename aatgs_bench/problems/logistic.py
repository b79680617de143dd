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
from ..io import ReadReport, madelon
from ..io.caching import until_changed
from ..io.labelled import Samples, read_labelled
from ..io.text import find_file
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
        return madelon.fetch() if self._is_madelon else None

    def inputs(self, folder: Path) -> Inputs:
        return madelon.locate() if self._is_madelon else {"data": find_file(folder, self.data)}

    def doubts(self) -> dict[str, str]:
        of_files = "target", "ignore", "decimal", "header", "variable"
        idle = [key for key in of_files if getattr(self, key) is not None and self._is_madelon]
        return {
            key: f"{key} has no effect, as the data is Madelon. Name your own file with data" for key in idle
        }

    def unknowns(self, inputs: Inputs) -> int:
        return self._samples(inputs).features.shape[1]

    def account(self, inputs: Inputs) -> ReadReport:
        return self._samples(inputs).account

    def build(self, seed: int, inputs: Inputs) -> Problem:
        evaluate, n = _loss(*self._reading(inputs))
        loss = Objective(partial(evaluate, self.lambda_))
        dataset = inputs["data"].name if not self._is_madelon else madelon.REAL if inputs else STAND_IN

        def is_minimiser(theta: Array) -> bool:
            """With no penalty, the loss on separable data has no minimum, but its gradient fades far out."""
            return loss.value(theta) <= min(loss.value(2 * theta), loss.value(0 * theta))

        summary = {"dataset": lambda _: dataset}
        problem = Problem(loss.descent, np.zeros(n), {"loss": loss.value}, summary=summary)
        if self.objective:
            problem = replace(problem, objective=loss.value)
        return replace(problem, wanted=is_minimiser, unwanted="the loss is not at its minimum")

    def _samples(self, inputs: Inputs) -> Samples:
        reader, *arguments = self._reading(inputs)
        return until_changed(reader)(*arguments)

    def _reading(self, inputs: Inputs) -> tuple[Any, ...]:
        """A reader and its arguments."""
        if self._is_madelon:
            return _read_madelon, *inputs.values()
        header = None if self.header is None else int(self.header)
        keys = self.target, tuple(self.ignore or ()), self.decimal, header, self.variable
        return read_labelled, inputs["data"], *keys


def _read_madelon(*paths: Path) -> Samples:
    features, labels = madelon.read(*paths) if paths else madelon.stand_in()
    name = "Madelon" if paths else f"a {STAND_IN} for Madelon"
    line = "{}: {:,} samples, {:,} features; labels -1 and 1".format(name, *features.shape)
    return Samples(features, labels, ReadReport(line, []))


@until_changed
def _loss(reader: Callable[..., Samples], *arguments: Any) -> tuple[Loss, int]:
    features, labels, _ = reader(*arguments)
    return (_dense if isinstance(features, np.ndarray) else _sparse)(features, labels), features.shape[1]


def _dense(features: Array, labels: Array) -> Loss:
    """It standardises the features in place."""
    varies = np.ptp(features, axis=0) > 0
    features -= features.mean(axis=0)
    deviations = np.sqrt(np.einsum("ij,ij->j", features, features) / (len(labels) - 1))
    features /= np.where(varies, deviations, np.inf)
    features *= labels[:, None]
    return partial(_loss_and_descent, np.ascontiguousarray(features))


def _sparse(features: Any, labels: Array) -> Loss:
    """Centring would fill the matrix, so each product is corrected instead."""
    from scipy.special import expit

    samples, n = features.shape
    means, columns = features.sum(axis=0) / samples, features.indices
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
    """One pass over the rows y_i x_i gives both."""
    samples, n = signed.shape
    losses, pull = np.empty(samples), np.zeros(n)
    for i in range(samples):
        row, margin = signed[i], 0.0
        for k in range(n):
            margin += row[k] * theta[k]
        small = math.exp(-abs(margin))
        losses[i] = math.log1p(small) - min(margin, 0.0)
        weight = (small if margin > 0 else 1.0) / (1 + small)
        for k in range(n):
            pull[k] += weight * row[k]
    return losses.mean() + penalty / 2 * (theta * theta).sum(), pull / samples - penalty * theta
