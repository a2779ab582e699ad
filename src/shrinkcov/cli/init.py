"""`shrinkcov init`: a commented config to edit."""

from pathlib import Path

import click

from shrinkcov.cli.launch import CONFIG_NAME
from shrinkcov.cli.options import FOLDER
from shrinkcov.errors import InputError
from shrinkcov.files import write_text
from shrinkcov.packaged import workflow_root


@click.command()
@click.argument("folder", default=".", type=FOLDER)
def init(folder: Path) -> None:
    """Write a commented config.yaml into FOLDER."""
    target = folder / CONFIG_NAME
    if target.exists():
        raise InputError(f"{target} exists and was left as it is. Move it, or name another folder.")
    write_text(target, (workflow_root() / "config/template.yaml").read_text(encoding="utf-8"))
    click.echo(f"Wrote {target}. Edit it, then run `shrinkcov run --cores 2` in its folder.")
