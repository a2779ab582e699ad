"""An error's remedy, which is keys of the config, as options of a command."""

import json
from collections.abc import Mapping
from shlex import quote
from typing import Any

import click

from shrinkcov.cli.analysis_config import OTHER_DATA
from shrinkcov.errors import InputError
from shrinkcov.packaged import dataset_schema

_FLAGS = {("values", "counts"): "--counts", ("samples_in", "rows"): "--samples-in-rows"}


def with_remedy(error: InputError, command: click.Command) -> str:
    """The message, then the options to add; or else how this command sets a key that it names."""
    if options := as_options(error.remedy, command, error.dataset):
        return f"{error}\nFor example, add: {options}"
    setters = [p.opts[0] for p in command.params if p.opts[0] in ("--read", "--set")]
    if "`" not in str(error) or not setters:
        return str(error)
    return f"{error}\nSet a `key` with the option of its name, or {' or '.join(setters)} KEY=VALUE."


def as_options(
    remedy: Mapping[str, Any], command: click.Command, dataset: str | None = None
) -> str:
    """What to add to `command`, for the data set of that name; nothing if it has no such option."""
    known = {flag for parameter in command.params for flag in parameter.opts}
    options = []
    for key, value in remedy.items():
        own, of_data = f"--{key.replace('_', '-')}", key in dataset_schema()["properties"]
        if of_data and dataset in OTHER_DATA:
            options.append((f"--{OTHER_DATA[dataset]}-read", f"{key}={_text(value)}"))
        elif flag := _FLAGS.get((key, str(value))):
            options.append((flag, ""))
        elif own in known and (values := _own_values(value)):
            options += [(own, text) for text in values]
        else:
            options.append(("--read" if of_data else "--set", f"{key}={_text(value)}"))
    if not known.issuperset(flag for flag, _ in options):
        return ""
    return " ".join(f"{flag} {quote(text)}" if text else flag for flag, text in options)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _own_values(value: Any) -> list[str]:
    """A value for the option of its key's name; none if that option cannot express it."""
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    items = value if isinstance(value, list) else [value]
    plain = all(isinstance(item, str) and "," not in item for item in items)
    return [",".join(items)] if items and plain else []
