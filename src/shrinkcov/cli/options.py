"""What `analyse` and `estimate` share: forms of options, and errors that end in a command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from shrinkcov.errors import InputError
from shrinkcov.remedies import command_with

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


class CommandWithRemedies(click.Command):
    """Ends an error with the command that applies its remedy, or with how to set a key."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            line = command_with(str(self.name), given_options(), error.remedy, error.dataset)
            setters = "--read or --set" if "settings" in ctx.params else "--read"
            hint = f"\nSet a `key` with the option of its name, or {setters} KEY=VALUE."
            if line:
                raise InputError(f"{error}\nFor example, run:\n  {line}") from None
            raise InputError(f"{error}{hint if '`' in str(error) else ''}") from None


def given_options() -> dict[str, Any]:
    """The running command's options by name, in the order typed. None stands for a default."""
    context = click.get_current_context()
    return {
        name: None if context.get_parameter_source(name) is ParameterSource.DEFAULT else value
        for name, value in context.params.items()
    }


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
        hint = " For other pairs of levels, use --contrast." if option.name == "baseline" else ""
        raise click.BadParameter(f"{max(keys, key=keys.count)!r} is given twice.{hint}")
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


def keys_option(*flags: str, help: str) -> Callable[[Any], Any]:
    """An option that takes keys of the config."""
    return click.option(
        *flags, multiple=True, metavar="KEY=VALUE", callback=typed_assignments, help=help
    )


def columns_option(flag: str, help: str) -> Callable[[Any], Any]:
    """An option that takes columns of the sample sheet."""
    return click.option(flag, multiple=True, metavar="COLUMNS", callback=names, help=help)


out_option = click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the results.",
)
read_option = keys_option("--read", help="Any key of a data set, such as duplicate_genes=sum.")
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
