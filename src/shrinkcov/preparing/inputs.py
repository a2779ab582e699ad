"""Checking the tables that the public functions are given: `X`, and those that describe it."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like
from scipy.sparse import issparse

from shrinkcov.errors import InputError, listing, warn
from shrinkcov.preparing.covariates import check_covariates, typed_covariates
from shrinkcov.preparing.normalise import seems_unlogged

_MAX_USUAL_SAMPLES = 1000


def expression_table(
    X: Any, *, are_counts: bool = False, keep_ids: bool = False, repeated_samples: bool = False
) -> pd.DataFrame:
    """`X` as samples by genes, of finite numbers or NaN. Warns if it seems unlogged or transposed.

    Gene ids become text, unless `keep_ids`; an array's are its positions. Sample ids must differ,
    unless `repeated_samples`.
    """
    table = _numbers(as_table(X))
    if table.empty:
        raise InputError(f"X must hold samples by genes, but has the shape {table.shape}.")
    if table.columns.nlevels > 1:
        raise InputError(
            f"X has {table.columns.nlevels} levels of column names, but a gene needs one id. "
            "Keep one level, as `X.droplevel(0, axis=1)` does."
        )
    table = table if keep_ids else table.rename(columns=str)
    _refuse_repeats(table.columns, "X has several columns")
    if not repeated_samples:
        _refuse_repeats(table.index, "X has several samples")
    data = table.to_numpy()
    if len(infinite := table.columns[np.isinf(data).any(axis=0)]):
        raise InputError(
            f"X has infinite values for {listing(infinite)}, as the logarithm of zero gives. Add "
            "a small count before taking logarithms, or write NaN for a missing value."
        )
    if not are_counts and seems_unlogged(data):
        warn(
            f"X reaches {np.nanmax(data):,.0f}, so it seems not to be on a log scale, and a few "
            "samples would decide every result. Pass log-CPM or the like."
        )
    if len(table) > max(table.shape[1], _MAX_USUAL_SAMPLES):
        warn(
            f"X has {len(table):,} rows, which are taken as samples, and {table.shape[1]:,} "
            "columns. If its rows are genes, pass X.T."
        )
    return table


def is_anndata(X: Any) -> bool:
    """Whether `X` looks like an AnnData, which we do not import."""
    names = ("X", "obs", "var_names")
    return not isinstance(X, pd.DataFrame) and all(hasattr(X, name) for name in names)


def as_table(X: Any) -> Any:
    """An AnnData as a DataFrame, a sparse matrix as an array, and anything else as it is."""
    if not is_anndata(X):
        return X.toarray() if issparse(X) else X
    if X.X is None:
        raise InputError("The AnnData has no X. Pass one of its layers: `adata.to_df(layer)`.")
    values = X.X[:]  # reads an array that is still on disk
    return pd.DataFrame(np.asarray(as_table(values)), X.obs.index, X.var_names)


def sample_table(table: Any, samples: pd.Index, name: str) -> pd.DataFrame:
    """The rows of `table` for `samples`, in their order. None is a table without columns."""
    if table is None:
        return pd.DataFrame(index=samples)
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            f"`{name}` must be a table with one row per sample of X, not {type(table).__name__}."
        )
    table = pd.DataFrame(table).rename(columns=str)
    _refuse_repeats(table.columns, f"`{name}` has several columns")
    if table.index.equals(samples):
        return table.set_axis(samples)
    _refuse_repeats(table.index, f"`{name}` has several rows")
    rows = table.index.get_indexer(samples)
    if (rows < 0).any():
        raise InputError(
            f"`{name}` has no row for the samples {listing(samples[rows < 0], 4)} of X; its index "
            f"holds {listing(table.index, 4)}. Give both tables the same sample ids, of the same "
            "type, as their index. X has samples in rows."
        )
    return table.iloc[rows].set_axis(samples)


def given_covariates(covariates: Any, samples: pd.Index, has_ids: bool = True) -> pd.DataFrame:
    """A caller's `covariates` for `samples`, typed. Without ids on both sides, rows go by order."""
    if isinstance(covariates, pd.DataFrame | pd.Series):
        has_ids &= not isinstance(samples, pd.RangeIndex) or samples.isin(covariates.index).any()
    elif is_list_like(covariates):
        covariates, has_ids = pd.DataFrame(covariates), False
    if not has_ids and is_list_like(covariates):
        if len(covariates) != len(samples):
            raise InputError(f"`covariates` has {len(covariates)} rows for {len(samples)} samples.")
        covariates = covariates.set_axis(samples)
    table = typed_covariates(sample_table(covariates, samples, "covariates").infer_objects())
    check_covariates(table)
    return table


def _numbers(X: Any) -> pd.DataFrame:
    try:
        return pd.DataFrame(X).astype(float)
    except (TypeError, ValueError) as error:
        fault = f"X must be a table of numbers ({error})"
    for gene, column in X.items() if isinstance(X, pd.DataFrame) else ():
        if pd.to_numeric(column, errors="coerce").count() < column.count():
            fault = f"The column {gene!r} of X does not hold numbers"
            break
    raise InputError(
        f"{fault}. X has a row per sample and a column per gene: make ids its index, and pass "
        "other columns as covariates or in the sample sheet."
    )


def _refuse_repeats(ids: pd.Index, subject: str) -> None:
    if ids.has_duplicates:
        repeated = listing(ids[ids.duplicated()].unique())
        raise InputError(f"{subject} named {repeated}. Rename or merge them.")
