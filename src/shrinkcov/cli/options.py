"""What the commands share: forms of options, and errors that end in a command."""

from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from shrinkcov.errors import InputError
from shrinkcov.remedies import OTHER_DATA, TEXT_OPTIONS, command_with

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
Decorator = Callable[[Any], Any]


class Command(click.Command):
    """Shows the errors that users can act on without a traceback, and with their remedy."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            advice = _advice(error, ctx) if isinstance(error, InputError) else ""
            raise click.ClickException(f"{error}{advice}") from None


def _advice(error: InputError, ctx: click.Context) -> str:
    """The command that applies an error's remedy, or how to set the keys that it names."""
    if "read" not in ctx.params:  # The user has a config to edit.
        return ""
    if line := command_with(str(ctx.command.name), given_options(), error.remedy, error.dataset):
        return f"\nFor example, run:\n  {line}"
    if all(text.startswith("shrinkcov ") for text in str(error).split("`")[1::2]):
        return ""
    if option := OTHER_DATA.get(str(error.dataset)):
        return f"\nSet a `key` of that table with --{option}-read KEY=VALUE."
    setters = "--read or --set" if "settings" in ctx.params else "--read"
    return f"\nSet a `key` with the option of its name, or {setters} KEY=VALUE."


def given_options() -> dict[str, Any]:
    """The running command's options by name, in the order typed. None stands for a default."""
    context = click.get_current_context()
    return {
        name: None if context.get_parameter_source(name) is ParameterSource.DEFAULT else value
        for name, value in context.params.items()
    }


def pairs_option(*flags: str, help: str, metavar: str = "KEY=VALUE", twice: str = "") -> Decorator:
    """An option that gives a dictionary. `twice` is the advice for a key that is repeated."""

    def pairs(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
        from shrinkcov.pipeline.yaml_files import read_value

        found = {}
        for key, sign, value in (map(str.strip, text.partition("=")) for text in texts):
            if not sign or not key:
                raise click.BadParameter(f"{key!r} is not of the form {metavar}.")
            if key in found:
                raise click.BadParameter(f"{key!r} is given twice. {twice}")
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
            twice="Join the patterns with |, as in 'tissue=liver|brain'.",
        ),
        click.option("--samples-in-rows", is_flag=True, help="The matrix has a row per sample."),
        pairs_option("--read", help="Any key of a data set, such as duplicate_genes=sum."),
    ]
    return reduce(lambda function, option: option(function), reversed(options), command)
