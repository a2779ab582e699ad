"""Reading YAML as people save it, and merging configs."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from shrinkcov.errors import InputError
from shrinkcov.files import write_text
from shrinkcov.reading.integrity import decode_text

# The size of a config once its aliases are written out. A few lines of them can fill any memory.
MAX_VALUES = 200_000
MAX_CHARACTERS = 5_000_000
MAX_DEPTH = 50

_COPY_OF = "# A copy of "
_TEXT = "tag:yaml.org,2002:str"
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class _AsWritten(yaml.SafeLoader):
    """Leaves as text what YAML would respell: `010` is not 8, nor `1.10` 1.1, nor `No` false.

    Such values are often ids. Where the schema wants a number, `schema.respell` makes one. Keys are
    always text, and so is `null` in a list.
    """

    nodes = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.nodes += 1
        if self.nodes > MAX_VALUES:  # Parsing the rest could take minutes.
            raise OverflowError
        return super().compose_node(parent, index)

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node, lines = super().compose_mapping_node(anchor), dict[str, int]()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            line = key.start_mark.line + 1
            if key.value in lines:
                raise InputError(
                    f"{self.name}, line {line}: the key {key.value!r} is already on line "
                    f"{lines[key.value]}, and YAML would keep only the last. Join the two."
                )
            lines[key.value] = line
            if _kind(key) != "merge":
                key.tag = _TEXT
        return node

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if isinstance(node, yaml.SequenceNode):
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
            return _load(text, "A value on the command line")
    return None if text in ("", "~", "null", "Null", "NULL", "None") else _as_written(text)


def meant(value: Any) -> Any:
    """The number, truth value or `null` that a text spells, if any; in lists and mappings too."""
    if isinstance(value, list):
        return [meant(item) for item in value]
    if isinstance(value, Mapping):
        return {key: meant(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    for convert in (int, float):
        with suppress(ValueError):
            return convert(value)
    return None if value == "null" else _TRUTHS.get(value.strip().lower(), value)


def read_config(path: Path) -> dict[str, Any]:
    """Read a user's config in any common encoding, with its values as they are written."""
    if not path.is_file():
        raise InputError(f"There is no config file {path}.")
    if path.stat().st_size > MAX_CHARACTERS:
        raise _too_large(str(path))
    try:
        config = _load(decode_text(path).replace("\N{NO-BREAK SPACE}", " "), str(path))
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


def plain_copy(config: Path, folder: Path) -> Path:
    """A checked copy for a run in `folder`.

    Snakemake reads only UTF-8, and reads the file again in each cluster job, when the user may
    have edited it.
    """
    text = yaml.safe_dump(read_config(config), sort_keys=False)
    text = f"{_COPY_OF}{json.dumps(os.path.relpath(config, folder))}\n{text}"
    copy = folder / f".snakemake/configs/{hashlib.sha256(text.encode()).hexdigest()[:16]}.yaml"
    write_text(copy, text)
    return copy


def original(config: Path) -> Path:
    """The user's file behind a `plain_copy`, from the run's folder. Any other file is itself."""
    first = config.read_text(encoding="utf-8").partition("\n")[0]
    return Path(json.loads(first.removeprefix(_COPY_OF))) if first.startswith(_COPY_OF) else config


def _load(text: str, source: str) -> Any:
    loader = _AsWritten(text)
    loader.name = source
    try:
        node = loader.get_single_node()
    except (RecursionError, OverflowError):
        raise _too_large(source) from None
    check_size(node, source)  # before the values are made, since merge keys copy what they name
    return node and loader.construct_document(node)


def check_size(config: Any, source: str) -> None:
    """Refuse a config, as values or as YAML's nodes, that is past the limits or holds itself."""
    waiting, values, characters = [(config, 0)], 0, 0
    while waiting:
        item, depth = waiting.pop()
        if isinstance(item, yaml.MappingNode):
            item = [part for pair in item.value for part in pair]
        elif isinstance(item, yaml.Node):
            item = item.value
        elif isinstance(item, Mapping):
            item = [*item, *item.values()]
        if isinstance(item, list):
            waiting += [(part, depth + 1) for part in item]
            values += len(item)
        else:
            characters += len(str(item))
        if values > MAX_VALUES or characters > MAX_CHARACTERS or depth > MAX_DEPTH:
            raise _too_large(source)


def _too_large(source: str) -> InputError:
    return InputError(
        f"{source} is too large for a config, or an alias (*name) in it refers to itself. With "
        f"aliases written out, the limits are {MAX_VALUES:,} values, {MAX_CHARACTERS // 10**6} MB "
        f"and {MAX_DEPTH} levels."
    )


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
