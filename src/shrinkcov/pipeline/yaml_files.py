"""Reading YAML as people save it, and merging configs."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from shrinkcov.errors import InputError
from shrinkcov.reading.tables.decoding import decode_text

_TEXT = "tag:yaml.org,2002:str"
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class _AsWritten(yaml.SafeLoader):
    """Leaves as text what YAML would respell: `010` is not 8, nor `1.10` 1.1, nor `No` false.

    Such values are often ids. Where the schema wants a number, `schema.respell` makes one. Keys are
    always text, and so is `null` in a list.
    """

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if isinstance(node, yaml.MappingNode):
            for key, _ in node.value:
                if isinstance(key, yaml.ScalarNode) and _kind(key) != "merge":
                    key.tag = _TEXT
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                if _kind(item) == "null" and item.value:
                    item.tag = _TEXT
        elif _kind(node) in ("int", "float", "bool", "timestamp", "value"):
            return _as_written(node.value)
        return super().construct_object(node, deep)


def _kind(node: yaml.Node) -> str:
    return node.tag.rpartition(":")[2]


def _as_written(text: str) -> Any:
    """A number or truth value only if it would be written in just this way again."""
    value = meant(text) if re.fullmatch(r"-?[\d.]+|true|false", text) else text
    return value if str(value).lower() == text else text


def read_value(text: str) -> Any:
    """A value from the command line, read as in a config. In a lone id, `#` and `&` are text."""
    if text.startswith(("[", "{", "'", '"')) or ": " in text:
        with suppress(yaml.YAMLError):
            return yaml.load(text, _AsWritten)
    return None if text in ("", "~", "null", "Null", "NULL", "None") else _as_written(text)


def meant(value: Any) -> Any:
    """The number or truth value that a text spells, if any; in lists and mappings too."""
    if isinstance(value, list):
        return [meant(item) for item in value]
    if isinstance(value, Mapping):
        return {key: meant(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    for convert in (int, float):
        with suppress(ValueError):
            return convert(value)
    return _TRUTHS.get(value.strip().lower(), value)


def read_config(path: Path) -> dict[str, Any]:
    """Read a user's config in any common encoding, with its values as they are written."""
    if not path.is_file():
        raise InputError(f"There is no config file {path}.")
    text = decode_text(path).replace("\N{NO-BREAK SPACE}", " ")
    try:
        _check_keys(yaml.compose(text, yaml.SafeLoader), path)
        config = yaml.load(text, _AsWritten)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: this is not valid YAML ({error.problem}). Indent with spaces, "
            "not tabs, put a space after each colon, and start comments with '#'."
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(config, dict):
        raise InputError(f"{path} must hold keys and values, such as `run: [srbct]`.")
    return config


def _check_keys(node: yaml.Node | None, path: Path) -> None:
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_keys(item, path)
    elif isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for key, value in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines:
                raise InputError(
                    f"{path}, line {line}: the key {name!r} is already on line {lines[name]}, "
                    "and YAML would keep only the last. Join the two."
                )
            lines[name] = line
            _check_keys(value, path)


def merge(base: Any, override: Any) -> Any:
    """Mappings merge key by key, anything else is replaced, and `None` removes a key."""
    if not isinstance(override, Mapping):
        return override
    merged = dict(base) if isinstance(base, Mapping) else {}
    for key, value in override.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = merge(merged.get(key), value)
    return merged
