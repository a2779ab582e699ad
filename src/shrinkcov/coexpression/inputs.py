"""Checking the tables that `analyse` is given, and lining them up."""

import warnings
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.pairs.sample import gene_table
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import LEAST_FREEDOM, Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_genes
from shrinkcov.preparing.normalise import seems_unlogged

DEFAULT_GENES = 5000


def checked_inputs(
    X: Any, genes: Any, covariates: Any, sheet: Any, counts: Any
) -> tuple[Cohort, pd.Index, pd.DataFrame]:
    """The arguments of `analyse` as a cohort, the genes to connect and the sheet."""
    if is_anndata(X):
        sheet = X.obs if sheet is None else sheet
        X, covariates = from_anndata(X, covariates)
    values = expression_table(X)
    covariates = sample_table(named_columns(covariates, sheet), values.index, "covariates")
    sheet, counts = sample_table(sheet, values.index, "sheet"), count_table(counts, values)
    sizes = None if counts is None else counts.sum(axis=1)
    dataset = Dataset(values, sheet, library_sizes=sizes, counts=counts)
    typed = Adjustment.of(covariates, values.index).covariates
    cohort = Cohort(dataset, values.index, typed, strict=True)
    require_freedom(cohort)
    return cohort, _chosen(genes, cohort), sheet


def require_freedom(cohort: Cohort) -> None:
    """Refuse a cohort that is too small for edges."""
    n_samples, lost = len(cohort.samples), cohort.adjustment.lost
    if n_samples - lost > LEAST_FREEDOM:
        return
    counted = f", which count as {n_samples - lost} after adjusting" if lost else ""
    raise InputError(
        f"There are {n_samples} samples{counted}, but edges need at least {LEAST_FREEDOM + 1}, and "
        f"10 or more to find much. {'Adjust for fewer columns.' if lost else 'Samples are rows.'}"
    )


def _chosen(genes: Any, cohort: Cohort) -> pd.Index:
    if genes is None or (isinstance(genes, Integral) and not isinstance(genes, bool)):
        count = DEFAULT_GENES if genes is None else int(genes)
        if count < 2:
            raise InputError(f"`genes` must be a count of at least 2, not {count}.")
        if count >= len(cohort.genes):
            return cohort.genes
        values = cohort.adjustment.residuals(cohort.measured, keep_means=True)
        return pd.Index(
            select_genes(values, None, {"rank": "excess_variance", "top": count})["gene"]
        )
    if isinstance(genes, str) or not isinstance(genes, Iterable):
        raise InputError(f"`genes` must be a list of ids or a whole number, not {genes!r}.")
    genes = list(genes)
    if genes and all(isinstance(gene, bool | np.bool_) for gene in genes):
        raise InputError("`genes` holds True and False. Pass the ids, as `X.columns[mask]`.")
    named = pd.Index([str(gene) for gene in genes], dtype=object).unique()
    if len(absent := named.difference(cohort.dataset.values.columns, sort=False)):
        raise InputError(
            f"`genes` lists ids that are not columns of X: {listing(absent)}. "
            f"{suggest(absent[0], cohort.genes)}"
        )
    if len(lost := named.difference(cohort.genes)):
        message = f"Of `genes`, {listing(lost)} cannot be correlated. The result's `notes` say why."
        warnings.warn(message, stacklevel=5)
    return named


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
            stacklevel=5,
        )
    if len(values) > max(values.shape[1], 1000):
        warnings.warn(
            f"X has {len(values):,} rows, which are taken as samples, and {values.shape[1]:,} "
            "columns. If its rows are genes, pass X.T.",
            stacklevel=5,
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
