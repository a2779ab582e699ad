"""Checking a piece of config against its JSON Schema, forgivingly and with helpful errors."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from shrinkcov.errors import InputError, suggest
from shrinkcov.names import canonical
from shrinkcov.pipeline.yaml_files import meant, merge

Schema = Mapping[str, Any]

_TYPE_NAMES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "empty",
    "number": "a number",
    "object": "keys with values",
    "string": "text",
}
_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", list: "array"}


def respell(value: Any, schema: Schema) -> Any:
    """Respell what has one meaning: letter case, spaces, `"20"` for 20, a lone item for a list."""
    schema = _branch(value, schema)
    types = _types(schema) or [name for item in schema.get("anyOf", []) for name in _types(item)]
    if value is None:
        return None
    if schema.get("x-free") or (not types and "enum" in schema):
        return canonical(meant(value), schema.get("enum", []))
    if isinstance(value, Mapping) and (not types or "object" in types):
        tidied: dict[Any, Any] = {}
        known = schema.get("properties", {})
        # A respelt key comes from the user, so it goes on top of the default under the exact key.
        for key in sorted(value, key=lambda key: canonical(key, known) != key):
            name = canonical(str(key), known)
            item = respell(value[key], _child(schema, name))
            tidied[name] = merge(tidied[name], item) if name in tidied else item
        return tidied
    if "array" in types and (isinstance(value, list) or types == ["array"]):
        items = value if isinstance(value, list) else [value]
        return [respell(item, schema.get("items", {})) for item in items]
    return canonical(_scalar(value, types), schema.get("enum", []))


def _scalar(value: Any, types: list[str]) -> Any:
    if isinstance(value, str) and types:
        truth = "boolean" in types and value.lower() in ("true", "false")
        value = meant(value) if truth or "string" not in types else value
    taken = {*types, "integer"} if "number" in types else set(types)
    if type(value) in (bool, int, float) and "string" in taken and _TYPES[type(value)] not in taken:
        return str(value).lower()
    if type(value) is float and "integer" in types and "number" not in types and value.is_integer():
        return int(value)
    return value


def check(value: Any, schema: Schema, place: str) -> Any:
    """`value` with the schema's defaults filled in, or an error that says what to change."""
    value = _with_defaults(value, schema)
    errors = list(Draft202012Validator(schema).iter_errors(value))
    if errors:
        # A misspelt key also shows as a missing one; the misspelling is the news.
        unknown = [error for error in errors if error.validator == "additionalProperties"]
        error = _most_telling(unknown or errors)
        where = ".".join(filter(None, [place, *map(str, error.absolute_path)]))
        raise InputError(f"Config{f', {where}' if where else ''}: {_explain(error)}")
    return value


def marked_paths(value: Any, schema: Schema) -> Iterator[str]:
    """The user's files and folders: the text under keys marked `x-path`."""
    branch = _branch(value, schema)
    if isinstance(value, str) and (schema.get("x-path") or branch.get("x-path")):
        yield value
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from marked_paths(item, _child(branch, key))
    elif isinstance(value, list):
        for item in value:
            yield from marked_paths(
                item, {"x-path": branch.get("x-path"), **branch.get("items", {})}
            )


def _with_defaults(value: Any, schema: Schema) -> Any:
    schema = _branch(value, schema)
    if isinstance(value, list):
        return [_with_defaults(item, schema.get("items", {})) for item in value]
    if not isinstance(value, Mapping):
        return value
    defaults = {
        key: copy.deepcopy(child["default"])
        for key, child in schema.get("properties", {}).items()
        if key not in value and "default" in child
    }
    return {
        key: _with_defaults(item, _child(schema, key))
        for key, item in {**value, **defaults}.items()
    }


def _types(schema: Schema) -> list[str]:
    declared = schema.get("type", [])
    return [declared] if isinstance(declared, str) else list(declared)


def _child(schema: Schema, key: str) -> Schema:
    child = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
    return child if isinstance(child, Mapping) else {}


def _branch(value: Any, schema: Schema) -> Schema:
    """The alternative of an `anyOf` or `oneOf` that has the value's type."""
    wanted = "object" if isinstance(value, Mapping) else _TYPES.get(type(value))
    for option in [*schema.get("anyOf", []), *schema.get("oneOf", [])]:
        if wanted in _types(option):
            return {**schema, **option}
    return schema


def _most_telling(errors: list[ValidationError]) -> ValidationError:
    error = max(errors, key=lambda error: len(error.absolute_path))
    fitting = [item for item in error.context or [] if item.validator != "type" or item.path]
    return _most_telling(fitting) if fitting else best_match([error]) or error


def _explain(error: ValidationError) -> str:
    schema: Any = error.schema
    rule: Any = error.validator_value
    value: Any = error.instance
    if error.validator == "additionalProperties":
        known = schema.get("properties", {})
        key = next(key for key in value if key not in known)
        return f"unknown key {key!r}. {suggest(key, known)}"
    if error.validator == "required":
        key = next(key for key in rule if key not in value)
        return f"the key {key!r} is missing. {_child(schema, key).get('description', '')}".strip()
    if error.validator == "enum":
        return f"{value!r} is not an option. {suggest(value, map(str, rule))}"
    if error.validator == "type":
        wanted = " or ".join(_TYPE_NAMES[name] for name in _types(schema))
        return f"expected {wanted}, but found {value!r}."
    return f"{error.message}. {schema.get('description', '')}".strip()
