"""Scoring estimates against the test samples of one split."""

from functools import cached_property

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import gaussian_log_likelihood, sample_covariance
from shrinkcov.studies.losses import Target
from shrinkcov.studies.splits import SplitDesign

# With fewer test samples, the noise of their covariance cannot be estimated, and the ratio of two
# of their variances has no finite mean.
MIN_TEST_SAMPLES = dict.fromkeys(["true_squared_error", "prediction_error"], 4)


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
