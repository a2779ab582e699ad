"""CorShrink for any correlation-like values whose precision is known or was bootstrapped."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats
from shrinkcov.covariance.corshrink.mixtures import Mixture
from shrinkcov.covariance.corshrink.priors import (
    MATRIX_PENALTY,
    VECTOR_PENALTY,
    check_prior,
    estimate_prior,
)
from shrinkcov.covariance.corshrink.scores import UNINFORMATIVE, Scores, clipped_z, standard_error
from shrinkcov.covariance.linalg.nearest_correlation import nearest_correlation
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError
from shrinkcov.parameters import as_numbers, in_order, labelled_like, require_flag

_ROUND_OFF = 1e-6


class ShrunkCorrelations(NamedTuple):
    """`estimate`, `sd` and `lfsr` have the shape and labels of the values that were shrunk."""

    estimate: Any
    sd: Any
    lfsr: Any
    prior: Mixture


def shrink_correlations(
    values: ArrayLike,
    *,
    sizes: ArrayLike | None = None,
    standard_errors: ArrayLike | None = None,
    replicates: Any = None,
    prior: str = "normal",
    mode: float | str = 0.0,
    repair: bool = True,
) -> ShrunkCorrelations:
    """Shrink correlations, partial correlations, cosine similarities or the like.

    Give exactly one of `sizes`, `standard_errors` and `replicates`. Labelled arguments are matched
    by label.

    Parameters
    ----------
    values : array-like
        A vector or table of numbers in [-1, 1]. NaN ends at the prior mean. A symmetric table is a
        correlation matrix: each pair counts once and the diagonal becomes one.
    sizes : array-like, optional
        The number of samples behind each value, or one number for all.
    standard_errors : array-like, optional
        Those of `arctanh(values)`: divide that of a value r by 1 - r².
    replicates : array-like, optional
        Bootstrap replicates of `values`, along the first axis. Missing ones are skipped. They keep
        their sign, whereas the authors' bootstrap clips them to positive values.
    prior, mode
        As for `CorShrink`.
    repair : bool, default True
        End a symmetric table as the nearest positive-definite correlation matrix. Pass False for
        one that need not be such, like partial correlations.

    Returns
    -------
    ShrunkCorrelations
        `estimate`, `sd` and `lfsr`, with the shape and labels of `values`, and the `prior`.

    References
    ----------
    Dey and Stephens, "CorShrink: Empirical Bayes shrinkage estimation of correlations, with
    applications".

    Examples
    --------
    >>> shrunk = shrink_correlations([0.8, 0.8, 0.1, -0.1], sizes=[100, 5, 100, 100])
    >>> (shrunk.estimate[:2] > 0.7).tolist()  # five samples are not believed
    [True, False]
    """
    check_prior(prior, mode)
    require_flag("repair", repair)
    observed = _correlations(values, "values")
    errors = _z_errors(values, sizes, standard_errors, replicates)
    errors = np.where(np.isnan(observed), UNINFORMATIVE, errors)
    symmetric = _is_correlation_matrix(observed)
    if symmetric and not np.allclose(errors, errors.T):
        raise InputError(
            "`values` is symmetric, but its sizes, standard errors or replicates are not. "
            "Fill both triangles alike."
        )
    distinct = ~np.tri(len(observed), dtype=bool) if symmetric else np.full(observed.shape, True)
    z, s = clipped_z(np.nan_to_num(observed[distinct])), errors[distinct]
    penalty = MATRIX_PENALTY if symmetric else VECTOR_PENALTY
    estimate, sd, lfsr = np.zeros((3, *observed.shape))
    with thread_map():
        fitted = estimate_prior(Scores.exact(z, s), prior, mode, penalty)
        z_mean, _, sd[distinct], lfsr[distinct] = fitted.posterior(z, s)
        estimate[distinct] = np.tanh(z_mean)
        if symmetric:
            estimate, sd, lfsr = estimate + estimate.T + np.eye(len(sd)), sd + sd.T, lfsr + lfsr.T
            estimate = nearest_correlation(estimate) if repair else estimate
    estimate, sd, lfsr = (labelled_like(values, part) for part in (estimate, sd, lfsr))
    return ShrunkCorrelations(estimate, sd, lfsr, fitted)


def _z_errors(values: Any, sizes: Any, standard_errors: Any, replicates: Any) -> Floats:
    if sum(given is not None for given in (sizes, standard_errors, replicates)) != 1:
        raise InputError(
            "Say how precise the values are with exactly one of `sizes`, `standard_errors` and "
            "`replicates`."
        )
    if sizes is not None:
        errors = standard_error(_per_value(sizes, values, "sizes"))
    elif standard_errors is not None:
        errors = _per_value(standard_errors, values, "standard_errors")
    else:
        errors = _bootstrap_errors(replicates, values)
    return np.nan_to_num(errors, nan=UNINFORMATIVE).clip(_ROUND_OFF, UNINFORMATIVE)


def _per_value(given: Any, values: Any, name: str) -> Floats:
    numbers = as_numbers(_aligned(given, values, name), f"`{name}` must be an array of numbers")
    if numbers.ndim and numbers.shape != np.shape(values):
        raise InputError(
            f"`{name}` has shape {numbers.shape}, but `values` has {np.shape(values)}. "
            "Give one number for each value, or one for all."
        )
    if (numbers < 0).any():
        raise InputError(f"`{name}` cannot be negative, but holds {np.nanmin(numbers):g}.")
    return numbers


def _bootstrap_errors(replicates: Any, values: Any) -> Floats:
    """The spread of the replicates' z-scores. Fewer than two of them say nothing."""
    if isinstance(replicates, pd.DataFrame) and isinstance(values, pd.Series):
        replicates = [row for _, row in replicates.iterrows()]
    if isinstance(replicates, list | tuple):
        replicates = [_aligned(replicate, values, "replicates") for replicate in replicates]
    z = clipped_z(_correlations(replicates, "replicates"))
    if z.shape[1:] != np.shape(values) or len(z) < 2:
        raise InputError(
            f"`replicates` has shape {z.shape}, but needs at least two replicates along its first "
            f"axis, each with the shape of `values`, {np.shape(values)}."
        )
    counts = (~np.isnan(z)).sum(axis=0)
    squares = np.nansum((z - np.nansum(z, axis=0) / np.maximum(counts, 1)) ** 2, axis=0)
    return np.where(counts > 1, np.sqrt(squares / np.maximum(counts - 1, 1)), np.nan)


