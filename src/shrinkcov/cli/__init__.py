"""The `shrinkcov` command, with a module per subcommand."""

from typing import Any

import click

from shrinkcov.cli import analyse, init, run
from shrinkcov.cli.estimate.command import estimate
from shrinkcov.errors import InputError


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


main.add_command(analyse.analyse)
main.add_command(estimate)
main.add_command(init.init)
main.add_command(run.run)
