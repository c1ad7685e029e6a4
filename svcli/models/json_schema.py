"""The spec's JSON Schema, for editors."""

from typing import Any

from pydantic.json_schema import models_json_schema

from svcli.models.registry import FAMILIES, family

_SCALAR = {"type": ["string", "number", "boolean", "null"]}
# Keys that also take a scalar, or a list, in place of their long form.
_SHORT_FORMS = ("data", "source", "variables", "exogenous", "dummies", "blocks", "date_column",
                "name_column", "missing", "start", "end", "sheet", "table", "first_date",
                "transform", "column", "rank")  # fmt: skip


def _allow_short_forms(definition: dict[str, Any]) -> dict[str, Any]:
    """pydantic describes a section as it is once read; a spec may abbreviate it."""
    for key, entry in definition.get("properties", {}).items():
        if key in _SHORT_FORMS:
            others = [_SCALAR, {"type": "array"}]
            if key in ("source", "dummies", "blocks"):
                others += [entry.get("items", {"type": "object"})]
            definition["properties"][key] = {
                "description": entry.get("description", ""),
                "anyOf": [entry, *others],
            }
    properties = definition.get("properties", {})
    if "type" in properties:
        return {"anyOf": [definition, properties["type"]]}
    return {"anyOf": [definition, _SCALAR]} if "formula" in properties else definition


def json_schema() -> dict[str, Any]:
    """The model's name selects the schema that the rest must follow."""
    schemas = {name: family(name).schema for name in FAMILIES}
    references, shared = models_json_schema([(schema, "validation") for schema in schemas.values()])
    rules = []
    for name, schema in schemas.items():
        long_form = {"type": "object", "properties": {"type": {"const": name}}}
        named = {"properties": {"model": {"anyOf": [{"const": name}, long_form]}}}
        rules.append({"if": named, "then": references[schema, "validation"]})
    names = {"enum": list(FAMILIES)}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "svcli spec",
        "type": "object",
        "required": ["model"],
        "properties": {
            "model": {"anyOf": [names, {"type": "object", "properties": {"type": names}}]}
        },
        "allOf": rules,
        "$defs": {key: _allow_short_forms(entry) for key, entry in shared["$defs"].items()},
    }
