"""The iterations that people accelerate in practice. The maps are as users write them: nothing is clipped."""

from functools import lru_cache

from pydantic import Field, field_validator

from ...errors import suggest
from ..problem import Problem
from ..spec import AUTO, Inputs, ProblemSpec


class FieldProblem(ProblemSpec):
    """EM, Sinkhorn, ALS, self-consistent fields and more, each with a test for the wanted answer."""

    name = "field"
    beta = AUTO

    case: str = Field(description="such as hasselblad-0; `aatgs-bench list` shows all")

    @field_validator("case")
    @classmethod
    def _known(cls, case: str) -> str:
        from .cases import CASES

        if case not in CASES:
            raise ValueError(f'unknown case "{case}". {suggest(case, CASES)}')
        return case

    def unknowns(self, inputs: Inputs) -> int:
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        return _instance(self.case, seed)


@lru_cache(16)  # an instance has no changing state, and its test of an answer is costly to set up
def _instance(case: str, seed: int) -> Problem:
    from .cases import CASES

    return CASES[case].build(case, seed)
