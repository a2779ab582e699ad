"""Small operations on centred data and on covariance matrices."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import LinAlgError, cholesky, lapack, pinvh, solve_triangular

from shrinkcov.arrays import Floats


def observed_means(data: Floats) -> Floats:
    """Each column's mean without its NaNs, or 0. A constant column's has no round-off."""
    observed = ~np.isnan(data)
    counts = np.maximum(observed.sum(axis=0), 1)
    first = data[observed.argmax(axis=0), np.arange(data.shape[1])]
    is_constant = (data == first).sum(axis=0) == counts
    return np.where(is_constant, first, np.where(observed, data, 0).sum(axis=0) / counts)


def sample_covariance(centred: Floats) -> Floats:
    """The unbiased covariance of centred data."""
    scatter = centred.T @ centred
    scatter /= len(centred) - 1
    return scatter


def to_correlation(covariance: Floats) -> Floats:
    """Scale to a unit diagonal. A gene without variance is uncorrelated with the others."""
    deviations = np.sqrt(np.maximum(np.diag(covariance), 0))
    inverse = np.divide(1, deviations, out=np.zeros_like(deviations), where=deviations > 0)
    correlation = covariance * np.outer(inverse, inverse)
    np.fill_diagonal(correlation, 1)
    return correlation


def to_covariance(correlation: Floats, deviations: Floats) -> Floats:
    """Scale rows and columns by the genes' standard deviations."""
    return correlation * np.outer(deviations, deviations)


def standardise(centred: Floats) -> tuple[Floats, Floats]:
    """The data in units of each gene's standard deviation, and those. Constant genes stay zero."""
    deviations = np.sqrt(np.einsum("ij,ij->j", centred, centred) / (len(centred) - 1))
    return centred / np.where(deviations > 0, deviations, 1), deviations


def sample_correlation(centred: Floats) -> tuple[Floats, Floats]:
    """The sample correlation matrix and the standard deviations."""
    scores, deviations = standardise(centred)
    correlation = sample_covariance(scores)
    np.fill_diagonal(correlation, 1)
    return correlation, deviations


def with_constant_genes(estimate: Callable[[Floats], Floats], centred: Floats) -> Floats:
    """`estimate` of the genes that vary, kept positive definite among those that do not.

    These get no covariances, and the smallest of the variances: that of round-off if there is none.
    """
    n_genes, varies = centred.shape[1], centred.any(axis=0)
    if varies.all():
        return estimate(centred)
    if not varies.any():
        return np.finfo(float).eps ** 2 * np.eye(n_genes)
    part = estimate(centred[:, varies])
    covariance = np.diag(part).min() * np.eye(n_genes)
    covariance[np.ix_(varies, varies)] = part
    return covariance


def bounded_z(correlations: Floats, bound: float) -> Floats:
    """Fisher's z of correlations clipped to ±`bound`, several times as fast as by `np.arctanh`."""
    clipped = np.clip(correlations, -bound, bound)
    return np.log((1 + clipped) / (1 - clipped)) / 2


def soft_threshold(values: Floats, threshold: float | Floats) -> Floats:
    """Move values toward zero by `threshold`, stopping there."""
    return values - np.clip(values, -threshold, threshold)


def invert(covariance: Floats) -> Floats:
    """The inverse, or the pseudo-inverse of a singular matrix."""
    # A pseudo-inverse alone would take genes on a much smaller scale than others for round-off.
    factor = definite_factor(covariance)
    if factor is None:
        return pinvh(covariance)
    lower, _ = lapack.dpotri(factor, lower=True)
    return lower + np.tril(lower, -1).T


def gaussian_log_likelihood(covariance: Floats, residuals: Floats) -> float:
    """Mean log-density of the rows under N(0, covariance); -inf unless it is positive definite."""
    factor = definite_factor(covariance)
    if factor is None:
        return -np.inf
    log_determinant = 2 * np.log(np.diag(factor)).sum()
    distance = (solve_triangular(factor, residuals.T, lower=True) ** 2).sum() / len(residuals)
    return float(-0.5 * (len(factor) * np.log(2 * np.pi) + log_determinant + distance))


def definite_factor(covariance: Floats) -> Floats | None:
    """The lower Cholesky factor, or None unless the matrix is positive definite."""
    try:
        factor = cholesky(covariance, lower=True)
    except LinAlgError:
        return None
    # Round-off can carry a singular matrix through the factorisation, even with sizeable pivots,
    # so judge by the condition number of the correlation matrix.
    scaled = factor / np.sqrt(np.diag(covariance))[:, None]
    smallest_eigenvalue, _ = lapack.dpocon(scaled, 1.0, uplo="L")
    return factor if smallest_eigenvalue > 10 * len(factor) * np.finfo(float).eps else None


def centred_folds(
    data: Floats, n_folds: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Training and held-out rows of random folds, both centred on the training rows' mean.

    With fewer rows than folds, each row is a fold.
    """
    for held_out in np.array_split(rng.permutation(len(data)), min(n_folds, len(data))):
        train = np.delete(data, held_out, axis=0)
        # The mean of equal numbers can be off by round-off, which would look like variance.
        mean = np.where((train == train[0]).all(axis=0), train[0], train.mean(axis=0))
        yield train - mean, data[held_out] - mean
