"""What the studies of models and means give their methods: complete data, and a covariance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.covariance.registry import EstimatorSpec, make_estimator
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.studies.base import Study


def complete_values(study: Study, dataset: Dataset, chosen: pd.DataFrame | None) -> pd.DataFrame:
    """Samples by the `chosen` genes, or by all genes, but for those that no sample expresses."""
    everyone = Cohort(dataset, dataset.values.index)
    values = everyone.values if chosen is None else everyone.values[everyone.usable(chosen["gene"])]
    if values.empty:
        raise study.error(f"no gene is left. {' '.join(everyone.omissions())}")
    missing = np.argwhere(values.isna().to_numpy())
    if len(missing):
        row, column = missing[0]
        raise study.error(
            f"gene {values.columns[column]!r} is missing in sample "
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


def model_covariance(spec: EstimatorSpec, random_state: int) -> Any:
    """A bare name, which a model may tune itself, or an estimator with the given parameters."""
    if not spec.params:
        return spec.method
    return make_estimator(spec.method, **{"random_state": random_state, **spec.params})
