"""The genes' profiles over the samples, adjusted, and in one order whatever the input's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import LEAST_TO_DAMP, damp, unit_rows
from shrinkcov.coexpression.inputs import checked_inputs
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError, listing
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import ENOUGH_GENES, Cohort, tied_for_least
from shrinkcov.preparing.impute import impute
from shrinkcov.steps import Step, StepKind, sentences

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
    """From the arguments of `analyse`."""
    return profiles_of(*checked_inputs(X, genes, covariates, sheet, counts))


def profiles_of(
    cohort: Cohort, genes: pd.Index, sheet: pd.DataFrame, traits: pd.DataFrame | None = None
) -> Profiles:
    """Order and adjust a strict cohort's values, to connect those of `genes` that it has."""
    if len(chosen := cohort.usable(genes)) < 2:
        raise InputError(
            " ".join(
                [
                    f"Edges need two genes, but only {len(chosen)} can be analysed.",
                    *cohort.omissions(),
                ]
            )
            + " The table needs a row per sample and a column per gene."
        )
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


def undetected(given: pd.DataFrame) -> pd.DataFrame:
    """The cells that tie for their sample's least value, as genes without a read do."""
    return pd.DataFrame(tied_for_least(given.to_numpy()), given.index, given.columns)


def _copies(given: pd.DataFrame) -> list[Step]:
    """Identical samples, which sorting has made neighbours."""
    data = given.to_numpy()
    same = ((data[1:] == data[:-1]) | (np.isnan(data[1:]) & np.isnan(data[:-1]))).all(axis=1)
    if not same.any() or data.shape[1] < ENOUGH_GENES:
        return []
    copies = sorted(map(str, given.index[np.r_[same, False] | np.r_[False, same]]))
    return [_COPIES(samples=listing(copies))]
