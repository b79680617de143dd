"""The JSON Schema of a config, for editors. It describes the usual spellings; the reader takes more."""

from typing import Any

from ...problems.spec import AUTO
from ...solvers.auto.method import SEEKS
from ...solvers.methods.aatgs import MONITORS
from ..task import Stop
from .method_entry import DEFAULTS
from .problem_entry import PROBLEMS

Schema = dict[str, Any]

# A YAML 1.1 parser hands over 1e-8 and inf as text.
_NUMERAL = {"type": "string", "pattern": r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\.?[iI]nf|∞)$"}
_BETA = [{"type": "number"}, _NUMERAL, {"const": AUTO}]


def config_schema() -> Schema:
    length = {"anyOf": [{"type": "integer", "minimum": 1}, {"enum": [None, "-"]}, _NUMERAL]}
    options = {
        "beta": {"description": "the mixing parameter; by default the problem's", "anyOf": _BETA},
        "m": {"description": "window size; - for full depth", **length},
        "d": {"description": "restart every d steps; - for never", **length},
        "eta": _number("threshold of the automatic restart; inf turns it off", exclusiveMinimum=0),
        "C": _number("constant in the restart bound", exclusiveMinimum=0),
        "monitor": {"description": "what is compared with eta", "enum": list(MONITORS)},
        "memory": {"description": "the most pairs that auto keeps", "type": "integer", "minimum": 1},
        "seek": {"description": "which roots auto takes", "enum": list(SEEKS)},
        "coefficients": {
            "description": "real for maps that are not holomorphic",
            "enum": ["complex", "real"],
        },
        "rise": _number("by how much daarem lets the objective go up", minimum=0),
        "period": {
            "description": "steps between the extrapolations of periodic-pulay, or the residuals of nltgcr",
            "type": "integer",
            "minimum": 1,
        },
        "hints": {"description": "false withholds the problem's objective and bounds", "type": "boolean"},
        "safeguard": {
            "description": "true refuses steps that raise the problem's objective; by default only for auto",
            "type": "boolean",
        },
    }
    label = {"type": "string", "examples": ["AATGS[3,-]", "AA[5,20]", *DEFAULTS]}
    name = {"type": ["string", "number"]}
    text = {"type": "string"}
    sweep = {"description": "options of this entry alone, each with a list of values", "type": "object"}
    own = {"properties": {"method": {"const": "python"}, "factory": text, "solver": text}, "type": "object"}
    method = {
        "anyOf": [
            label,
            _mapping({"method": label, "label": name, "sweep": sweep, **options}, required=["method"]),
            *({**own, "required": ["method", key]} for key in ("factory", "solver")),
            {"type": "object", "properties": {"method": {"pattern": r"\S:\w+$"}}, "required": ["method"]},
        ]
    }
    seeds = [{"type": "integer", "minimum": 1}, {"type": "array", "items": {"type": "integer", "minimum": 0}}]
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
        "stop": _mapping(
            {key: _number(f"default {value}", minimum=0) for key, value in Stop().limits.items()}
            | {"timeout": _number("seconds after which a run is ended; by default none", exclusiveMinimum=0)}
        ),
        "seeds": {"description": "N for 0 … N-1, or a list", "anyOf": seeds},
        "sweep": {
            "description": "keys such as problem.n, each with a list of values; or a list of such mappings",
            "type": ["object", "array"],
        },
        "quick": {
            "description": "keys such as problem.n, with their values for run --quick",
            "type": "object",
        },
        "plot": {"description": "false leaves the experiment out of the figures", "type": "boolean"},
        "compact": {
            "description": "true stores histories to three digits, but for 100 first values and the last",
            "type": "boolean",
        },
        **options,
    }
    shared = {key: {"$ref": f"#/$defs/{key}"} for key in settings}
    experiments = {
        "description": "each with its own keys",
        "type": "array",
        "minItems": 1,
        "items": _mapping(shared),
    }
    extends = {"description": "a config to add this one's methods to, and to set its other keys in", **text}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "aatgs-bench config",
        **_mapping({**shared, "experiments": experiments, "extends": extends}),
        "$defs": settings,
    }


def _mapping(properties: Schema, **more: Any) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False, **more}


def _number(description: str, **limits: float) -> Schema:
    return {"description": description, "anyOf": [{"type": "number", **limits}, _NUMERAL]}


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
