"""`shrinkcov analyse`: from a table to a co-expression report, by way of a config to keep."""

from contextlib import chdir
from pathlib import Path
from typing import Any

import click

from shrinkcov.cli.analysis_config import NAME, make_config, write_config
from shrinkcov.cli.launch import CONFIG_NAME
from shrinkcov.cli.options import (
    FILE,
    assignments,
    include_option,
    names,
    samples_in_rows_option,
    samples_option,
    typed_assignments,
)
from shrinkcov.cli.remedies import as_options
from shrinkcov.covariance.registry import OTHER_GROUPS
from shrinkcov.files import read_json
from shrinkcov.packaged import workflow_root


@click.command()
@click.argument("matrix")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the config and the results.",
)
@click.option("--counts", is_flag=True, help="Raw counts: filter them, and take log-CPM with TMM.")
@samples_option
@click.option("--group", metavar="COLUMN", help="The sheet's column of groups, such as tissue.")
@click.option(
    "--adjust",
    multiple=True,
    metavar="COLUMNS",
    callback=names,
    help="Columns whose effects are removed, such as sex,batch.",
)
@click.option(
    "--traits",
    multiple=True,
    metavar="COLUMNS",
    callback=names,
    help="Columns whose effects are the question, such as treatment,weight or 'genotype*day'.",
)
@click.option(
    "--baseline",
    multiple=True,
    metavar="COLUMN=LEVEL",
    callback=assignments,
    help="The level to compare with.  [default: the first in the sheet]",
)
@click.option("--subject", metavar="COLUMN", help="The column that names the animal or patient.")
@click.option(
    "--reference",
    metavar="MATRIX",
    help=f"Other samples to borrow from, read like MATRIX; or the word {OTHER_GROUPS}.",
)
@click.option(
    "--reference-read",
    multiple=True,
    metavar="KEY=VALUE",
    callback=typed_assignments,
    help="A key of the reference's data set, such as values=expression or samples=sheet.csv.",
)
@click.option("--validate", metavar="MATRIX", help="Another study to test the modules in.")
@click.option(
    "--validate-read",
    multiple=True,
    metavar="KEY=VALUE",
    callback=typed_assignments,
    help="A key of that study's data set, as for --reference-read.",
)
@click.option(
    "--species",
    metavar="NAME",
    help="For symbols and pathways: human, mouse, rat, zebrafish, fly, worm, yeast, arabidopsis.",
)
@click.option(
    "--gene-sets", multiple=True, type=FILE, help="Gene sets, as GMT, GAF or a table. Repeatable."
)
@click.option("--gene-names", type=FILE, help="A table of gene ids and their symbols, or a GTF.")
@click.option(
    "--top",
    type=click.IntRange(2),
    metavar="N",
    help="Analyse the N most variable genes.  [default: 5000]",
)
@include_option
@samples_in_rows_option
@click.option(
    "--read",
    multiple=True,
    metavar="KEY=VALUE",
    callback=typed_assignments,
    help="Any key of a data set, such as duplicate_genes=sum.",
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=typed_assignments,
    help="Any key of the study, such as ranking=spearman.",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=1,
    show_default=True,
    metavar="N",
    help="The seed of all random numbers.",
)
@click.option(
    "--cores", type=click.IntRange(1), metavar="N", help="Use up to N cores.  [default: all]"
)
@click.option("--force", is_flag=True, help="Replace a config.yaml that was edited or is not ours.")
@click.option("--quiet", is_flag=True, help="Show only the report's path, or the error.")
def analyse(out: Path, cores: int | None, force: bool, quiet: bool, **given: Any) -> None:
    """Find what responds to a trait and which genes work together, and write a report.

    MATRIX is a table with a row per gene, a folder with a file per sample, or a GEO accession.
    Without --counts its values must be on a log scale.
    """
    from shrinkcov.cli.progress import run_workflow
    from shrinkcov.pipeline.config import Config
    from shrinkcov.pipeline.outputs import PAGE

    config = make_config(**given)
    Config(config, workflow_root()).validate()
    write_config(out / CONFIG_NAME, config, force)
    with chdir(out):
        run_workflow(["--cores", str(cores or "all")], quiet)
    if not quiet:
        click.echo("\n".join(_summary(out / PAGE.parent)))
    click.echo(f"Report: {out / PAGE}")


def _summary(results: Path) -> list[str]:
    """What was done, what was found, and what to check."""
    notes = read_json(results / "datasets" / NAME / "dataset.json")["notes"]
    found = read_json(results / NAME / "coexpression/summary.json")

    def said(item: dict[str, Any]) -> str:
        place = f"{item['group']}: " if item["group"] and len(found["groups"]) > 1 else ""
        return f"{place}{item['text']}"

    def advice(item: dict[str, Any]) -> str:
        options = as_options(item["keys"], analyse)
        return f"Check: {said(item)} {item['remedy']}" + f"\n  {options}" * bool(options)

    done = [*notes, *found["understood"], *found["notes"]]
    return [*done, "", *map(said, found["findings"]), "", *map(advice, found["worries"])]
