"""Make a run independent of those before it in the process.

The user's modules are imported anew for each run, under their own names, and the global random generators
start from the run's seed. Afterwards all is put back, since `compare` runs in the user's own process.
"""

import os
import random
import sys
import traceback
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np

from ....errors import InputError
from ...footprint import Footprint
from ...task import Task
from . import loading
from .watching import Watch


class Isolation:
    def __init__(self, task: Task | None) -> None:
        """With no task, it is for importing alone."""
        self._seed, self._has_code = (task.seed, bool(task.code)) if task else (0, True)
        self._watch = Watch(task.files if task else ())

    def __enter__(self) -> Self:
        with ExitStack() as stack:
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
                stack.enter_context(loading.importing(self._watch))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def footprint(self) -> Footprint:
        return self._watch.footprint()

    def describe(self, error: BaseException) -> str:
        """An exception in one line, with the last place in the user's files that it passed through."""
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if self._watch.is_users(frame.filename)]
        place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
        if isinstance(error, InputError):
            return f"{error}{f': {self.describe(error.__cause__)}' if error.__cause__ else place}"
        return f"{type(error).__name__}: {error}{place}"


def _restore_environment(before: dict[str, str]) -> None:
    if os.environ.copy() != before:
        os.environ.clear()
        os.environ.update(before)
