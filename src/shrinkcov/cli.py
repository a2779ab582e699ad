"""The `shrinkcov` command."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from shrinkcov.errors import InputError
from shrinkcov.estimate_command import estimate
from shrinkcov.files import write_text

CONFIG_NAME = "config.yaml"
_CONFIG_FLAGS = ("--configfile", "--configfiles")


class _Group(click.Group):
    """Shows the errors that users can act on without a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="shrinkcov")
def main() -> None:
    """Covariances and gene networks from few samples."""


main.add_command(estimate)


@main.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Write a commented config.yaml into FOLDER."""
    target = folder / CONFIG_NAME
    if target.exists():
        raise InputError(f"{target} exists and was left as it is. Move it, or name another folder.")
    write_text(target, (workflow_root() / "config/template.yaml").read_text(encoding="utf-8"))
    click.echo(f"Wrote {target}. Edit it, then run `shrinkcov run --cores 2` in its folder.")


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(arguments: tuple[str, ...]) -> None:
    """Run the workflow in the current folder, with its config.yaml if there is one.

    ARGUMENTS go to Snakemake: for example --cores 2, --dry-run, --configfile FILE or --unlock.
    `--profile slurm` and `--configfile papers` (or tiny) name the packaged files.
    """
    command = [sys.executable, "-m", "snakemake", *snakemake_arguments(list(arguments))]
    # Cluster jobs and conda look for the environment's own programs, even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    os.execve(sys.executable, command, {**os.environ, "PATH": path})


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the package if installed from a wheel."""
    package = Path(__file__).resolve().parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def snakemake_arguments(given: list[str]) -> list[str]:
    """The user's arguments, with packaged files found and the Snakefile and config added."""
    root = workflow_root()
    arguments: list[str] = []
    flag = ""
    for item in [part for argument in given for part in _split_flag(argument)]:
        if item.startswith("-"):
            flag = item
        elif flag == "--profile":
            item = str(_packaged(item, root / "profiles" / item))
        elif flag in _CONFIG_FLAGS:
            item = str(_readable(_packaged(item, root / "config" / f"{item}.yaml")))
        arguments.append(item)
    defaults = []
    if Path(CONFIG_NAME).exists() and not set(_CONFIG_FLAGS) & set(arguments):
        defaults = ["--configfile", str(_readable(Path(CONFIG_NAME)))]
    # --snakefile ends the list that --configfile takes, so that a target may follow.
    return [*defaults, "--snakefile", str(root / "Snakefile"), *arguments]


def _split_flag(argument: str) -> list[str]:
    flag, _, value = argument.partition("=")
    return [flag, value] if value and flag in (*_CONFIG_FLAGS, "--profile") else [argument]


def _packaged(name: str, candidate: Path) -> Path:
    return candidate if not Path(name).exists() and candidate.exists() else Path(name)


def _readable(config: Path) -> Path:
    """Snakemake reads plain UTF-8 alone, so a config saved otherwise goes to it as a copy."""
    import yaml

    from shrinkcov.pipeline.yaml_files import read_config

    content = read_config(config)
    if config.read_bytes().isascii() and b"\0" not in config.read_bytes():
        return config
    copy = Path(".snakemake/configs") / config.name
    write_text(copy, yaml.safe_dump(content, sort_keys=False))
    return copy
