"""A config's `problem`."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from ...problems.errors import suggest
from ...problems.registry import PROBLEMS
from ...problems.spec import ProblemSpec
from .node import Node, fold, match_keys


def problem_kind(name: Node) -> type[ProblemSpec]:
    if fold(name.text()) not in PROBLEMS:
        raise name.error(f'unknown problem "{name.text()}". {suggest(name.text(), PROBLEMS)}')
    return PROBLEMS[fold(name.text())]


def parameter_types(kind: type[ProblemSpec]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}


def takes_any_key(kind: type[ProblemSpec]) -> bool:
    return kind.model_config.get("extra") == "allow"


def read_problem(name: Node, written: Mapping[str, Node]) -> ProblemSpec:
    """The problem `name` with the parameters that are `written`, checked."""
    kind = problem_kind(name)
    types = parameter_types(kind)
    nodes = match_keys(dict(written), types, others=takes_any_key(kind))
    try:
        return kind.model_validate({key: _convert(node, types.get(key)) for key, node in nodes.items()})
    except ValidationError as errors:
        error = errors.errors()[0]
        key = str(error["loc"][0])
        if key not in nodes:
            raise name.error(f'{kind.name} needs "{key}": {kind.model_fields[key].description}') from None
        rule = (
            error["msg"].replace("Input should", f"{key} must").replace("a valid integer", "a whole number")
        )
        raise nodes[key].error(f'{rule}, not "{nodes[key].text()}"') from None


def _convert(node: Node, annotation: Any) -> Any:
    if annotation in (int, float):
        return node.number()
    if annotation is None:  # an argument of the user's factory
        return node.value()
    if annotation is not str and (node.is_empty or type(node.value()) is int):
        return node.value()
    return node.text()
