"""`shrinkcov run`: the packaged workflow, in the current folder."""

import os
import sys

import click

from shrinkcov.cli.launch import SNAKEMAKE, environment, snakemake_arguments, work_folder


@click.command(context_settings={"ignore_unknown_options": True})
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
    command = [*SNAKEMAKE, *snakemake_arguments(arguments)]
    os.execve(sys.executable, command, environment(work_folder(arguments)))
