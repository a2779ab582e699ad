"""Reading the table of `shrinkcov estimate`."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.packaged import dataset_schema
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import check_covariates, covariate_table
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_expressed


def read_input(
    matrix: Path, options: dict[str, Any], read: dict[str, Any], option: str = "--read"
) -> Dataset:
    """Read `matrix` with the data set keys that `options` imply and those given with `option`."""
    keys = options | _checked_keys(read, option) if read else options
    logging.disable(logging.WARNING)  # The notes are shown afterwards.
    try:
        return read_dataset(matrix, **keys)
    finally:
        logging.disable(logging.NOTSET)


def chosen_data(dataset: Dataset, adjust: Sequence[str], top: int | None) -> GroupData:
    """The expressed genes, or the `top` most variable of them, adjusted as --adjust says."""
    covariates = covariate_table(dataset.samples, adjust)
    check_covariates(covariates)
    cohort = Cohort(dataset, dataset.values.index, covariates)
    if cohort.genes.empty:
        raise InputError(f"No gene is left. {' '.join(cohort.omissions())}")
    genes = cohort.genes
    if top is not None:
        genes = pd.Index(select_expressed(dataset, [cohort], {"top": top})["gene"])
    return replace(GroupData.of_cohort(cohort, genes), notes=(*dataset.notes, *cohort.notes()))


def _checked_keys(keys: dict[str, Any], option: str) -> dict[str, Any]:
    """The values of `option`, checked as those of a config's data set are."""
    from shrinkcov.pipeline.schema import check, respell

    schema = dataset_schema()
    keys = check(respell(keys, schema), schema, option)
    if not {"matrix", "samples", "geo"}.isdisjoint(keys):
        raise InputError(
            f"{option} names no files: give MATRIX and --samples, or use the workflow."
        )
    return keys
