"""Random splits that respect groups and subjects, and the two parts that they give."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.errors import InputError, listing
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.impute import impute

# Up to this share of gaps, a test part is completed. Beyond it, methods would be scored for
# resembling the imputation, so only measured values count.
FEW_GAPS = 0.05
_DRAWS = 1000


@dataclass(frozen=True)
class SplitDesign:
    """How samples hang together. A unit, one sample or one subject's samples, is never divided."""

    units: Ints  # each sample's unit, from 0
    strata: Ints  # each unit's stratum, from 0
    quotas: Ints | None = None  # training units of each stratum, if not in proportion

    @classmethod
    def of(cls, subjects: pd.Series, groups: pd.Series | None = None) -> "SplitDesign":
        """Subjects that have samples in the same groups form a stratum."""
        units, names = pd.factorize(subjects, sort=True)
        if groups is None:
            return cls(units, np.zeros(len(names), dtype=int))
        codes, labels = pd.factorize(groups, sort=True)
        present = np.zeros((len(names), len(labels)), dtype=bool)
        present[units, codes] = True
        return cls(units, np.unique(present, axis=0, return_inverse=True)[1].ravel())

    @property
    def n_units(self) -> int:
        """The number of samples, or of subjects."""
        return len(self.strata)

    @property
    def is_simple(self) -> bool:
        """Whether a split is a simple random sample."""
        return self.n_units == len(self.units) and not self.strata.any()

    def with_quotas(self, groups: pd.Series | None, train: Mapping[Any, int]) -> "SplitDesign":
        """The design that trains on a given number of each group's units."""
        if groups is None:
            raise InputError("`train` lists groups, but the data set has no `group`.")
        strata = groups.groupby(self.strata[self.units])
        if (strata.nunique() > 1).any():
            raise InputError("`train` lists groups, but a subject is in two. Give it one number.")
        counts = {str(name): count for name, count in train.items()}
        for name, size in zip(strata.first(), np.bincount(self.strata), strict=True):
            if counts.get(name, size + 1) > size:
                raise InputError(f"`train` needs a count from 0 to {size} for the group {name!r}.")
        return replace(self, quotas=strata.first().map(counts).to_numpy(dtype=int))

    def training_units(self, train: float) -> int:
        """The size that `train`, a fraction or a count, asks for. Halves are rounded up."""
        if self.quotas is not None:
            return int(self.quotas.sum())
        return int(train) if train >= 1 else math.floor(train * self.n_units + 0.5)

    def split(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """A mask of the samples in `size` random units, with every stratum's share within one.

        Units are shuffled stratum by stratum and taken at even steps from a random start, which
        gives each the same chance however small its stratum.
        """
        if self.quotas is not None:
            members = (np.flatnonzero(self.strata == k) for k in range(len(self.quotas)))
            taken = [rng.permutation(m)[:k] for m, k in zip(members, self.quotas, strict=True)]
            return np.isin(self.units, np.concatenate(taken))
        total = self.n_units
        order = np.lexsort((rng.random(total), rng.permutation(total)[self.strata]))
        steps = (np.arange(total + 1) * size + rng.integers(total)) // total
        return np.isin(self.units, order[np.diff(steps) > 0])

    def shuffled(self, rng: np.random.Generator, among: Any = slice(None)) -> Ints:
        """The units of the samples `among`, in a random order that spreads each stratum evenly."""
        units = rng.permutation(np.unique(self.units[among]))
        strata = self.strata[units]
        ranks = pd.Series(strata).groupby(strata).cumcount().to_numpy()
        starts = rng.random(strata.max() + 1)
        return units[np.argsort((ranks + starts[strata]) / np.bincount(strata)[strata])]

    def subset(self, training: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
        """A mask of `size` of the `training` units. For one `rng`, smaller ones lie in larger."""
        return np.isin(self.units, self.shuffled(rng, training)[:size])


def draw_training(cohort: Cohort, draw: Callable[[], np.ndarray]) -> np.ndarray:
    """The first mask of `draw` from which the effect of every covariate can be learnt."""
    basis = cohort.adjustment.basis
    for _ in range(_DRAWS):
        training = draw()
        if np.linalg.matrix_rank(basis[training], 1e-9) == basis.shape[1]:
            return training
    raise InputError(
        f"no training part of {training.sum()} samples was found that holds every category of "
        f"{listing(cohort.covariates.columns)}. Raise `train`, merge rare categories, or take out "
        "of `adjust` a column that follows `subject`."
    )


def has_few_gaps(cohort: Cohort, genes: pd.Index) -> bool:
    """Whether `genes` are complete, or imputed in so few cells that they can count as complete."""
    allowed = 0 if cohort.dataset.imputed is None else FEW_GAPS
    return bool(
        cohort.measured[genes].isna().to_numpy().sum() <= allowed * len(cohort.samples) * len(genes)
    )


def split_parts(
    cohort: Cohort, genes: pd.Index, training: np.ndarray, complete_test: bool
) -> tuple[GroupData, Floats]:
    """What estimators are fitted to, untouched by test samples; and all rows, for `SplitScore`."""
    observed = cohort.measured[genes]
    filled = seen = observed[training]
    scored = observed
    if cohort.dataset.imputed is not None and observed.isna().any(axis=None):
        # A gene that a part never measured is flat there.
        filled = impute(cohort.measured[training])[genes]
        filled = filled.fillna(filled.mean().mean())
        if complete_test:
            test = impute(cohort.measured[~training])[genes].fillna(filled.mean())
            scored = pd.concat([filled, test]).loc[observed.index]
    adjustment, data = Adjustment(cohort.covariates[training]), scored.to_numpy(copy=True)
    if adjustment.lost:
        data[training] = adjustment.residuals(scored[training])
        data[~training] = cohort.adjustment.held_out(scored, training)
    return GroupData(filled, seen, adjustment), data
