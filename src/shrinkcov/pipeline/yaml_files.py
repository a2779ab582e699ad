"""Reading YAML as people save it, and laying one config over another."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from shrinkcov.errors import InputError
from shrinkcov.reading.tables.decoding import decode_text


class _AsWritten(yaml.SafeLoader):
    """Leaves as text what YAML would respell: `010` is not 8, nor `1.10` 1.1, nor `No` false.

    Such values are often ids. Where the schema wants a number, `schema.tidy` makes one.
    """

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        kind = node.tag.rpartition(":")[2]
        if kind == "timestamp":
            return node.value
        value = super().construct_object(node, deep)
        respelt = kind in ("int", "float", "bool") and str(value).lower() != node.value.lower()
        return node.value if respelt else value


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
                    f"{path}, line {line}: the key {name!r} already stands on line {lines[name]}, "
                    "and YAML would keep only the last. Join the two."
                )
            # Snakemake has read the file too, and its respelt key would stand beside ours.
            if not key.tag.endswith((":str", ":merge")) and str(yaml.safe_load(name)) != name:
                raise InputError(
                    f'{path}, line {line}: YAML would respell the key {name}. Write "{name}".'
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
