"""A problem as a config describes it: checked parameters, from which instances are built."""

from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveInt

from ..io import ReadReport
from .problem import Problem

#: The files that a problem reads, by their role. On a cluster they are copies.
Inputs = Mapping[str, Path]
#: As β: whatever the instance suggests.
AUTO = "auto"
#: In a run's `dataset` column: generated data, in the place of real data that could not be found.
STAND_IN = "stand-in"

Decimal = Annotated[Literal[".", ","] | None, Field(description="a CSV's decimal mark, where in doubt")]
Header = Annotated[
    bool | PositiveInt | None, Field(description="a CSV's row of names, or false; else guessed")
]


class ProblemSpec(BaseModel):
    """The base of each problem that a config can name.

    A subclass's fields are the problem's parameters, and `list` shows the first line of its docstring.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)

    name: ClassVar[str]
    #: The mixing parameter, where the config gives none.
    beta: ClassVar[float | str] = 1.0
    #: Whether it is an object in the caller's process, and not a description.
    is_live: ClassVar[bool] = False

    @abstractmethod
    def build(self, seed: int, inputs: Inputs) -> Problem:
        """Return a new instance, which shares no changing state with any other."""

    @abstractmethod
    def unknowns(self, inputs: Inputs) -> int:
        """Return the length of x, or 0 if only building would tell. Bad `inputs` raise an InputError."""

    def advice(self, method: Mapping[str, Any]) -> str:
        """Return what to try if a method with these options does not converge."""
        return ""

    def forget(self) -> None:
        """Let go of any instance that `build` would give again."""

    def account(self, inputs: Inputs) -> ReadReport | None:
        """Return what was read from the `inputs`, or None if the problem reads no data.

        It is called once `unknowns` has shown that the data fits in memory.
        """
        return None

    def doubts(self) -> dict[str, str]:
        """Return a warning for each parameter that has no effect or looks like a slip."""
        return {}

    def memory(self) -> int:
        """Return about how many bytes an instance needs, beyond a few vectors."""
        return 0

    def fetch(self) -> str | None:
        """Download what `inputs` would otherwise not find. Return a warning for the user, or None."""
        return None

    def inputs(self, folder: Path) -> Inputs:
        """Return the files that `build` will read, for a config in `folder`."""
        return {}

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters, under the names that a config uses."""
        return self.model_dump(by_alias=True)
