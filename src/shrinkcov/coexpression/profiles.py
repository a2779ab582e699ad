"""The genes' profiles over the samples, adjusted and in an order that the input's cannot sway."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import LEAST_TO_DAMP, damp, unit_rows
from shrinkcov.coexpression.inputs import (
    count_table,
    expression_table,
    from_anndata,
    is_anndata,
    named_columns,
    sample_table,
)
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import ENOUGH_GENES, LEAST_EXPRESSING, has_reads, tied_for_least
from shrinkcov.preparing.genes import select_genes
from shrinkcov.preparing.impute import impute

DEFAULT_GENES = 5000
LEAST_FREEDOM = 4  # With three, one pair in twenty reaches 0.95 by chance.


@dataclass(frozen=True, eq=False)
class Profiles:
    """What edges, modules and flags are computed from. Every table has the same rows.

    Attributes
    ----------
    given : DataFrame
        Samples by all usable genes, sorted by id, as they were given.
    residuals : DataFrame
        The same less each gene's mean and the covariates' effects; NaN where missing.
    genes : Index
        The analysed genes, sorted.
    design : ndarray
        Samples by orthonormal columns that span the mean and the covariates.
    covariates, sheet : DataFrame
        The columns that were adjusted for, and those that were not.
    counts : DataFrame or None
        The read counts behind `given`.
    sample_ids : Index
        The samples in the order in which they were given.
    notes : tuple of str
        What was left out and why, and which samples are copies.
    """

    given: pd.DataFrame
    residuals: pd.DataFrame
    genes: pd.Index
    design: Floats
    covariates: pd.DataFrame
    sheet: pd.DataFrame
    counts: pd.DataFrame | None
    sample_ids: pd.Index
    notes: tuple[str, ...]

    @property
    def freedom(self) -> int:
        """The degrees of freedom of a gene without gaps."""
        return len(self.given) - self.design.shape[1]

    @property
    def can_damp(self) -> bool:
        """Whether there are enough genes to tell broad axes from modules."""
        return self.given.shape[1] >= LEAST_TO_DAMP

    @cached_property
    def positions(self) -> Ints:
        """Where the analysed genes are among all."""
        return self.given.columns.get_indexer(self.genes)

    @cached_property
    def adjusted(self) -> pd.DataFrame:
        """`residuals` with their gaps imputed. They rank pairs, and are no evidence for them."""
        if self.residuals.notna().all(axis=None):
            return self.residuals
        with thread_map():
            filled = impute(self.residuals)
            return filled - self.design @ (self.design.T @ filled.to_numpy())

    @cached_property
    def values(self) -> pd.DataFrame:
        """The analysed genes' columns of `adjusted`."""
        return self.adjusted[self.genes]

    @cached_property
    def plain(self) -> Floats:
        """Analysed genes by samples, such that the rows' products are Pearson's correlations."""
        return unit_rows(self.values.to_numpy().T)

    @cached_property
    def all_damped(self) -> Floats:
        """All genes by samples, such that the rows' products are damped correlations."""
        return damp(unit_rows(self.adjusted.to_numpy().T))

    @cached_property
    def damped(self) -> Floats:
        """The analysed genes' rows of `all_damped`."""
        return self.all_damped[self.positions]


def make_profiles(
    X: Any, genes: Any = None, covariates: Any = None, sheet: Any = None, counts: Any = None
) -> Profiles:
    """Check, order and adjust the data. The arguments are those of `analyse`."""
    if is_anndata(X):
        sheet = X.obs if sheet is None else sheet
        X, covariates = from_anndata(X, covariates)
    as_given = expression_table(X)
    given = as_given.sort_index(axis=1)
    given = given.iloc[np.lexsort(given.to_numpy().T)]
    covariates = sample_table(named_columns(covariates, sheet), given.index, "covariates")
    covariates = covariates.sort_index(axis=1)
    sheet = sample_table(sheet, given.index, "sheet")
    sheet = sheet.drop(columns=covariates.columns, errors="ignore")
    counts = count_table(counts, given)
    with thread_map():
        adjustment = Adjustment.of(covariates, given.index)
        _require_freedom(len(given), adjustment.lost)
        residuals = adjustment.residuals(given)
    reasons = _unusable(given, residuals, counts, adjustment.lost)
    usable = given.columns.difference(reasons.index)
    notes = [
        f"Left out for {reason}: {listing(left_out.index, 5)}."
        for reason, left_out in reasons.groupby(reasons)
    ]
    chosen = _choose(genes, (residuals + given.mean())[usable], reasons)
    if len(chosen) < 2:
        raise InputError(
            " ".join([f"Edges need two genes, but only {len(chosen)} can be analysed.", *notes])
            + " X has a row per sample and a column per gene."
        )
    return Profiles(
        given[usable],
        residuals[usable],
        chosen.sort_values(),
        adjustment.basis,
        adjustment.covariates,
        sheet,
        None if counts is None else counts[usable],
        as_given.index,
        (*notes, *_copies(given)),
    )


