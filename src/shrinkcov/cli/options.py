"""What `analyse` and `estimate` share: forms of options, and errors that end in a command."""

from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from shrinkcov.errors import InputError
from shrinkcov.remedies import TEXT_OPTIONS, command_with

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
Decorator = Callable[[Any], Any]


class CommandWithRemedies(click.Command):
    """Ends an error with the command that applies its remedy, or with how to set a key."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            advice, quoted = "", str(error).split("`")[1::2]
            if line := command_with(str(self.name), given_options(), error.remedy, error.dataset):
                advice = f"\nFor example, run:\n  {line}"
            elif any(not text.startswith("shrinkcov ") for text in quoted):
                setters = "--read or --set" if "settings" in ctx.params else "--read"
                advice = f"\nSet a `key` with the option of its name, or {setters} KEY=VALUE."
            raise InputError(f"{error}{advice}") from None


def given_options() -> dict[str, Any]:
    """The running command's options by name, in the order typed. None stands for a default."""
    context = click.get_current_context()
    return {
        name: None if context.get_parameter_source(name) is ParameterSource.DEFAULT else value
        for name, value in context.params.items()
    }


def pairs_option(*flags: str, help: str, metavar: str = "KEY=VALUE") -> Decorator:
    """An option that gives a dictionary. The values of keys are read as in a config."""

    def pairs(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
        from shrinkcov.pipeline.yaml_files import read_value

        found = {}
        for key, sign, value in (map(str.strip, text.partition("=")) for text in texts):
            if not sign or not key:
                raise click.BadParameter(f"{key!r} is not of the form {metavar}.")
            if key in found:
                hint = " For other pairs of levels, use --contrast." if "LEVEL" in metavar else ""
                raise click.BadParameter(f"{key!r} is given twice.{hint}")
            found[key] = value if option.name in TEXT_OPTIONS else read_value(value)
        return found

    return click.option(*flags, multiple=True, metavar=metavar, callback=pairs, help=help)


def columns_option(flag: str, help: str) -> Decorator:
    """An option that takes columns of the sample sheet: with commas, repeated, or both."""

    def names(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
        return [name.strip() for text in texts for name in text.split(",") if name.strip()]

    return click.option(flag, multiple=True, metavar="COLUMNS", callback=names, help=help)


def count_option(
    flag: str, least: int, help: str, most: int | None = None, **more: Any
) -> Decorator:
    """An option that takes a whole number."""
    kind = click.IntRange(least, most)
    return click.option(flag, type=kind, metavar="N", show_default=True, help=help, **more)


def choice_option(flag: str, choices: str, help: str, **more: Any) -> Decorator:
    """An option that takes one of the words in `choices`."""
    kind = click.Choice(choices.split(), case_sensitive=False)
    return click.option(flag, type=kind, show_default=True, help=help, **more)


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options that say how MATRIX is read."""
    options = [
        click.option("--samples", type=FILE, help="A sample sheet, with ids in its first column."),
        pairs_option(
            "--include",
            metavar="COLUMN=PATTERN",
            help="Keep the samples that match in the sheet, such as tissue=liver.",
        ),
        click.option("--samples-in-rows", is_flag=True, help="The matrix has a row per sample."),
        pairs_option("--read", help="Any key of a data set, such as duplicate_genes=sum."),
    ]
    return reduce(lambda function, option: option(function), reversed(options), command)
