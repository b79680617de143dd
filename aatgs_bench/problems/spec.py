"""A problem as a config describes it: checked parameters, from which instances are built."""

from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import psutil
from pydantic import BaseModel, ConfigDict

from .problem import Problem

#: The files that a problem reads, by their role. On a cluster they are copies.
Inputs = Mapping[str, Path]
#: As β: whatever the instance suggests.
AUTO = "auto"


class ProblemSpec(BaseModel):
    """The fields are the problem's parameters. The first line of the docstring is shown by `list`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)

    name: ClassVar[str]
    #: The mixing parameter, where the config gives none.
    beta: ClassVar[float | str] = 1.0
    #: Whether the residual's first call loads compiled code, and should be made before the clock starts.
    compiled: ClassVar[bool] = False

    @abstractmethod
    def build(self, seed: int, inputs: Inputs) -> Problem:
        """A new instance, which shares no changing state with any other."""

    @abstractmethod
    def unknowns(self, inputs: Inputs) -> int:
        """The length of x, or 0 if only building would tell. Bad `inputs` raise an InputError here."""

    def memory(self) -> int:
        """About how many bytes an instance needs, beyond a few vectors."""
        return 0

    def fetch(self) -> str | None:
        """Download what `inputs` would otherwise not find. Returns a warning for the user, or None."""
        return None

    def inputs(self, folder: Path) -> Inputs:
        """The files that `build` will read, for a config in `folder`."""
        return {}

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters, under the names that a config uses."""
        return self.model_dump(by_alias=True)


def data_limit() -> int:
    """The most bytes of text that a data file may hold: parsing takes several times as much memory."""
    return psutil.virtual_memory().total // 16
