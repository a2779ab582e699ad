"""Forms of options that the commands share."""

from pathlib import Path
from typing import Any

import click

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def assignments(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, Any]:
    """`KEY=VALUE` texts as a dictionary of texts."""
    pairs = [text.partition("=") for text in texts]
    for key, sign, _ in pairs:
        if not sign or not key.strip():
            raise click.BadParameter(f"{key!r} is not of the form {option.metavar}.")
    keys = [key.strip() for key, _, _ in pairs]
    if len(set(keys)) < len(keys):
        raise click.BadParameter(f"{max(keys, key=keys.count)!r} is given twice.")
    return {key.strip(): value.strip() for key, _, value in pairs}


def typed_assignments(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, Any]:
    """The same, with the values read as in a config: `010` stays text until a schema is applied."""
    from shrinkcov.pipeline.yaml_files import read_value

    return {key: read_value(text) for key, text in assignments(context, option, texts).items()}


def parameter_assignments(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, Any]:
    """The same for an estimator's parameters, in which text that spells a number is one."""
    from shrinkcov.pipeline.yaml_files import meant

    return meant(typed_assignments(context, option, texts))


def names(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    """Names given with commas, by repeating the option, or both."""
    return [name.strip() for text in texts for name in text.split(",") if name.strip()]


samples_option = click.option(
    "--samples", type=FILE, help="A sample sheet, with the ids in its first column."
)
include_option = click.option(
    "--include",
    multiple=True,
    metavar="COLUMN=PATTERN",
    callback=assignments,
    help="Keep the samples that match in the sheet, such as tissue=liver.",
)
samples_in_rows_option = click.option(
    "--samples-in-rows", is_flag=True, help="The matrix has a row per sample."
)
