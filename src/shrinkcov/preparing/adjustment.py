"""Removing covariates from every gene by least squares, and counting what that costs."""

import numpy as np
import pandas as pd
from scipy.linalg import helmert, null_space, orth, qr

from shrinkcov.arrays import Floats, Ints
from shrinkcov.errors import InputError
from shrinkcov.preparing.covariates import (
    check_covariates,
    design_of,
    is_categorical,
    typed_covariates,
)
from shrinkcov.preparing.impute import gap_patterns
from shrinkcov.steps import Step, StepKind

MIN_EFFECTIVE = 4  # samples; Fisher's z has no variance with fewer
_ROUND_OFF = 1e-9

_ADJUST = StepKind(
    "adjust", "Adjusted for {terms}, which leaves {n_effective} effective samples of {n_samples}"
)


class Adjustment:
    """The regression of genes on the covariates of one set of samples.

    `covariates` has a row per sample, and keeps the columns that vary, as floats or categories.
    The orthonormal `basis` spans them and the mean. `lost` counts the degrees of freedom that they
    take. The rotation is from Theil, "The analysis of disturbances in regression analysis".

    Examples
    --------
    >>> batch = pd.DataFrame({"batch": list("aaabbb")})
    >>> X = pd.DataFrame({"gene": [1.0, 2, 3, 11, 12, 13]})
    >>> Adjustment(batch).residuals(X)["gene"].round(9).abs().tolist()
    [1.0, 0.0, 1.0, 1.0, 0.0, 1.0]
    >>> len(Adjustment(batch).rotated(X))
    5
    """

    def __init__(self, covariates: pd.DataFrame) -> None:
        covariates = typed_covariates(covariates)
        self.covariates = covariates.loc[:, covariates.nunique(dropna=False) > 1]
        check_covariates(self.covariates)
        n = len(covariates)
        self.basis = orth(design_of(self.covariates), _ROUND_OFF)
        self.lost = self.basis.shape[1] - 1
        if self.lost and n - self.lost < MIN_EFFECTIVE:
            raise InputError(
                f"Adjusting for {self._terms()} takes {self.lost} degrees of freedom, which leaves "
                f"too few effective samples: {n - self.lost} of {n}, where {MIN_EFFECTIVE} are "
                "needed. Adjust for fewer columns, merge rare categories, "
                "or write NAME:numeric for a column that holds a quantity."
            )

    def steps(self) -> list[Step]:
        """What is removed and what that costs, if anything is."""
        sizes = {"n_samples": len(self.basis), "n_effective": len(self.basis) - self.lost}
        return [_ADJUST(terms=self._terms(), **sizes)] if self.lost else []

    def residuals(self, values: pd.DataFrame, keep_means: bool = False) -> pd.DataFrame:
        """What the covariates leave of `values`, each gene fitted to the samples that have it."""
        data = values.to_numpy(dtype=float)
        left = np.full(data.shape, np.nan)
        for gaps, genes in gap_patterns(np.isnan(data)):
            if gaps.all():
                continue
            cells, basis = np.ix_(~gaps, genes), orth(self.basis[~gaps], _ROUND_OFF)
            part = data[cells]
            rest = _without_round_off(part - basis @ (basis.T @ part), part)
            left[cells] = rest + part.mean(axis=0) if keep_means else rest
        return pd.DataFrame(left, values.index, values.columns, copy=False)

    def rotated(self, values: pd.DataFrame) -> pd.DataFrame:
        """The residuals as `lost` fewer rows, which can be used as independent samples.

        Residuals depend on each other, so tests on them find too much. These rows have the same
        correlations and sums of squares, and are independent for normal data. Of all such rotations
        this one stays closest to the samples, so that an outlier remains one row. A gene with gaps
        is rotated within the samples that have it.
        """
        if not self.lost:
            return values
        data = values.to_numpy(dtype=float)
        kept = np.ones(len(data), dtype=bool)
        kept[_most_informative(self.basis - self.basis.mean(axis=0), self.lost)] = False
        turned = np.full(data.shape, np.nan)
        for gaps, genes in gap_patterns(np.isnan(data)):
            if (~gaps & kept).sum() > 1:
                rows, rotation = _rotation(self.basis[~gaps], np.flatnonzero(kept[~gaps]))
                part, rows = data[np.ix_(~gaps, genes)], np.flatnonzero(~gaps)[rows]
                rest = _without_round_off(rotation @ part, part)
                turned[np.ix_(rows, genes)] = rest + part.mean(axis=0)
        return pd.DataFrame(turned[kept], values.index[kept], values.columns, copy=False)

    def held_out(self, values: pd.DataFrame, training: np.ndarray) -> Floats:
        """The other samples less what a fit to the `training` samples alone predicts for them.

        They share that fit's error, which would inflate their covariance. It is divided out, which
        takes only the covariates, so these rows too can be used as independent samples.
        """
        data = values.to_numpy(dtype=float)
        left = np.full(data.shape, np.nan)
        for gaps, genes in gap_patterns(np.isnan(data)):
            known = np.flatnonzero(training & ~gaps)
            weights = self.basis @ np.linalg.pinv(self.basis[known], _ROUND_OFF)
            predictable = np.abs(weights @ self.basis[known] - self.basis).max(axis=1) < 1e-6
            rows = np.flatnonzero(~training & ~gaps & predictable)
            errors = data[np.ix_(rows, genes)] - weights[rows] @ data[np.ix_(known, genes)]
            variances, axes = np.linalg.eigh(np.eye(len(rows)) + weights[rows] @ weights[rows].T)
            left[np.ix_(rows, genes)] = (axes / np.sqrt(variances)) @ axes.T @ errors
        return left[~training]

    def _terms(self) -> str:
        return ", ".join(
            f"{name} ({column.nunique()} categories)"
            if is_categorical(column)
            else f"{name} (as a number)"
            for name, column in self.covariates.items()
        )


def _without_round_off(residuals: Floats, data: Floats) -> Floats:
    """A gene that is explained in full must be constant, or its round-off would be correlated."""
    explained = np.abs(residuals).max(axis=0) <= 1e-11 * np.abs(data).max(axis=0)
    residuals[:, explained] = 0
    return residuals


def _most_informative(design: Floats, count: int) -> Ints:
    """The rows that best determine the coefficients, and so have the least left as residuals."""
    # Rounding lets the first of equally good rows win on every machine.
    favoured = design.round(9) * np.linspace(1 + 1e-6, 1, len(design))[:, None]
    return qr(favoured.T, mode="r", pivoting=True)[1][:count]


def _rotation(design: Floats, rows: Ints) -> tuple[Ints, Floats]:
    """Those of `rows` that can be filled, and the map from all samples to them (Procrustes)."""
    residual_space = null_space(design.T, _ROUND_OFF)
    if (surplus := len(rows) - 1 - residual_space.shape[1]) > 0:
        rows = np.delete(rows, _most_informative(design[rows], surplus))
    centred_space = helmert(len(rows)).T
    left, _, right = np.linalg.svd(centred_space.T @ residual_space[rows], full_matrices=False)
    return rows, centred_space @ left @ right @ residual_space.T