def _aligned(given: Any, values: Any, name: str) -> Any:
    """`given` in the order of `values`, if both carry labels."""
    labelled = isinstance(values, pd.Series | pd.DataFrame) and isinstance(given, type(values))
    return in_order(name, given, values.axes) if labelled else given


def _correlations(given: Any, name: str) -> Floats:
    numbers = as_numbers(given, f"`{name}` must be an array of numbers")
    if not numbers.ndim or not numbers.size:
        raise InputError(
            f"`{name}` must be a vector or table: the prior is learnt from many values."
        )
    if len(outside := np.argwhere(np.abs(numbers) > 1 + _ROUND_OFF)):
        raise InputError(
            f"`{name}` must lie between -1 and 1, but entry {outside[0].tolist()} is "
            f"{numbers[tuple(outside[0])]:g}. Scale covariances to correlations first."
        )
    return numbers


def _is_correlation_matrix(observed: Floats) -> bool:
    if observed.ndim != 2 or observed.shape != observed.T.shape or len(observed) < 2:
        return False
    differs = ~np.isclose(observed, observed.T, rtol=0, atol=_ROUND_OFF, equal_nan=True)
    if differs.any() and np.allclose(np.diag(observed), 1):
        row, column = np.argwhere(differs)[0]
        raise InputError(
            f"`values` has a unit diagonal but is not symmetric: entry [{row}, {column}] is "
            f"{observed[row, column]:g} and its mirror {observed[column, row]:g}. "
            "Fill both triangles alike, or pass one of them as a vector."
        )
    return not differs.any()
