"""Check nodes against a pydantic model, with errors that name the place, the cause and the way out.

The text of a scalar has several readings: `12` may be a number or a name, and `no` a word or a flag. A key
takes the first reading that its type accepts.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from ...solvers.registry import UNLIMITED, plain_text
from .node import Node, match_keys, number_in

Model = TypeVar("Model", bound=BaseModel)

FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
#: What pydantic's errors of type ask for.
_EXPECTED = {
    "bool_type": "true or false",
    "int_type": "a whole number",
    "float_type": "a number",
    "string_type": "text",
    "list_type": "a list",
}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")


@cache
def keys_of(model: type[BaseModel]) -> list[str]:
    """Return the keys of a model, as a config spells them."""
    return [field.alias or name for name, field in model.model_fields.items()]


def takes_any_key(model: type[BaseModel]) -> bool:
    return model.model_config.get("extra") == "allow"


def validated(model: type[Model], written: Mapping[str, Node], owner: Node) -> Model:
    """Return the model with the values that are written. A missing key is the fault of the `owner`."""
    nodes = match_keys(written, keys_of(model), others=takes_any_key(model))
    try:
        return model.model_validate({key: value_of(model, key, node) for key, node in nodes.items()})
    except ValidationError as errors:
        error = errors.errors()[0]
        key = str(error["loc"][0])
        if key in nodes:
            raise nodes[key].error(_cause(key, nodes[key], [error])) from None
        raise owner.error(f'{owner.text()} needs "{key}": {model.model_fields[key].description}') from None


def value_of(model: type[BaseModel], key: str, node: Node) -> Any:
    """Return the value of one key of a model."""
    if key not in keys_of(model):  # an argument of the user's function
        return node.value()
    adapter = _adapter(model, key)
    if isinstance(node.content, list) and _accepts(adapter, []):
        return [_first_accepted(adapter, key, item, in_list=True)[0] for item in node.content]
    if _accepts(adapter, [""]) and not node.is_empty:  # a single name needs no brackets
        return _first_accepted(adapter, key, node, in_list=True)
    return _first_accepted(adapter, key, node, in_list=False)


@cache
def _adapter(model: type[BaseModel], key: str) -> TypeAdapter[Any]:
    field = list(model.model_fields.values())[keys_of(model).index(key)]
    annotation: Any = Annotated[field.annotation, None, *field.metadata]
    return TypeAdapter(annotation, config=model.model_config)


def _accepts(adapter: TypeAdapter[Any], value: Any) -> bool:
    with suppress(ValidationError):
        adapter.validate_python(value)
        return True
    return False


def _first_accepted(adapter: TypeAdapter[Any], key: str, node: Node, in_list: bool) -> Any:
    """Return the first reading of the node that the key's type accepts, or raise an error."""
    errors = []
    for reading in _readings(node):
        try:
            return adapter.validate_python([reading] if in_list else reading)
        except ValidationError as refusal:
            # An item is not to blame for what the key would take in a list's place.
            errors += [error for error in refusal.errors() if not in_list or 0 in error["loc"]]
    raise node.error(_cause(key, node, errors))


def _readings(node: Node) -> Iterator[Any]:
    """Yield each value that a scalar's text may stand for, the likeliest first."""
    if node.is_empty:
        yield None
    text = node.text()
    if not node.quoted:
        yield node.value()
    yield text
    if (number := number_in(text)) is not None:  # quotes around it make no difference
        yield number
        if abs(number) < 2**53 and number == int(number) and not _THOUSANDS.fullmatch(text):
            yield int(number)
    word = plain_text(text).lower()
    yield word
    if word in FLAGS:
        yield FLAGS[word]
    if word in UNLIMITED:
        yield "-"


def _cause(key: str, node: Node, errors: list[ErrorDetails]) -> str:
    """Say why no reading will do. An error in the value is preferred to one in the type, as it says more."""
    text = node.text()
    for error in errors:
        if error["type"] == "value_error":
            return str(error["ctx"]["error"])
    expected = dict.fromkeys(_EXPECTED[error["type"]] for error in errors if error["type"] in _EXPECTED)
    if "a whole number" in expected and _THOUSANDS.fullmatch(text):
        return f'"{text}" is ambiguous. Write a whole number with no point, as in {text.replace(".", "")}'
    is_numeric = "a whole number" in expected or "a number" in expected
    if is_numeric and "true or false" not in expected and number_in(text) is None:
        return f'"{text}" is not a number. {_advice_on_numbers(text, takes_list="a list" in expected)}'
    others = [error for error in errors if error["type"] not in _EXPECTED]
    rules = [error["msg"] for error in others if not (is_numeric and error["type"] == "literal_error")]
    if rules:
        rule = rules[0].removeprefix("Input should ")
    else:
        rule = f"be {' or '.join(expected)}"
    return f'{key} must {rule}, not "{text}"'


def _advice_on_numbers(text: str, takes_list: bool) -> str:
    parts = re.split(r"[,;]\s*|\s+", text)
    are_numbers = len(parts) > 1 and None not in map(number_in, parts)
    if are_numbers and takes_list:
        return f"Write a list in brackets: [{', '.join(parts)}]"
    if are_numbers and re.search(r"[,;] |\..*\.", text):
        return f"Several values go in brackets, under sweep: [{', '.join(parts)}]"
    if "," in text:
        return "Use a decimal point, and no commas."
    return "Write it like 0.5 or 1e-8."