def undetected(given: pd.DataFrame) -> pd.DataFrame:
    """The cells that tie for their sample's least value, as genes without a read do."""
    return pd.DataFrame(tied_for_least(given.to_numpy()), given.index, given.columns)


def _copies(given: pd.DataFrame) -> list[str]:
    """A note on identical samples, which sorting has made neighbours."""
    data = given.to_numpy()
    same = ((data[1:] == data[:-1]) | (np.isnan(data[1:]) & np.isnan(data[:-1]))).all(axis=1)
    if not same.any() or data.shape[1] < ENOUGH_GENES:
        return []
    copies = sorted(map(str, given.index[np.r_[same, False] | np.r_[False, same]]))
    return [
        f"{listing(copies)} each have the very values of another sample. Copies count as new "
        "evidence, so the false sign rates are too low: keep one of each."
    ]


def _require_freedom(n_samples: int, lost: int) -> None:
    if n_samples - lost > LEAST_FREEDOM:
        return
    counted = f", which count as {n_samples - lost} after adjusting" if lost else ""
    raise InputError(
        f"There are {n_samples} samples{counted}, but edges need at least {LEAST_FREEDOM + 1}, and "
        f"10 or more to find much. {'Adjust for fewer columns.' if lost else 'Samples are rows.'}"
    )


def _unusable(
    given: pd.DataFrame, residuals: pd.DataFrame, counts: pd.DataFrame | None, lost: int
) -> pd.Series:
    """The genes that cannot be correlated, each with the reason."""
    detected = (~undetected(given)).sum() >= LEAST_EXPRESSING
    tests = {
        "too few values": given.count() - lost <= LEAST_FREEDOM,
        "no variation": given.max() == given.min(),
        "almost no reads": ~(detected if counts is None else has_reads(counts)),
        "no variation but the covariates'": residuals.max() == residuals.min(),
    }
    reasons = pd.Series(np.select(list(tests.values()), list(tests), ""), given.columns)
    return reasons[reasons != ""]


def _choose(genes: Any, values: pd.DataFrame, reasons: pd.Series) -> pd.Index:
    if genes is None or (isinstance(genes, Integral) and not isinstance(genes, bool)):
        count = DEFAULT_GENES if genes is None else int(genes)
        if count < 2:
            raise InputError(f"`genes` must be a count of at least 2, not {count}.")
        if count >= values.shape[1]:
            return values.columns
        options = {"rank": "excess_variance", "top": count}
        return pd.Index(select_genes(values, None, options)["gene"].to_numpy())
    if isinstance(genes, str) or not isinstance(genes, Iterable):
        raise InputError(f"`genes` must be a list of ids or a whole number, not {genes!r}.")
    genes = list(genes)
    if genes and all(isinstance(gene, bool | np.bool_) for gene in genes):
        raise InputError("`genes` holds True and False. Pass the ids, as `X.columns[mask]`.")
    named = pd.Index([str(gene) for gene in genes], dtype=object).unique()
    if len(absent := named.difference(values.columns.union(reasons.index), sort=False)):
        raise InputError(
            f"`genes` lists ids that are not columns of X: {listing(absent)}. "
            f"{suggest(absent[0], values.columns)}"
        )
    if len(lost := named.intersection(reasons.index)):
        message = f"Of `genes`, {listing(lost)} cannot be correlated. The result's `notes` say why."
        warnings.warn(message, stacklevel=4)
    return named.difference(lost)
