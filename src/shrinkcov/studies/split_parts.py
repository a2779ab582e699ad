"""The two parts of a split, prepared so that no test sample touches the training part."""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing
from shrinkcov.pairs.group_data import GroupData
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.impute import impute
from shrinkcov.studies.splits import Design

# Up to this share of gaps, a test part is completed. Beyond it, methods would be scored for
# resembling the imputation, so only measured values count.
FEW_GAPS = 0.05
_DRAWS = 1000


def draw_split(cohort: Cohort, design: Design, size: int, rng: np.random.Generator) -> np.ndarray:
    """A mask of training samples from which the effect of every covariate can be learnt."""
    basis = cohort.adjustment.basis
    for _ in range(_DRAWS):
        training = design.split(size, rng)
        if np.linalg.matrix_rank(basis[training], 1e-9) == basis.shape[1]:
            return training
    raise InputError(
        f"no training part of {size} was found that holds every category of "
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
    """What the estimators are fitted to, and all samples as `SplitScore` takes them."""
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
