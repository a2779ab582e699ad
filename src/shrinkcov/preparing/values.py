"""From a table's numbers to those that are analysed: gaps, normalising and imputing, in order."""

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.impute import impute
from shrinkcov.preparing.normalise import library_sizes, min_cpm_of, normalise
from shrinkcov.reading.cleaning import handle_missing
from shrinkcov.reading.spec import Spec


def prepare_values(values: pd.DataFrame, spec: Spec, source: str, notes: list[str]) -> Dataset:
    """A data set with an empty sheet, from samples by genes. `notes` gains what was done."""
    values = handle_missing(values, spec, source, notes)
    counts = values if spec.get("values") == "counts" else None
    values = normalise(values, spec, source, notes)
    if values.empty:
        raise InputError(f"No gene of {source} is left. {' '.join(notes)}")
    values, sizes, imputed = _row_major(values, float), None, None
    if counts is not None:
        sizes, counts = library_sizes(counts), _row_major(counts[values.columns], np.float32)
    if spec.get("missing") == "impute" and (gaps := values.isna()).any(axis=None):
        values, imputed = impute(values), gaps
        notes.append(_imputation_note(gaps.to_numpy()))
    return Dataset(
        values,
        values[[]],
        library_sizes=sizes,
        counts=counts,
        min_cpm=min_cpm_of(spec),
        imputed=imputed,
        tmm=spec.get("normalise") == "tmm",
    )


def _row_major(table: pd.DataFrame, dtype: type) -> pd.DataFrame:
    """One memory layout, so that later sums do not depend on how the file was laid out."""
    data: np.ndarray = np.ascontiguousarray(table.to_numpy(), dtype=dtype)
    return pd.DataFrame(data, list(table.index), list(table.columns), copy=False)


def _imputation_note(gaps: np.ndarray) -> str:
    return (
        f"Imputed {gaps.sum():,} of {gaps.size:,} values ({100 * gaps.mean():.2g}%), in "
        f"{gaps.any(axis=0).sum():,} of {gaps.shape[1]:,} genes. An edge's n_samples counts "
        "measured values only."
    )
