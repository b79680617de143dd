"""Regularised logistic regression: section 4.5 of the paper."""

import math
from pathlib import Path

import numpy as np
from pydantic import Field

from ..solvers.arrays import Array
from ..solvers.engines.jit import kernel
from .files import madelon
from .files.labelled import read_labelled
from .files.text import find_file
from .objective import Objective
from .problem import Problem
from .spec import Inputs, ProblemSpec


class Logistic(ProblemSpec):
    """Logistic regression with a ridge penalty, on Madelon or your own CSV or LIBSVM file.

    The loss is mean log(1 + exp(-y xᵀθ)) + λ/2 ‖θ‖², with no intercept, and f = -∇loss, from θ = 0.
    """

    name = "logistic"
    compiled = True

    data: str = Field("madelon", description="madelon, or the path of a CSV or LIBSVM file")
    lambda_: float = Field(0.01, ge=0, alias="lambda", description="weight of the penalty")
    target: str | int | None = Field(
        None, description="a CSV's label column, by name or from 1; else the last"
    )

    @property
    def _is_madelon(self) -> bool:
        return self.data.lower() == "madelon"

    def fetch(self) -> str | None:
        return madelon.fetch() if self._is_madelon else None

    def inputs(self, folder: Path) -> Inputs:
        return madelon.locate() if self._is_madelon else {"data": find_file(folder, self.data)}

    def unknowns(self, inputs: Inputs) -> int:
        return self._load(inputs)[1].shape[1]

    def build(self, seed: int, inputs: Inputs) -> Problem:
        dataset, features, labels = self._load(inputs)
        signed, penalty = labels[:, None] * _standardise(features), self.lambda_
        loss = Objective(lambda theta: _loss_and_descent(signed, penalty, theta))
        return Problem(
            loss.descent,
            np.zeros(signed.shape[1]),
            {"loss": loss.value},
            summary={"dataset": lambda _: dataset},
        )

    def _load(self, inputs: Inputs) -> tuple[str, Array, Array]:
        if not self._is_madelon:
            return inputs["data"].name, *read_labelled(inputs["data"], self.target)
        if inputs:
            return madelon.REAL, *madelon.read(inputs["features"], inputs["labels"])
        return madelon.STAND_IN, *madelon.stand_in()


def _standardise(features: Array) -> Array:
    """Mean 0 and sample standard deviation 1, which the paper's table needs. A constant column becomes 0."""
    varies = np.ptp(features, axis=0) > 0
    centred = (features - features.mean(axis=0)) * varies
    return np.ascontiguousarray(centred / np.where(varies, centred.std(axis=0, ddof=1), 1))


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
