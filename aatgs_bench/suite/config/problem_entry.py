"""A config's `problem`."""

from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import ValidationError

from ...errors import suggest
from ...problems import registry
from ...problems.spec import ProblemSpec
from ..running.usercode.loading import PythonProblem
from .node import Node, fold, match_keys, unknown_key

#: All that a config can name.
PROBLEMS = registry.PROBLEMS | {PythonProblem.name: PythonProblem}
_MARKS = {"point": ".", "dot": ".", "comma": ","}


def explain_unnamed(written: Mapping[str, Node]) -> None:
    """Raise an error if the keys of a problem that has no name show what was meant."""
    for key, node in written.items():
        if fold(key) in PROBLEMS:
            raise node.error(
                f'a problem is named by a key of its own. Write "name: {key}" beside its parameters'
            )
        if ":" in key:
            raise unknown_key(key, node, [])
    for node in written.values():
        raise Node("", node.place, "problem").error('"name" is missing. Add a line such as name: bratu')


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
        if error["type"] == "value_error":
            raise nodes[key].error(str(error["ctx"]["error"])) from None
        rule = (
            error["msg"].replace("Input should", f"{key} must").replace("a valid integer", "a whole number")
        )
        raise nodes[key].error(f'{rule}, not "{nodes[key].text()}"') from None


def _convert(node: Node, annotation: Any) -> Any:
    if annotation is bool:
        return node.flag()
    if annotation in (int, float):
        return node.number()
    if annotation is None:  # an argument of the user's factory
        return node.value()
    forms = get_args(annotation)
    if not node.is_empty and any(get_origin(form) is list for form in forms):
        return [] if node.content == [] else [_convert(item, str | int) for item in node.items()]
    if not node.is_empty and bool in forms:  # a row's number, or none
        is_number = node.text()[0] in "-+.0123456789"
        value = node.number() if is_number else node.text().lower() != "none" and node.flag()
        if type(value) is not bool and not (type(value) is int and value > 0):
            raise node.error(f'expected the number of a row, from 1, or false, not "{node.text()}"')
        return value
    if not node.is_empty and any(get_origin(form) is Literal for form in forms):
        return _MARKS.get(node.text().lower(), node.text().lower())
    if annotation is not str and (node.is_empty or type(node.value()) is int):
        return node.value()
    return node.text()
