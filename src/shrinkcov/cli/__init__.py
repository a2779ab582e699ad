"""The `shrinkcov` command."""

import click

from shrinkcov.cli import analyse, workflow
from shrinkcov.cli.estimate import command


@click.group(
    commands=[analyse.analyse, command.estimate, workflow.init, workflow.run],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="shrinkcov")
def main() -> None:
    """Covariances and gene networks from few samples."""
