"""The rows that are recorded during a run, and the history that is stored of them."""

import math
from collections.abc import Sequence

import numpy as np

from ..._types import Array

#: Columns of the history, each with the values of some iterations. `seconds` are those of each alone.
Rows = dict[str, list[float]]
#: Marks the name of a diagnostic, which is recorded a row after the iterate that its step left.
OF_STEP = "\0"


def history_of(rows: Rows, restarts: Sequence[int] = ()) -> dict[str, Array]:
    """Return the history that is stored of these rows, with the times added up and the restarts marked."""
    if not rows.get("seconds"):
        return {}
    columns = {name: np.array(values, float) for name, values in rows.items()}
    for name in sorted(name for name in rows if name.startswith(OF_STEP)):
        columns[name.removeprefix(OF_STEP)] = np.append(columns.pop(name)[1:], math.nan)
    restarted = np.zeros(len(rows["seconds"]), bool)
    restarted[list(restarts)] = True
    # The first evaluation pays for whatever f compiles or loads. It is charged as a usual iteration.
    first, *later = rows["seconds"]
    usual = 0.0
    if later:
        usual = sorted(later)[len(later) // 2]
    return columns | {"restarted": restarted, "seconds": np.cumsum([min(first, usual), *later])}
