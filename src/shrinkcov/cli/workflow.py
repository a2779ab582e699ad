"""`shrinkcov init` and `shrinkcov run`: a config to edit, and the packaged workflow on it."""

import os
import sys
from pathlib import Path

import click

from shrinkcov.cli import launch
from shrinkcov.cli.options import FOLDER, Command
from shrinkcov.errors import InputError
from shrinkcov.files import write_text
from shrinkcov.packaged import workflow_root


@click.command(cls=Command)
@click.argument("folder", default=".", type=FOLDER)
def init(folder: Path) -> None:
    """Write a commented config.yaml into FOLDER."""
    target = folder / launch.CONFIG_NAME
    if target.exists():
        raise InputError(f"{target} exists and was left as it is. Move it, or name another folder.")
    write_text(target, (workflow_root() / "config/template.yaml").read_text(encoding="utf-8"))
    click.echo(f"Wrote {target}. Edit it, then run `shrinkcov run --cores 2` in its folder.")


@click.command(cls=Command, context_settings={"ignore_unknown_options": True})
@click.option("--progress", is_flag=True, help="Show progress; the job log goes to logs/.")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def run(progress: bool, arguments: tuple[str, ...]) -> None:
    """Run the workflow in the current folder, with its config.yaml if there is one.

    ARGUMENTS go to Snakemake: for example --cores 2, --dry-run, --configfile FILE or --unlock.
    `--profile slurm` and `--configfile papers` (or tiny) name the packaged files.
    """
    if progress:
        from shrinkcov.cli.progress import run_workflow

        return run_workflow(arguments, quiet=False)
    command = [*launch.SNAKEMAKE, *launch.snakemake_arguments(arguments)]
    os.execve(sys.executable, command, launch.environment(launch.work_folder(arguments)))
