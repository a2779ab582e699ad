"""Checking the tables that `analyse` is given, and lining them up."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, suggest, warn
from shrinkcov.preparing.cohort import LEAST_FREEDOM, Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_genes
from shrinkcov.preparing.inputs import expression_table, given_covariates, is_anndata, sample_table

DEFAULT_GENES = 5000


def checked_inputs(
    X: Any, genes: Any, covariates: Any, sheet: Any, counts: Any
) -> tuple[Cohort, pd.Index, pd.DataFrame]:
    """The arguments of `analyse` as a cohort, the genes to connect and the sheet."""
    if is_anndata(X):
        covariates, sheet = named_columns(covariates, X.obs), X.obs if sheet is None else sheet
    values = expression_table(X)
    if len(empty := values.index[values.isna().all(axis=1)]):
        raise InputError(f"X has no value for the samples {listing(empty)}. Leave them out.")
    typed = given_covariates(named_columns(covariates, sheet), values.index)
    sheet, counts = sample_table(sheet, values.index, "sheet"), count_table(counts, values)
    sizes = None if counts is None else counts.sum(axis=1)
    dataset = Dataset(values, sheet, library_sizes=sizes, counts=counts)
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
        warn(f"Of `genes`, {listing(lost)} cannot be correlated. The result's `notes` say why.")
    return named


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


def count_table(counts: Any, values: pd.DataFrame) -> pd.DataFrame | None:
    """`counts` with the samples and genes of `values`."""
    if counts is None:
        return None
    table = expression_table(sample_table(counts, values.index, "counts"), are_counts=True)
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
