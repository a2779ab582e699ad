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
    sample_covariance,
    to_correlation,
)
from shrinkcov.covariance.own import own_loss
from shrinkcov.covariance.registry import name_of
from shrinkcov.errors import InputError
from shrinkcov.studies.base import Metric
from shrinkcov.studies.splits import SplitDesign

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
# With fewer test samples, the noise of their covariance cannot be estimated, and the ratio of two
# of their variances has no finite mean.
MIN_TEST_SAMPLES = dict.fromkeys(["true_squared_error", "prediction_error"], 4)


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
        """One minus the cosine between the two matrices (Herdin and others, 2005)."""
        ours, true = to_correlation(estimate), self.correlation
        return float(1 - np.vdot(ours, true) / (np.linalg.norm(ours) * np.linalg.norm(true)))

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


def partial_correlation(correlation: Floats) -> Floats | None:
    """Each pair's correlation given all others, or None unless the matrix is positive definite."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] <= len(values) * np.finfo(float).eps * values[-1]:
        return None
    partial = -to_correlation((vectors / values) @ vectors.T)
    np.fill_diagonal(partial, 1)
    return partial


class SplitScore(Target):
    """The covariance of the `test` rows of `data`, by default all that are not `training`."""

    def __init__(
        self,
        data: Floats,
        training: np.ndarray,
        design: SplitDesign,
        test: np.ndarray | None = None,
    ) -> None:
        self.data = data
        self.training = training
        self.design = design
        self.test = data[~training if test is None else test]
        if np.isnan(self.test).any():
            super().__init__(pairwise_covariance(self.test))
        else:
            super().__init__(sample_covariance(self.test - self.test.mean(axis=0)))

    def error(self, estimate: Floats) -> Floats:
        if np.isnan(self.covariance).all():
            raise ValueError("No gene has two values among the test samples.")
        return super().error(estimate)

    def true_squared_error(self, estimate: Floats) -> float:
        """An estimate A made without the test samples has E ||A - S||² = ||A - Σ||² + noise."""
        error = self.error(estimate)
        return float(np.vdot(error, error)) - self._noise

    def log_likelihood(self, estimate: Floats) -> float:
        return gaussian_log_likelihood(estimate, self.test - self.data[self.training].mean(axis=0))

    @cached_property
    def _variances(self) -> Floats:
        # The mean of equal numbers can be off by round-off, which would look like variance.
        return np.where(np.ptp(self.test, axis=0) > 0, np.diag(self.covariance), 0)

    @cached_property
    def _noise(self) -> float:
        return sampling_noise(self.test) * design_effect(self.data, self.design)


def pairwise_covariance(data: Floats) -> Floats:
    """Each pair's covariance over the rows that hold both; NaN if there are fewer than two."""
    present = (~np.isnan(data)).astype(float)
    filled = np.where(present, data, 0)
    centred = (filled - filled.sum(axis=0) / np.maximum(present.sum(axis=0), 1)) * present
    counts = present.T @ present
    counts[counts < 2] = np.nan
    sums = centred.T @ present
    return (centred.T @ centred - sums * sums.T / counts) / (counts - 1)


def sampling_noise(data: Floats) -> float:
    """E ||S - Σ||², without bias for independent rows that have finite fourth moments."""
    n = len(data)
    centred = data - data.mean(axis=0)
    products = centred @ centred.T if n < centred.shape[1] else centred.T @ centred
    lengths = (centred**2).sum(axis=1)
    square = (products**2).sum() / (n - 1) ** 2
    trace = lengths.sum() / (n - 1)
    fourth = (lengths**2).sum() / (n - 1)
    # ||Sigma||² is E ((a - b)'(c - d))² / 4 for four distinct rows; this is that mean over all.
    true_square = (n - 1) * ((n - 1) * (n - 2) * square + trace**2 - n * fourth)
    return float(square - true_square / (n * (n - 2) * (n - 3)))


def design_effect(data: Floats, design: SplitDesign) -> float:
    """The factor by which strata lower that noise and shared subjects raise it, to first order.

    S is about the mean of the rows' outer products, so this is a survey's design effect for a mean:
    the spread of the units' totals within strata, over the spread of single rows.
    """
    if design.is_simple:
        return 1.0
    centred = data - data.mean(axis=0)
    inner = (centred @ centred.T) ** 2
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    independent = _spread(inner)
    if independent <= 0:
        return 1.0
    members = np.equal.outer(np.arange(design.n_units), design.units).astype(float)
    totals = members @ inner @ members.T
    strata = (np.flatnonzero(design.strata == stratum) for stratum in np.unique(design.strata))
    return sum(_spread(totals[np.ix_(units, units)]) for units in strata) / independent


def _spread(inner: Floats) -> float:
    """The variance of a sum of independent items, from their inner products.

    A lone item has no spread of its own, and counts with its distance from the overall mean.
    """
    n = len(inner)
    return float((n * np.trace(inner) - inner.sum()) / (n - 1) if n > 1 else inner[0, 0])
