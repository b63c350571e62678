"""A model's metadata file: a template to fill in, and the check of one that has been."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from hybridfc.core.errors import InputError
from hybridfc.hubs.config import Hub
from hybridfc.hubs.config_node import ConfigNode
from hybridfc.submission.findings import Finding

TO_FILL = "TODO"
_HEADER = f"# Replace every {TO_FILL}. The hub needs this file before the model's first forecast.\n"
_USUAL_FIELDS = (
    *("team_name", "team_abbr", "model_name", "model_abbr", "model_contributors"),
    *("website_url", "license", "designated_model", "data_inputs", "methods", "methods_long"),
)
_LEGACY_FIELDS = (
    *("team_name", "model_name", "model_abbr", "model_contributors"),
    *("website_url", "license", "team_model_designation", "methods"),
)


def hub_metadata_file(hub: Hub, model_id: str) -> Path | None:
    """The model's file in the hub, if it has one."""
    return hub.file(f"model-metadata/{model_id}.yml") or hub.file(f"model-metadata/{model_id}.yaml")


def hubverse_template(hub: Hub, model_id: str, known: Mapping[str, str]) -> str:
    """The fields that the hub requires, or that most hubs do, with `known` ones filled in."""
    team, model = model_id.split("-")
    known = {"team_abbr": team, "model_abbr": model, "model_id": model_id, **known}
    schema = _schema(hub)
    if schema is None:
        return _template({name: ConfigNode(None, Path()) for name in _USUAL_FIELDS}, known)
    wanted = {*schema["required"].texts(), *known}
    properties = schema["properties"].entries()
    return _template({name: node for name, node in properties.items() if name in wanted}, known)


def legacy_template(model_id: str, known: Mapping[str, str]) -> str:
    """The fields that the legacy hub requires."""
    fields = {name: ConfigNode(None, Path()) for name in _LEGACY_FIELDS}
    return _template(fields, {"model_abbr": model_id, **known})


def check_metadata(hub: Hub, model_id: str) -> Iterator[Finding]:
    """The hub has the model's file, filled in as its schema asks."""
    path = hub_metadata_file(hub, model_id)
    if path is None:
        faults = [f"the hub has no model-metadata/{model_id}.yml"]
    else:
        try:
            faults = [f"{path.name}: {fault}" for fault in _faults(path, _schema(hub))]
        except InputError as error:
            faults = [str(error)]
    return (Finding("metadata", fault, is_error=False) for fault in faults)


def _schema(hub: Hub) -> ConfigNode | None:
    path = hub.file("hub-config/model-metadata-schema.json")
    return ConfigNode.read(path) if path else None


def _template(fields: Mapping[str, ConfigNode], known: Mapping[str, str]) -> str:
    parts = [_HEADER]
    for name, schema in fields.items():
        options = ", ".join(str(option.value) for option in schema["enum"].items())
        hint = f"{schema['description'].get(str, '')} {options and f'(one of {options})'}"
        comment = f"# {' '.join(hint.split())}\n" if hint.strip() else ""
        entry = {name: known.get(name) or _blank(schema)}
        parts.append(comment + yaml.safe_dump(entry, sort_keys=False, allow_unicode=True))
    return "\n".join(parts)


def _blank(schema: ConfigNode) -> object:
    if schema["type"].value == "array":
        return [_blank(schema["items"])]
    if schema["type"].value == "object":
        return {name: _blank(schema["properties"][name]) for name in schema["required"].texts()}
    return TO_FILL


def _faults(path: Path, schema: ConfigNode | None) -> Iterator[str]:
    # Imported here, since validation is timed in fractions of a second and often has no such file.
    from jsonschema import Draft202012Validator, SchemaError
    from referencing import Registry
    from referencing.exceptions import Unresolvable

    fields: dict[str, Any] = ConfigNode.read(path).expect(dict)
    # YAML reads an unquoted date as one, where the hub sees text.
    try:
        fields = json.loads(json.dumps(fields, default=str, skipkeys=True))
    except ValueError as error:
        raise InputError(f"cannot read {path}: {error}") from error
    if unfilled := [name for name, value in fields.items() if f'"{TO_FILL}"' in json.dumps(value)]:
        yield f"fill in {', '.join(unfilled)}"
    elif schema is not None:
        try:
            Draft202012Validator.check_schema(schema.value)
            # With an empty registry, no reference is fetched from the network.
            validator = Draft202012Validator(schema.value, registry=Registry())
            for fault in validator.iter_errors(fields):
                yield ": ".join([*map(str, fault.path), fault.message[-200:]])
        except (SchemaError, Unresolvable):
            schema.refuse("a JSON schema that is complete in itself")
