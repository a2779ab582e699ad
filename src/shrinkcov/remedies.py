"""Turning a remedy into a command that works when it is pasted.

A remedy is keys of a study or of its data set, with their new values. A mapping is merged into the
one that was given, `exclude` names further samples, None removes a key, and all else replaces.
"""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from shrinkcov.packaged import as_list, dataset_schema

Keys = Mapping[str, Any]

# By the name of a further data set, as the report shows it, the option that gives it.
OTHER_DATA = {"reference": "reference", "validation": "validate"}
# In a folder of `shrinkcov analyse`: its `options`, the `folder` they were given in, and the
# checksum of the `config` that they made.
STORED_COMMAND = Path("logs/command.json")
# The options of the form KEY=VALUE whose values are plain text, and not read as in a config.
TEXT_OPTIONS = ("include", "baseline")

_FLAGS = {"values": ("counts", "counts"), "samples_in": ("samples_in_rows", "rows")}
_WORD = re.compile(r"(?i)(?!\d|(null|none|true|false)$)[\w.,/*+-]+")
_SPELT = {"settings": "set", "params": "param"}


def remedy_command(remedy: Keys, study: str, record: Keys) -> str:
    """The shell line that repeats the current folder's run with `remedy`; empty without one.

    `record` holds the `config` and how the run was started, as `launch`: the stored `analyse`
    command, or else Snakemake's config `files` and `values`.
    """
    if not remedy:
        return ""
    launch = record.get("launch", {})
    if stored := launch.get("analyse"):
        folder = Path(stored["folder"]).resolve()
        out = Path.cwd().relative_to(folder) if Path.cwd().is_relative_to(folder) else Path.cwd()
        line = command_with("analyse", stored["options"] | {"out": out}, remedy)
    else:
        folder, line = Path.cwd(), _run_with(remedy, study, record["config"], launch)
    return f"cd {shlex.quote(str(folder))} && {line}"


def command_with(command: str, options: Keys, remedy: Keys, dataset: str | None = None) -> str:
    """`analyse` or `estimate` with `remedy` for the data set of that name, if it can express it.

    `options` has all of the command's options by name, with None for those that were not given.
    """
    if not remedy:
        return ""
    options = dict(options)
    if remedy.get("values") == "expression" and dataset not in OTHER_DATA:
        remedy = {**remedy, "normalise": None, "filter": None}  # These need counts.
    for key, value in remedy.items():
        setter = "read" if _is_of_data(key) else "settings"
        if setter == "read" and dataset in OTHER_DATA:
            setter = f"{OTHER_DATA[dataset]}_read"
        elif key not in (options.get(setter) or {}) and _set_own_option(options, key, value):
            continue
        if setter not in options:
            return ""
        keys = dict(options[setter] or {})
        keys[key] = _joined(key, keys.get(key), value)
        options[setter] = {name: item for name, item in keys.items() if (name, item) != (key, None)}
    return shlex.join(["shrinkcov", command, str(options.pop("matrix")), *_words(options)])


def _set_own_option(options: dict[str, Any], key: str, value: Any) -> bool:
    """Whether the key has an option of its own that can say `value`. If not, that one is unset."""
    if key in _FLAGS:
        flag, meaning = _FLAGS[key]
        options[flag] = value == meaning or None
        return value == meaning
    if key == "genes" and isinstance(value, Mapping) and set(value) == {"top"}:
        key, value = "top", value["top"]
    if key not in options:
        return False
    items = [] if isinstance(value, Mapping) else as_list(value)
    is_plain = not any(isinstance(item, Mapping) or "," in str(item) for item in items)
    options[key] = _joined(key, options[key], value) if is_plain else None
    return is_plain


def _words(options: Keys) -> Iterator[str]:
    for name, value in options.items():
        flag = f"--{_SPELT.get(name, name).replace('_', '-')}"
        if isinstance(value, Mapping):
            spell = str if name in TEXT_OPTIONS else _typed_text
            value = [f"{key}={spell(item)}" for key, item in value.items()]
        for item in as_list(value):
            yield from [flag] if item is True else [flag, *map(str, as_list(item))]


def _typed_text(value: Any) -> str:
    """As `--read` and `--set` take a value: quoted, unless it is a plain word."""
    is_word = isinstance(value, str) and _WORD.fullmatch(value)
    return value if is_word else json.dumps(value, ensure_ascii=False)


def _run_with(remedy: Keys, study: str, config: Keys, launch: Keys) -> str:
    """The user's own config is left as it is: the remedy joins the values of `--config`."""
    values = launch.get("values", {})
    for key, value in remedy.items():
        section, name = "studies", study
        if _is_of_data(key):
            section, name = "datasets", config["studies"][study]["dataset"]
        value = _joined(key, config[section][name].get(key), value)
        values = _joined("", values, {section: {name: {key: value}}})
    words = ["shrinkcov", "run", "--cores", "2"]
    if launch.get("files"):
        words += ["--configfile", *launch["files"]]
    texts = (f"{key}={_typed_text(value)}" for key, value in values.items())
    return shlex.join([*words, "--config", *texts])


def _joined(key: str, given: Any, value: Any) -> Any:
    """A key's value once a remedy is applied to what was `given`."""
    if key == "exclude":
        kept = as_list(given)
        return kept + [sample for sample in as_list(value) if sample not in kept]
    if isinstance(given, Mapping) and isinstance(value, Mapping):
        return {**given, **{name: _joined(name, given.get(name), value[name]) for name in value}}
    return value


def _is_of_data(key: str) -> bool:
    return key in dataset_schema()["properties"]
