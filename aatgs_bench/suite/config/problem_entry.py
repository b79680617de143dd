"""Reads the `problem` of a config."""

from collections.abc import Mapping

from ...errors import InputError, suggest
from ...problems.spec import ProblemSpec
from ..running.usercode.objects import LiveProblem
from .model import PROBLEMS
from .node import Node, respell, unknown_key
from .validation import validated


def problem_kind(name: Node) -> type[ProblemSpec]:
    """Return the class of the problem that the node names."""
    if (kind := PROBLEMS.get(respell(name.text(), PROBLEMS))) is None:
        raise name.error(f'unknown problem "{name.text()}". {suggest(name.text(), PROBLEMS)}')
    return kind


def read_problem(name: Node, written: Mapping[str, Node]) -> ProblemSpec:
    """Return the problem `name` with the parameters that are `written`, checked."""
    if (factory := written.get("factory")) and factory.live is not None:
        return LiveProblem.of(factory.text(), factory.live)
    return validated(problem_kind(name), written, name)


def unnamed_problem(experiment: Node, written: Mapping[str, Node]) -> InputError:
    """Return the error for a problem with no name. Its other keys may show what was meant."""
    if not written:
        return experiment.error('"problem" is missing. Add a line such as problem: bratu')
    for key, node in written.items():
        if respell(key, PROBLEMS) in PROBLEMS:
            return node.error(
                f'a problem is named by a key of its own. Write "name: {key}" beside its parameters'
            )
        if ":" in key:
            return unknown_key(key, node, [])
    first = next(iter(written.values()))
    return Node("", first.place, "problem").error('"name" is missing. Add a line such as name: bratu')
