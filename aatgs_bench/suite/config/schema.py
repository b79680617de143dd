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
    """Generates a schema that allows for the types that a YAML parser gives to values."""

    def int_schema(self, schema: Any) -> Schema:
        return {"anyOf": [super().int_schema(schema), _NUMERAL]}

    def float_schema(self, schema: Any) -> Schema:
        return {"anyOf": [super().float_schema(schema), _NUMERAL]}

    def str_schema(self, schema: Any) -> Schema:
        """Allow a number for a text too, since a name may look like one."""
        found = super().str_schema(schema)
        if "pattern" in found:
            return found
        return found | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Schema:
        """Allow a problem's mapping its name and a β.

        Require no other key, since an experiment may inherit it.
        """
        found = super().model_schema(schema)
        if issubclass(kind := schema["cls"], ProblemSpec):
            found["properties"] = {"name": {"const": kind.name}, "beta": {}, **found["properties"]}
            # One that takes any key must be named, or no misspelt key of the others would be caught.
            found["required"] = []
            if takes_any_key(kind):
                found["required"] = ["name"]
        return found


def config_schema() -> Schema:
    """Return the JSON schema of a config, with which an editor can check one."""
    schema = config_model().model_json_schema(schema_generator=_ForYaml)
    return {"$schema": _ForYaml.schema_dialect, **schema, "title": "aatgs-bench config"}
