"""Small operations on covariance matrices."""

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from shrinkcov.arrays import Floats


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


def soft_threshold(values: Floats, threshold: float | Floats) -> Floats:
    """Move values toward zero by `threshold`, stopping there."""
    return values - np.clip(values, -threshold, threshold)


def gaussian_log_likelihood(covariance: Floats, residuals: Floats) -> float:
    """Mean log-density of the rows under N(0, covariance); -inf unless it is positive definite."""
    n_genes = len(covariance)
    try:
        factor = cholesky(covariance, lower=True)
    except LinAlgError:
        return -np.inf
    pivots = np.diag(factor) ** 2
    # Round-off can carry a singular matrix through the factorisation.
    if (pivots <= 10 * n_genes * np.finfo(float).eps * np.diag(covariance)).any():
        return -np.inf
    distance = (solve_triangular(factor, residuals.T, lower=True) ** 2).sum() / len(residuals)
    return float(-0.5 * (n_genes * np.log(2 * np.pi) + np.log(pivots).sum() + distance))
