"""The genes' profiles over the samples, adjusted, and in one order whatever the input's."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import MIN_TO_DAMP, damp, unit_rows
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError, listing, suggest, warn
from shrinkcov.names import find_name
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import MIN_GENES, Cohort
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.genes import select_genes
from shrinkcov.preparing.impute import impute
from shrinkcov.preparing.inputs import expression_table, given_covariates, is_anndata, sample_table
from shrinkcov.steps import Step, StepKind, sentences

DEFAULT_GENES = 5000

_COPIES = StepKind(
    "copies",
    "Kept {samples}, although each has the same values as another sample; copies are taken as new "
    "evidence, so the false sign rates are too low",
)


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
        The `steps` as sentences.
    steps : tuple of Step
        What was adjusted for and left out, and which samples are copies.
    traits : DataFrame or None
        The typed columns under study. What they explain is a finding, and raises no flag.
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
    steps: tuple[Step, ...] = ()
    traits: pd.DataFrame | None = None

    @property
    def df(self) -> int:
        """The degrees of freedom of a gene without gaps."""
        return len(self.given) - self.design.shape[1]

    @property
    def can_damp(self) -> bool:
        """Whether there are enough genes to tell broad axes from modules."""
        return self.given.shape[1] >= MIN_TO_DAMP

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


def profiles_of(
    cohort: Cohort, genes: pd.Index, sheet: pd.DataFrame, traits: pd.DataFrame | None = None
) -> Profiles:
    """Order and adjust a strict cohort's values, to connect those of `genes` that it has."""
    if len(chosen := cohort.usable(genes)) < 2:
        found = [f"Edges need two genes, but only {len(chosen)} can be analysed."]
        advice = "The table needs a row per sample and a column per gene."
        raise InputError(" ".join([*found, *cohort.omissions(), advice]))
    given = cohort.measured.sort_index(axis=1)
    given = given.iloc[np.lexsort(given.to_numpy().T)]
    with thread_map():
        adjustment = Adjustment(cohort.covariates.loc[given.index].sort_index(axis=1))
        residuals = adjustment.residuals(given)
    counts, steps = cohort.dataset.counts, (*cohort.steps(), *_copies(given))
    return Profiles(
        given,
        residuals,
        chosen.sort_values(),
        adjustment.basis,
        adjustment.covariates,
        sheet.loc[given.index].drop(columns=cohort.covariates.columns, errors="ignore"),
        None if counts is None else counts.loc[given.index, given.columns].astype(float),
        cohort.samples,
        tuple(sentences(steps, cohort.dataset.symbols)),
        steps,
        None if traits is None else traits.loc[given.index],
    )


def _copies(given: pd.DataFrame) -> list[Step]:
    """Identical samples, which sorting has made neighbours."""
    data = given.to_numpy()
    same = ((data[1:] == data[:-1]) | (np.isnan(data[1:]) & np.isnan(data[:-1]))).all(axis=1)
    if not same.any() or data.shape[1] < MIN_GENES:
        return []
    copies = sorted(map(str, given.index[np.r_[same, False] | np.r_[False, same]]))
    return [_COPIES(samples=listing(copies))]


def make_profiles(
    X: Any, genes: Any = None, covariates: Any = None, sheet: Any = None, counts: Any = None
) -> Profiles:
    """Check the tables that `analyse` is given, and line them up."""
    if is_anndata(X):
        covariates, sheet = _named_columns(covariates, X.obs), X.obs if sheet is None else sheet
    values = expression_table(X)
    if len(empty := values.index[values.isna().all(axis=1)]):
        raise InputError(f"X has no value for the samples {listing(empty)}. Leave them out.")
    typed = given_covariates(_named_columns(covariates, sheet), values.index)
    sheet, counts = sample_table(sheet, values.index, "sheet"), _count_table(counts, values)
    sizes = None if counts is None else counts.sum(axis=1)
    dataset = Dataset(values, sheet, library_sizes=sizes, counts=counts)
    cohort = Cohort(dataset, values.index, typed, strict=True)
    return profiles_of(cohort, _chosen(genes, cohort), sheet)


def _chosen(genes: Any, cohort: Cohort) -> pd.Index:
    if genes is None or (isinstance(genes, Integral) and not isinstance(genes, bool)):
        count = DEFAULT_GENES if genes is None else int(genes)
        if count < 2:
            raise InputError(f"`genes` must be a count of at least 2, not {count}.")
        if count >= len(cohort.genes):
            return cohort.genes
        values = cohort.adjustment.residuals(cohort.measured, keep_means=True)
        rule = {"rank": "excess_variance", "top": count}
        return pd.Index(select_genes(values, None, rule)["gene"])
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


def _named_columns(covariates: Any, sheet: Any) -> Any:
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
    found = (find_name(name, sheet.columns, "covariates", "the sample sheet") for name in names)
    return sheet[list(dict.fromkeys(found))]


def _count_table(counts: Any, values: pd.DataFrame) -> pd.DataFrame | None:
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
