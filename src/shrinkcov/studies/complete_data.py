"""A data set's chosen genes, for the studies whose methods take no missing values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.data.dataset import Dataset
from shrinkcov.data.genes import select_genes
from shrinkcov.errors import InputError


def complete_values(study: str, dataset: Dataset, genes: Mapping[str, Any] | None) -> pd.DataFrame:
    """Samples by the genes that the `genes` option selects, or by all genes without it."""
    values = dataset.values
    if genes:
        values = values[select_genes(values, dataset.groups, genes)["gene"]]
    missing = np.argwhere(values.isna().to_numpy())
    if len(missing):
        row, column = missing[0]
        raise InputError(
            f"Study {study!r}: gene {values.columns[column]!r} is missing in sample "
            f"{values.index[row]!r}, and this kind of study needs complete data. Drop the gene "
            "(`exclude` under `genes`) or the sample."
        )
    return values
