"""The JSON Schema of a config, for editors. It describes the usual spellings; the reader takes more."""

from collections.abc import Mapping
from typing import Any

from ...problems.spec import AUTO
from ...solvers import checks
from .method_entry import DEFAULTS, SHIPPED, SWITCHES
from .problem_entry import PROBLEMS
from .settings import CONDITIONS, PLAIN_KEYS

Schema = dict[str, Any]

# A YAML 1.1 parser hands over 1e-8 and inf as text.
_NUMERAL = {"type": "string", "pattern": r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\.?[iI]nf|∞)$"}
_VALUES: dict[Any, Schema] = {
    checks.flag: {"type": "boolean"},
    checks.text: {"type": "string"},
    checks.count: {"type": "integer", "minimum": 1},
    checks.length: {"anyOf": [{"type": "integer", "minimum": 1}, {"enum": [None, "-"]}, _NUMERAL]},
    checks.mixing: {"anyOf": [{"type": "number"}, _NUMERAL, {"const": AUTO}]},
    **{
        check: {"anyOf": [{"type": "number", limit: 0}, _NUMERAL]}
        for limit, some in {
            "minimum": (checks.whole, checks.tolerance),
            "exclusiveMinimum": (checks.positive, checks.threshold),
        }.items()
        for check in some
    },
}


def config_schema() -> Schema:
    options = _properties(*map(checks.options_of, SHIPPED.values()), SWITCHES)
    label = {"type": "string", "examples": ["AATGS[3,-]", "AA[5,20]", *DEFAULTS]}
    name = {"type": ["string", "number"]}
    text = {"type": "string"}
    sweep = {"description": "options of this entry alone, each with a list of values", "type": "object"}
    own = {"properties": {"method": {"const": "python"}, "factory": text, "solver": text}, "type": "object"}
    method = {
        "anyOf": [
            label,
            _mapping(
                {"method": label, "label": name, "sweep": sweep, "tuned_on": {"type": "array"}, **options},
                required=["method"],
            ),
            *({**own, "required": ["method", key]} for key in ("factory", "solver")),
            {"type": "object", "properties": {"method": {"pattern": r"\S:\w+$"}}, "required": ["method"]},
        ]
    }
    seeds = [{"type": "integer", "minimum": 1}, {"type": "array", "items": {"type": "integer", "minimum": 0}}]
    memory = [options["memory"], _properties(PLAIN_KEYS)["memory"]]
    settings = {
        "name": {"description": "of the experiment, for titles", **name},
        "problem": {
            "description": "a name, or a mapping with a name and parameters",
            "anyOf": [{"enum": list(PROBLEMS)}, *map(_problem, PROBLEMS)],
        },
        "methods": {
            "description": "labels, my_file.py:name, or mappings",
            "type": "array",
            "minItems": 1,
            "items": method,
        },
        **{name: _mapping(_properties(checks.options_of(kind))) for name, kind in CONDITIONS.items()},
        "seeds": {"description": "N for 0 … N-1, or a list", "anyOf": seeds},
        "sweep": {
            "description": "keys such as problem.n, each with a list of values; or a list of such mappings",
            "type": ["object", "array"],
        },
        "quick": {
            "description": "keys such as problem.n, with their values for run --quick",
            "type": "object",
        },
        **_properties(PLAIN_KEYS),
        **options,
        "memory": {"description": "; or ".join(each["description"] for each in memory), "anyOf": memory},
    }
    shared = {key: {"$ref": f"#/$defs/{key}"} for key in settings}
    listed = {"type": "array", "minItems": 1, "items": _mapping(shared)}
    experiments = {"description": "each with its own keys", **listed}
    extends = {"description": "a config to add this one's methods to, and to set its other keys in", **text}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "aatgs-bench config",
        **_mapping({**shared, "experiments": experiments, "extends": extends}),
        "$defs": settings,
    }


def _mapping(properties: Schema, **more: Any) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False, **more}


def _properties(*declared: Mapping[str, checks.Option]) -> Schema:
    """Where several methods have an option of one name, it has all their descriptions."""
    properties = {}
    for name, option in (item for options in declared for item in options.items()):
        descriptions = dict.fromkeys(each[name].description for each in declared if name in each)
        check = option.check
        values = {"enum": list(check.words)} if isinstance(check, checks.OneOf) else _VALUES.get(check, {})
        properties[name] = {"description": "; or ".join(descriptions), **values}
    return properties


def _problem(name: str) -> Schema:
    model = PROBLEMS[name].model_json_schema()
    properties: Schema = {"name": {"const": name}}
    if not model["additionalProperties"]:
        properties["beta"] = {"$ref": "#/$defs/beta"}
    for key, field in model["properties"].items():
        del field["title"]
        notes = {note: field.pop(note) for note in ("description", "default") if note in field}
        properties[key] = notes | (
            {"anyOf": [field, _NUMERAL]} if field.get("type") in ("number", "integer") else field
        )
    summary = model["description"].partition("\n")[0]
    # A problem that takes any key must be named, or no misspelt key of the others would be caught.
    open_ended = {"additionalProperties": True, "required": ["name"]} if model["additionalProperties"] else {}
    return _mapping(properties, description=summary, **open_ended)
