"""Checking the tables that `analyse` is given, and lining them up."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.pairs.sample import gene_table
from shrinkcov.preparing.normalise import LARGEST_LOG

_SURELY_UNLOGGED = 1000  # Counts and intensities run into the thousands; percentages do not.


def seems_unlogged(data: Floats) -> bool:
    """Whether no value is negative, and some are huge, or all whole and some too large for logs."""
    top = np.nanmax(data)
    if np.nanmin(data) < 0 or top <= LARGEST_LOG:
        return False
    return bool(top > _SURELY_UNLOGGED or not (data % 1 > 0).any())


def is_anndata(X: Any) -> bool:
    """Whether `X` looks like an AnnData, which we do not import."""
    return not isinstance(X, pd.DataFrame) and all(
        hasattr(X, name) for name in ("X", "obs", "var_names")
    )


def from_anndata(X: Any, covariates: Any) -> tuple[pd.DataFrame, Any]:
    """An AnnData's values, and `covariates` with any names replaced by those columns of `obs`."""
    if X.X is None:
        raise InputError("The AnnData has no X. Pass one of its layers: `adata.to_df(layer)`.")
    values = X.X[:]  # reads an array that is still on disk
    values = values.toarray() if sparse.issparse(values) else np.asarray(values)
    return pd.DataFrame(values, X.obs.index, X.var_names), named_columns(covariates, X.obs)


def named_columns(covariates: Any, sheet: Any) -> Any:
    """The columns of `sheet` that `covariates` names; a table is returned as it is."""
    names = [covariates] if isinstance(covariates, str) else covariates
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        return covariates
    if not names:
        return None
    if not isinstance(sheet, pd.DataFrame):
        raise InputError(
            f"`covariates` names the columns {listing(names)}, but there is no table to take them "
            "from. Pass the columns themselves, or the sample sheet as `sheet`."
        )
    for name in names:
        if name not in sheet.columns:
            raise InputError(
                f"The covariate {name!r} is not a column of the sample sheet. "
                f"{suggest(name, map(str, sheet.columns))}"
            )
    return sheet[list(dict.fromkeys(names))]


def expression_table(X: Any) -> pd.DataFrame:
    """`X` as finite numbers or NaN, under distinct ids of samples and of genes."""
    if isinstance(X, pd.DataFrame):
        _refuse_text(X)
    values = gene_table(X)
    if values.index.has_duplicates:
        repeated = listing(values.index[values.index.duplicated()].unique())
        raise InputError(f"X has several samples named {repeated}. Rename or average them.")
    data = values.to_numpy()
    if np.isinf(data).any():
        raise InputError(
            f"X has infinite values for {listing(values.columns[np.isinf(data).any(axis=0)])}, "
            "as the logarithm of zero gives. Add a small count before taking logarithms, or "
            "write NaN for a missing value."
        )
    if len(empty := values.index[np.isnan(data).all(axis=1)]):
        raise InputError(f"X has no value for the samples {listing(empty)}. Leave them out.")
    if seems_unlogged(data):
        warnings.warn(
            f"X reaches {np.nanmax(data):,.0f}, so it seems not to be on a log scale. Counts "
            "would correlate through library size: pass log-CPM or the like.",
            stacklevel=4,
        )
    if len(values) > max(values.shape[1], 1000):
        warnings.warn(
            f"X has {len(values):,} rows, which are taken as samples, and {values.shape[1]:,} "
            "columns. If its rows are genes, pass X.T.",
            stacklevel=4,
        )
    return values


def sample_table(table: Any, samples: pd.Index, name: str) -> pd.DataFrame:
    """The rows of `table` for `samples`, in their order. None is a table without columns."""
    if table is None:
        return pd.DataFrame(index=samples)
    if isinstance(table, pd.Series):
        table = table.to_frame()
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"`{name}` must be a DataFrame with a row for each sample of X, "
            f"not {type(table).__name__}."
        )
    for axis, kind in ((table.index, "rows"), (table.columns, "columns")):
        if axis.has_duplicates:
            repeated = listing(axis[axis.duplicated()].unique())
            raise InputError(f"`{name}` has several {kind} named {repeated}. Keep one of each.")
    rows = table.index.get_indexer(samples)
    if (rows < 0).any():
        raise InputError(
            f"`{name}` has no row for the samples {listing(samples[rows < 0], 4)} of X; its index "
            f"holds {listing(table.index, 4)}. Give both tables the same sample ids, of the same "
            "type, as their index. X has samples in rows."
        )
    return table.iloc[rows].set_axis(samples).rename(columns=str)


def count_table(counts: Any, values: pd.DataFrame) -> pd.DataFrame | None:
    """`counts` with the samples and genes of `values`."""
    if counts is None:
        return None
    table = gene_table(sample_table(counts, values.index, "counts"))
    if len(absent := values.columns.difference(table.columns)):
        raise InputError(
            f"`counts` lacks the genes {listing(absent)} of X. Pass the counts that X was made "
            "from, samples by genes."
        )
    table = table[values.columns]
    if len(below := table.columns[(table < 0).any()]):
        raise InputError(
            f"`counts` has negative values for {listing(below)}. Pass the read counts that X was "
            "made from, not their logarithms."
        )
    return table


def _refuse_text(X: pd.DataFrame) -> None:
    for gene, dtype in X.dtypes.items():
        if dtype.kind in "fiub":
            continue
        try:
            X[gene].astype(float)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The column {gene!r} of X does not hold numbers ({error}). X has a row per sample "
                "and a column per gene: make ids its index, and pass other columns as "
                "`covariates` or `sheet`."
            ) from None
