"""Time runs several times. They take turns, so that a slow spell of the machine does not fall on one."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from uuid import uuid4

from ..task import ERROR, TIMEOUT, Outcome, Task
from .backends import Outcomes


def in_turns(tasks: Mapping[str, Task], run: Callable[[Mapping[str, Task]], Outcomes]) -> Outcomes:
    """Yield each task's key and first outcome, with the times of its quickest repetition."""
    due = dict(tasks)
    kept: dict[str, Outcome] = {}
    batch = uuid4().hex
    turn = 0
    while due:
        turn += 1
        with closing(run(dict(due))) as outcomes:
            for key, outcome in outcomes:
                first = kept.setdefault(key, replace(outcome, batch=outcome.batch and outcome.batch + batch))
                if _is_quicker(outcome, first):
                    history = first.history | {"seconds": outcome.history["seconds"]}
                    kept[key] = replace(first, history=history)
                task = due.pop(key)
                if turn == task.measure.repeats or outcome.status in (ERROR, TIMEOUT):
                    yield key, kept.pop(key)
                else:
                    due[key] = replace(task, measure=task.measure.model_copy(update={"memory": False}))


def _is_quicker(outcome: Outcome, first: Outcome) -> bool:
    """Tell whether a repetition took the same steps in less time.

    On an erratic problem it may take others.
    """
    own, other = (len(each.history.get("seconds", ())) for each in (outcome, first))
    return outcome.status == first.status and own == other > 0 and outcome.seconds < first.seconds
