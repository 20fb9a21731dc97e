"""The config as a JSON Schema, from the pydantic models that validate it."""

from typing import Any

from pydantic import BaseModel

from opsw._io.instance_settings import InstanceSettings
from opsw._study.reference import ReferenceSettings
from opsw.core._limits import MAX_VEHICLES
from opsw.core._settings import BreakSettings, Settings, SolverSettings, VehicleSettings
from opsw.plugins import _defaults

Schema = dict[str, Any]

PLUGINS = {
    "uncertainty": _defaults.opsw_uncertainty_sets(),
    "recourse": _defaults.opsw_recourse_rules(),
    "distribution": _defaults.opsw_distributions(),
    "constraints": _defaults.opsw_constraints(),
    "model": sorted(_defaults.opsw_models(), key=lambda each: each.name != Settings().model),
    "evaluate": _defaults.opsw_evaluators(),
}
"""The package's own plugins, by their config key. The first is meant where a name is left out."""

_TEXT: Schema = {"type": "string"}
_ID: Schema = {"type": ["string", "number", "boolean"]}  # An editor's YAML reads `NO` as false.


def config_schema() -> Schema:
    """The models' schemas, widened by the forms that the reader converts before it validates."""
    instance, schema = _section(InstanceSettings), _section(Settings)
    for key in ("start", "end", "sheet"):
        _also(instance["properties"], key, _ID)
    for key in ("required", "exclude"):
        _also(instance["properties"], key, _ID, {"type": "array", "items": _ID})
    del instance["required"]  # The sweep or the command line may give the file.

    keys = {"instance": instance, **schema["properties"], "solver": _section(SolverSettings)}
    for key in ("instance", "budget", "deviation"):
        _also(keys, key, _TEXT)
    for key, classes in PLUGINS.items():
        forms = [_plugin(classes)]
        if key in ("constraints", "evaluate"):
            forms.append({"type": "array", "items": forms[0]})
        keys[key] = keys[key] | {"anyOf": forms}
    rest = _section(BreakSettings)
    _also(rest["properties"], "between", _TEXT)
    keys["breaks"] = keys["breaks"] | {"anyOf": [{"type": "array", "items": rest}, rest]}
    vehicle = _section(VehicleSettings)
    for key in ("name", "start", "end"):
        _also(vehicle["properties"], key, _ID)
    for key in ("budget", "depart", "breaks", "constraints"):
        vehicle["properties"][key] |= {"anyOf": keys[key]["anyOf"]}
    count = {"type": "integer", "minimum": 1, "maximum": MAX_VEHICLES}
    keys["vehicles"] |= {"anyOf": [count, {"type": "array", "items": vehicle}]}
    keys["sweep"] = {
        "type": "object",
        "description": "Dotted config keys, each with the values that `opsw sweep` tries.",
    }
    beside = "Figures from elsewhere, which a sweep's report shows beside its own."
    keys["reference"] = _section(ReferenceSettings) | {"description": beside}
    _also(keys, "reference", _TEXT, {"type": "null"})
    dialect = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "opsw config"}
    return dialect | {"type": "object", "additionalProperties": False, "properties": keys}


def _section(model: type[BaseModel]) -> Schema:
    schema = model.model_json_schema()
    for part in (schema, *schema["properties"].values()):
        part.pop("title", None)
        part["description"] = " ".join(part.get("description", "").split())
    return schema


def _also(keys: dict[str, Schema], key: str, *forms: Schema) -> None:
    """Let a key take further forms."""
    first = dict(keys[key])
    about = {name: first.pop(name) for name in ("description", "default") if name in first}
    keys[key] = about | {"anyOf": [*first.get("anyOf", [first]), *forms]}


def _plugin(classes: list[Any]) -> Schema:
    """A name or a mapping. Names that are not the package's own pass, since others may add them."""
    name = {"anyOf": [{"enum": [each.name for each in classes]}, _TEXT]}
    rules = []
    for each in classes:
        parameters = _section(each)
        parameters["properties"]["name"] = name
        parameters.pop("required", None)  # A sweep may give them.
        if "recourse" in each.model_fields:
            _also(parameters["properties"], "recourse", _TEXT, {"type": "object"})
        if "distribution" in each.model_fields:
            parameters["properties"]["distribution"] = {"type": ["string", "object"]}
        named = {"properties": {"name": {"const": each.name}}}
        needs_name = {} if each is classes[0] else {"required": ["name"]}
        rules.append({"if": named | needs_name, "then": parameters})
    return {"anyOf": [name, {"type": "object", "properties": {"name": name}, "allOf": rules}]}
