"""The metrics: how well an estimate agrees with a true covariance, or with that of test samples."""

import warnings
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import (
    definite_factor,
    gaussian_log_likelihood,
    invert,
    to_correlation,
)
from shrinkcov.covariance.own import own_loss
from shrinkcov.covariance.registry import name_of
from shrinkcov.errors import InputError
from shrinkcov.studies.base import Metric

# A name in `METRICS`, a user's `file.py:name`, or a function that `compare` was given.
Loss = str | Callable[[Floats, Floats], float]

METRICS: dict[Loss, Metric] = {
    "frobenius": Metric("Frobenius error"),
    "frobenius_over_p": Metric("Frobenius error / p"),
    "spectral": Metric("Spectral error"),
    "l1": Metric("Matrix l1 error"),
    "true_squared_error": Metric("Estimated squared error against the truth"),
    "log_likelihood": Metric("Held-out log-likelihood per sample", "higher"),
    "prediction_error": Metric("Prediction error"),
    "stein": Metric("Stein's loss"),
    "correlation_frobenius_over_p": Metric("Frobenius error of the correlations / p"),
    "correlation_distance": Metric("Correlation matrix distance"),
    "correlation_absolute_error": Metric("Mean absolute error of the correlations"),
    "partial_absolute_error": Metric("Mean absolute error of the partial correlations"),
}
NORMS = ("frobenius", "frobenius_over_p", "spectral", "l1")  # these allow gaps in the target


def metric_of(loss: Loss) -> Metric:
    """Its label and direction."""
    return METRICS[loss] if loss in METRICS else Metric(name_of(loss).rpartition(":")[2])


class Target:
    """A known covariance matrix. Each of `METRICS` is a method, which takes the estimate.

    A metric that needs the inverse is infinitely bad unless the estimate is positive definite. A
    pseudo-inverse would give a number, but not one that describes any distribution.
    """

    def __init__(self, covariance: Floats) -> None:
        self.covariance = covariance

    def __call__(self, estimate: Floats, metrics: Iterable[Loss]) -> dict[str, float]:
        """The estimate's value for each metric. A user's that fails is left out, with a warning."""
        values = {}
        for loss in metrics:
            try:
                values[name_of(loss)] = self.measure(estimate, loss)
            except InputError as error:
                warnings.warn(str(error), stacklevel=2)
        return values

    def measure(self, estimate: Floats, loss: Loss) -> float:
        """The estimate's value for one metric."""
        if loss in METRICS:
            return float(getattr(self, name_of(loss))(estimate))
        return own_loss(loss, estimate, self.covariance)

    def error(self, estimate: Floats) -> Floats:
        """The difference from the target. A pair that the target lacks counts for nothing."""
        return np.where(np.isnan(self.covariance), 0, estimate - self.covariance)

    def frobenius(self, estimate: Floats) -> float:
        return float(np.linalg.norm(self.error(estimate)))

    def frobenius_over_p(self, estimate: Floats) -> float:
        return self.frobenius(estimate) / len(estimate)

    def spectral(self, estimate: Floats) -> float:
        return np.abs(np.linalg.eigvalsh(self.error(estimate))).max()

    def l1(self, estimate: Floats) -> float:
        return float(np.linalg.norm(self.error(estimate), 1))

    def log_likelihood(self, estimate: Floats) -> float:
        """The expectation for a new sample: these rows' mean outer product is the target."""
        return gaussian_log_likelihood(estimate, np.sqrt(len(estimate)) * self._factor.T)

    def prediction_error(self, estimate: Floats) -> float:
        """The mean share of a gene's variance that its regression on the other genes leaves.

        Row j of the inverse, over its diagonal entry, turns a sample into gene j's residual. A gene
        without variance has no share.
        """
        if definite_factor(estimate) is None:
            return np.inf
        precision = invert(estimate)
        weights = precision / np.diag(precision)[:, None]
        left = (weights @ self.covariance * weights).sum(axis=1)
        varies = self._variances > 0
        if not varies.any():
            raise ValueError("No gene varies among the test samples.")
        return (left[varies] / self._variances[varies]).mean()

    def stein(self, estimate: Floats) -> float:
        """tr(A Σ⁻¹) - log det(A Σ⁻¹) - p (James and Stein 1961), from the Cholesky factors."""
        if (factor := definite_factor(estimate)) is None:
            return np.inf
        ratio = solve_triangular(self._factor, factor, lower=True)
        return (ratio**2).sum() - 2 * np.log(np.diag(ratio)).sum() - len(ratio)

    def correlation_frobenius_over_p(self, estimate: Floats) -> float:
        return float(np.linalg.norm(to_correlation(estimate) - self.correlation)) / len(estimate)

    def correlation_distance(self, estimate: Floats) -> float:
        return correlation_matrix_distance(to_correlation(estimate), self.correlation)

    def correlation_absolute_error(self, estimate: Floats) -> float:
        return np.abs(to_correlation(estimate) - self.correlation).mean()

    def partial_absolute_error(self, estimate: Floats) -> float:
        partial = partial_correlation(to_correlation(estimate))
        if partial is None or self._partial is None:
            return np.inf
        return np.abs(partial - self._partial).mean()

    @cached_property
    def correlation(self) -> Floats:
        return to_correlation(self.covariance)

    @cached_property
    def _variances(self) -> Floats:
        return np.diag(self.covariance)

    @cached_property
    def _factor(self) -> Floats:
        return np.linalg.cholesky(self.covariance)

    @cached_property
    def _partial(self) -> Floats | None:
        return partial_correlation(self.correlation)


def correlation_matrix_distance(first: Floats, second: Floats) -> float:
    """One minus the cosine between two matrices (Herdin and others, 2005)."""
    return float(1 - np.vdot(first, second) / (np.linalg.norm(first) * np.linalg.norm(second)))


def partial_correlation(correlation: Floats) -> Floats | None:
    """Each pair's correlation given all others, or None unless the matrix is positive definite."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] <= len(values) * np.finfo(float).eps * values[-1]:
        return None
    partial = -to_correlation((vectors / values) @ vectors.T)
    np.fill_diagonal(partial, 1)
    return partial
