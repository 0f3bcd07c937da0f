"""Write the JSON Schema of scenario files, which editors use to complete and check them.

python scripts/write_schema.py
"""

import json
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from hydrosim.agents.rules import RULES
from hydrosim.policy.kinds import KINDS
from hydrosim.scenario.ensemble import NamesEnsemble
from hydrosim.scenario.fit_settings import HasFit
from hydrosim.scenario.schema import ScenarioSettings

FILE = Path(__file__).parents[1] / "scenarios" / "scenario.schema.json"
# Pydantic leaves a bound that follows a validator under its own name, which no editor knows.
BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class AsWritten(GenerateJsonSchema):
    """The forms that a file may use, which are more than those that the validated settings have."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        inner = super().function_before_schema(schema)
        entry, text = inner.get("additionalProperties"), {"type": "string"}
        forms = {
            "_read_schedule": [entry, inner],
            "_one_or_shares": [text | {"examples": list(RULES.built_in)}, inner],
            "_one_or_mix": [text, inner],
            "_by_date": [text, entry, inner],
            "_one_or_many": [text, inner],
            "_path_or_series": [text, inner],
            "_name_or_table": [text, inner],
        }.get(schema["function"]["function"].__name__)
        return {"anyOf": forms} if forms else inner

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        return {"anyOf": [self.generate_inner(schema["schema"]), {"const": False}]}

    def default_schema(self, schema: Any) -> dict[str, Any]:
        written = super().default_schema(schema)
        if not isinstance(written.get("default"), int | float | str):
            written.pop("default", None)
        return written

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False  # the file that it extends may have it

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def with_known_bounds(node: dict[str, Any]) -> dict[str, Any]:
    """A key's own bound replaces that of its type."""
    rest = {key: value for key, value in node.items() if key not in BOUNDS}
    return rest | {BOUNDS[key]: node[key] for key in BOUNDS if key in node}


def scenario_schema() -> str:
    """A scheme's keys depend on its kind. One whose kind is inherited or the user's is let be."""
    schema = ScenarioSettings.model_json_schema(schema_generator=AsWritten)
    for part in (NamesEnsemble, HasFit):
        own = part.model_json_schema(schema_generator=AsWritten)
        schema["$defs"] |= own["$defs"]
        schema["properties"] |= own["properties"]
    ensemble = schema["$defs"]["EnsembleSettings"]
    ensemble["anyOf"][1]["additionalProperties"] = ensemble.pop("additionalProperties")
    # A key to fit may be written as nested tables.
    schema["$defs"]["FitSettings"]["properties"]["vary"].pop("additionalProperties")
    models, by_kind = schema["$defs"], []
    for kind, model in KINDS.built_in.items():
        own = model.model_json_schema(schema_generator=AsWritten)
        models |= own.pop("$defs") | {model.__name__: own}
        is_kind = {"properties": {"kind": {"const": kind}}, "required": ["kind"]}
        by_kind.append({"if": is_kind, "then": {"$ref": f"#/$defs/{model.__name__}"}})
    models["Scheme"] |= {"additionalProperties": True, "allOf": by_kind}
    models["Scheme"]["properties"]["kind"]["examples"] = list(KINDS.built_in)
    schema["properties"] |= {
        "extends": {"type": "string", "description": "A scenario to build on: a name or a path."},
        "baseline": {"type": "string", "description": "The variant to measure the others against."},
        "variants": {
            "type": "object",
            "additionalProperties": {"$ref": "#"},
            "description": "By name, the keys that each variant changes.",
        },
        "sweep": {"type": "object", "description": "Keys with the values or ranges to try."},
    }
    head = {"$schema": AsWritten.schema_dialect, "title": "hydrosim scenario"}
    schema = json.loads(json.dumps(schema | head), object_hook=with_known_bounds)
    return json.dumps(schema, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


if __name__ == "__main__":
    FILE.write_text(scenario_schema(), encoding="utf-8")
