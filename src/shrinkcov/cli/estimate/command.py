"""The options of `shrinkcov estimate`. The work, with its slow imports, is in `run`."""

from pathlib import Path
from typing import Any

import click

from shrinkcov.cli.options import (
    FOLDER,
    Command,
    choice_option,
    columns_option,
    count_option,
    pairs_option,
    table_options,
)
from shrinkcov.covariance.registry import ESTIMATORS, RECOMMENDED

_TABLE = click.Path(exists=True, path_type=Path)  # a file, or a folder with one per sample


@click.command(cls=Command, epilog=f"Methods: {', '.join(ESTIMATORS)}.")
@click.argument("matrix", type=_TABLE)
@click.option("--out", required=True, type=FOLDER, help="The folder for the results.")
@click.option("--method", help=f"The estimator.  [default: {RECOMMENDED}; msg with --edges-only]")
@pairs_option("--param", "params", help="A parameter of the estimator, such as prior=halfuniform.")
@click.option("--counts", is_flag=True, help="Raw counts: filter them and take log-CPM.")
@choice_option(
    "--normalise",
    "cpm tmm",
    "With --counts: divide by the library size, or correct it by TMM.  [default: cpm]",
)
@choice_option(
    "--missing",
    "error impute keep drop",
    "What to do about missing values.  [default: error; keep with corshrink]",
)
@table_options
@columns_option(
    "--adjust",
    help="Remove the effect of these columns of the sheet, such as sex,batch or age:numeric.",
)
@click.option("--reference", type=_TABLE, help="Other samples to borrow from, read like MATRIX.")
@pairs_option("--reference-read", help="How the reference differs, such as values=expression.")
@count_option("--top", 1, "Keep the N most variable genes.")
@count_option(
    "--edges", 1, "Keep the N strongest edges.  [default: as many as Adap finds, else one per gene]"
)
@click.option(
    "--false-sign-rate",
    type=float,
    metavar="RATE",
    help="Keep edges up to this expected share of wrong signs, such as 0.05.",
)
@choice_option(
    "--rank", "covariance correlation", "What makes an edge strong.", default="covariance"
)
@click.option("--edges-only", is_flag=True, help="Write no matrix: for thousands of genes.")
@count_option("--resamples", 0, "Random halves of the samples, for edges' stability.", default=20)
@count_option("--seed", 0, "The seed of the estimator and the resamples.", 2**32 - 1, default=0)
@count_option("--threads", 1, "Use up to N threads.  [default: all cores, or OMP_NUM_THREADS]")
@click.option(
    "--force", is_flag=True, help="Replace result files that were edited or are not ours."
)
@click.option("--quiet", is_flag=True, help="Show warnings and errors only.")
def estimate(**arguments: Any) -> None:
    """Estimate one covariance matrix and its network, without the workflow.

    MATRIX is a text table, xlsx or h5ad file with a row per gene, or a folder with a file per
    sample. Its values are taken as they are, unless --counts is given.
    """
    from shrinkcov.cli.estimate.run import EstimateRun
    from shrinkcov.pipeline.yaml_files import meant

    EstimateRun(**arguments | {"params": meant(arguments["params"])}).run()
