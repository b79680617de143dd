"""The JSON Schema of a config, for editors. It describes the usual spellings; the reader takes more."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from ...problems.spec import ProblemSpec
from .model import config_model
from .validation import takes_any_key

Schema = dict[str, Any]

# A YAML 1.1 parser hands over 1e-8 and inf as text.
_NUMERAL = {"type": "string", "pattern": r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\.?[iI]nf|∞)$"}


class _ForYaml(GenerateJsonSchema):
    def int_schema(self, schema: Any) -> Schema:
        return {"anyOf": [super().int_schema(schema), _NUMERAL]}

    def float_schema(self, schema: Any) -> Schema:
        return {"anyOf": [super().float_schema(schema), _NUMERAL]}

    def str_schema(self, schema: Any) -> Schema:
        """A name may look like a number."""
        found = super().str_schema(schema)
        return found if "pattern" in found else found | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Schema:
        """A problem's mapping also has its name and a β. An experiment may inherit any of its keys."""
        found = super().model_schema(schema)
        if issubclass(kind := schema["cls"], ProblemSpec):
            found["properties"] = {"name": {"const": kind.name}, "beta": {}, **found["properties"]}
            # One that takes any key must be named, or no misspelt key of the others would be caught.
            found["required"] = ["name"] if takes_any_key(kind) else []
        return found


def config_schema() -> Schema:
    schema = config_model().model_json_schema(schema_generator=_ForYaml)
    return {"$schema": _ForYaml.schema_dialect, **schema, "title": "aatgs-bench config"}
