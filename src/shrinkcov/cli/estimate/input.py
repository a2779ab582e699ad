"""Reading the table of `shrinkcov estimate`, with messages in that command's terms."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from shlex import quote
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

_OPTIONS = {
    "values: counts": "--counts",
    "samples_in: rows": "--samples-in-rows",
    "missing: keep": "--method corshrink",
    "missing: impute": "--missing impute",
    "missing: drop": "--missing drop",
    "normalise": "--normalise",
    "adjust": "--adjust",
}


def read_input(matrix: Path, options: dict[str, Any], read: dict[str, Any]) -> Dataset:
    """Read `matrix` with the data set keys that `options` imply and those given with --read."""
    keys = options | _checked_keys(read) if read else options
    logging.disable(logging.WARNING)  # The notes are shown afterwards, in this command's terms.
    try:
        dataset = read_dataset(matrix, **keys)
    except InputError as error:
        raise InputError(_for_command_line(str(error))) from None
    finally:
        logging.disable(logging.NOTSET)
    return replace(dataset, notes=tuple(map(_for_command_line, dataset.notes)))


def chosen_data(dataset: Dataset, adjust: Sequence[str], top: int | None) -> GroupData:
    """The expressed genes, or the `top` most variable of them, adjusted as --adjust says."""
    try:
        covariates = covariate_table(dataset.samples, adjust)
        check_covariates(covariates)
        cohort = Cohort(dataset, dataset.values.index, covariates)
        if cohort.genes.empty:
            raise InputError(f"No gene is left. {' '.join(cohort.omissions())}")
        genes = cohort.genes
        if top is not None:
            genes = pd.Index(select_expressed(dataset, [cohort], {"top": top})["gene"])
    except InputError as error:
        raise InputError(_for_command_line(str(error))) from None
    return replace(GroupData.of_cohort(cohort, genes), notes=(*dataset.notes, *cohort.notes()))


def _checked_keys(keys: dict[str, Any]) -> dict[str, Any]:
    """The values of --read, checked as those of a config's data set are."""
    from shrinkcov.pipeline.schema import check, respell

    schema = dataset_schema()
    keys = check(respell(keys, schema), schema, "--read")
    if not {"matrix", "samples", "geo"}.isdisjoint(keys):
        raise InputError("--read names no files: give MATRIX and --samples, or use the workflow.")
    return keys


def _for_command_line(message: str) -> str:
    """The reader's remedies are keys of a config; here they are options."""
    for key, option in _OPTIONS.items():
        message = message.replace(f"`{key}`", option)
    message = re.sub(r"`([a-z_]+): ([^`]+)`", lambda m: f"--read {m[1]}={quote(m[2])}", message)
    names_key = re.search("`(?!corshrink`)[a-z_]+`", message)
    return f"{message} Here such a key is set with --read KEY=VALUE." if names_key else message
