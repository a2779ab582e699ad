"""What adding an estimator to the finished demonstration costs, beside its first run.

The cost is the CPU seconds of Snakemake and all its jobs. The data are downloaded beforehand.
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import yaml

from shrinkcov import workflow_root
from shrinkcov.packaged import read_packaged
from shrinkcov.pipeline.config import Config

COMPARISONS = ["srbct", "simulation"]
RUN = [Path(sys.executable).with_name("shrinkcov"), "run", "--cores", "1"]


def cpu_seconds(folder: Path, *arguments: str) -> float:
    """Run the workflow in `folder`."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*RUN, *arguments], cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_addition(target: Path, estimator: str, studies: list[str]) -> None:
    """A config that appends `estimator` to the lists of these studies."""
    demo = read_packaged(workflow_root() / "config/demo.yaml")
    config = Config(demo | {"seed": 1}, workflow_root())
    lists = {name: [*config.study(name).entry["estimators"], estimator] for name in studies}
    entries = {name: {"estimators": estimators} for name, estimators in lists.items()}
    target.write_text(yaml.safe_dump({"studies": entries}), encoding="utf-8")


@click.command(help=__doc__)
@click.option("--estimator", default="oas", show_default=True)
def main(estimator: str) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        cpu_seconds(folder, "fetch", "--configfile", "demo")
        first = cpu_seconds(folder, "--configfile", "demo")
        write_addition(folder / "more.yaml", estimator, COMPARISONS)
        added = cpu_seconds(folder, "--configfile", "demo", "more.yaml")
    click.echo(f"First run: {first:.0f} CPU seconds")
    click.echo(f"Adding {estimator} to both comparisons: {added:.0f}, or {added / first:.2f} of it")


if __name__ == "__main__":
    main()
