"""Make a run independent of those before it in the process.

The user's modules are imported anew for each run, under their own names, and the global random generators
start from the run's seed. Afterwards all is put back, since `compare` runs in the user's own process.
"""

import multiprocessing
import os
import random
import sys
import traceback
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np

from ....errors import InputError
from ...footprint import Footprint, digest_of, imported_packages
from ...task import Task
from .modules import UserModules


class Isolation:
    """The context in which one task runs. With no task, it serves only to import the user's code."""

    def __init__(self, task: Task | None) -> None:
        self._seed = 0
        self._has_code = True
        self._named = {}
        if task:
            self._seed = task.seed
            self._has_code = bool(task.code)
            self._named = {str(path): digest_of(str(path)) for path in task.files}
        self._modules = UserModules()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(np.errstate(all="ignore"))  # an overflow shows in the status
            stack.callback(random.setstate, random.getstate())
            stack.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
            random.seed(self._seed)
            np.random.seed(self._seed % 2**32)  # noqa: NPY002
            if torch := sys.modules.get("torch"):
                stack.callback(torch.set_rng_state, torch.get_rng_state())
                torch.manual_seed(self._seed)
            if self._has_code:
                stack.callback(os.chdir, Path.cwd())
                stack.callback(_restore_environment, os.environ.copy())
                stack.enter_context(self._modules)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def footprint(self) -> Footprint:
        """Return the packages and files that have been used so far."""
        # Neither a library in machine code nor a pool of processes can be imported anew.
        is_lasting = self._has_code and (
            self._modules.has_machine_code() or multiprocessing.active_children()
        )
        return Footprint(imported_packages(), self._modules.files | self._named, bool(is_lasting))

    def describe(self, error: BaseException) -> str:
        """Describe an exception in one line, with the last place in the user's files on its way."""
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename in self._modules.files]
        place = ""
        if own:
            place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})"
        if not isinstance(error, InputError):
            return f"{type(error).__name__}: {error}{place}"
        if error.__cause__:
            return f"{error}: {self.describe(error.__cause__)}"
        return f"{error}{place}"


def _restore_environment(before: dict[str, str]) -> None:
    if os.environ.copy() != before:
        os.environ.clear()
        os.environ.update(before)
