"""A data set's chosen genes, for the studies whose methods take no missing values."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset


def complete_values(study: str, dataset: Dataset, chosen: pd.DataFrame | None) -> pd.DataFrame:
    """Samples by the `chosen` genes, or by all genes, but for those that no sample expresses."""
    everyone = Cohort(dataset, dataset.values.index)
    values = everyone.values if chosen is None else everyone.values[everyone.usable(chosen["gene"])]
    if values.empty:
        raise InputError(f"Study {study!r}: no gene is left. {' '.join(everyone.omissions())}")
    missing = np.argwhere(values.isna().to_numpy())
    if len(missing):
        row, column = missing[0]
        raise InputError(
            f"Study {study!r}: gene {values.columns[column]!r} is missing in sample "
            f"{values.index[row]!r}, and this kind of study needs complete data. Set "
            "`missing: impute` in the data set, or drop the gene (`exclude` under `genes`)."
        )
    return values


def omissions(datasets: Mapping[str, Dataset]) -> list[str]:
    """Which genes of each data set no sample expresses."""
    return [
        f"{name}: {note}"
        for name, dataset in datasets.items()
        for note in Cohort(dataset, dataset.values.index).omissions()
    ]


def note_table(notes: list[str]) -> dict[str, pd.DataFrame]:
    """An entry for `Study.details`, unless there is nothing to say."""
    return {"notes": pd.DataFrame({"note": notes})} if notes else {}
