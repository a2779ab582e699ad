"""The options of `shrinkcov estimate`. The work, with its slow imports, is in `run`."""

from pathlib import Path
from typing import Any

import click

from shrinkcov.cli.options import (
    FILE,
    CommandWithRemedies,
    columns_option,
    include_option,
    keys_option,
    out_option,
    parameter_assignments,
    read_option,
    samples_in_rows_option,
    samples_option,
)
from shrinkcov.covariance.registry import ESTIMATORS, RECOMMENDED


@click.command(cls=CommandWithRemedies, epilog=f"Methods: {', '.join(ESTIMATORS)}.")
@click.argument("matrix", type=click.Path(exists=True, path_type=Path))
@out_option
@click.option("--method", help=f"The estimator.  [default: {RECOMMENDED}; msg with --edges-only]")
@click.option(
    "--param",
    "params",
    multiple=True,
    metavar="KEY=VALUE",
    callback=parameter_assignments,
    help="A parameter of the estimator, such as prior=halfuniform.",
)
@click.option("--counts", is_flag=True, help="Raw counts: filter them and take log-CPM.")
@click.option(
    "--normalise",
    type=click.Choice(["cpm", "tmm"], case_sensitive=False),
    help="With --counts: divide by the library size, or correct it by TMM.  [default: cpm]",
)
@click.option(
    "--missing",
    type=click.Choice(["error", "impute", "keep", "drop"], case_sensitive=False),
    help="What to do about missing values.  [default: error; keep with corshrink]",
)
@samples_in_rows_option
@samples_option
@include_option
@columns_option(
    "--adjust",
    help="Remove the effect of these columns of the sheet, such as sex,batch or age:numeric.",
)
@read_option
@click.option(
    "--reference",
    type=FILE,
    help="A table of other samples to borrow correlations from, read like MATRIX.",
)
@keys_option("--reference-read", help="How the reference differs, such as values=expression.")
@click.option("--top", type=click.IntRange(1), metavar="N", help="Keep the N most variable genes.")
@click.option(
    "--edges",
    type=click.IntRange(1),
    metavar="N",
    help="Keep the N strongest edges.  [default: as many as Adap finds, else one per gene]",
)
@click.option(
    "--false-sign-rate",
    type=float,
    metavar="RATE",
    help="Keep edges up to this expected share of wrong signs, such as 0.05.",
)
@click.option(
    "--rank",
    type=click.Choice(["covariance", "correlation"], case_sensitive=False),
    default="covariance",
    show_default=True,
    help="What makes an edge strong.",
)
@click.option("--edges-only", is_flag=True, help="Write no matrix: for thousands of genes.")
@click.option(
    "--resamples",
    type=click.IntRange(0),
    metavar="N",
    default=20,
    show_default=True,
    help="Random halves of the samples behind each edge's stability.",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    metavar="N",
    default=0,
    show_default=True,
    help="The seed of the estimator and of the resamples.",
)
@click.option(
    "--threads",
    type=click.IntRange(1),
    metavar="N",
    help="Use up to N threads.  [default: all cores, or OMP_NUM_THREADS]",
)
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

    EstimateRun(**arguments).run()
