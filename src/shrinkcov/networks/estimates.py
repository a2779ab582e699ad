"""Estimates that answer for pairs of genes, with or without a matrix, and their confidence."""

import copy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.fitting import Fit
from shrinkcov.covariance.pairwise import EdgePosterior, PairwiseEstimator, Scale
from shrinkcov.covariance.registry import EstimatorSpec, make_estimator
from shrinkcov.pairs.confidence import longest_within, random_subsets, running_mean
from shrinkcov.pairs.search import Block, Pairs, SampleStatistics, strongest_pairs
from shrinkcov.seeds import derive_random_state

_MIN_HALF = 5  # samples


class Estimate:
    """A fitted estimator and its matrix; or, with no matrix, its fitted prior.

    Correlations are the rescaled matrix, except for an MSG that was not repaired. Its covariances
    and variances are separate posterior means, whose ratio can be far above 1, so it answers with
    the posterior mean of the correlation, as it does without a matrix.
    """

    def __init__(self, estimator: Any, covariance: Floats | None = None) -> None:
        self.estimator = estimator
        self.covariance = covariance
        self.has_posterior = isinstance(estimator, PairwiseEstimator)
        self._rescales = False
        if covariance is not None:
            is_msg = self.has_posterior and hasattr(estimator, "positive_definite")
            self._rescales = not (is_msg and covariance is estimator.covariance_)
            deviations = np.sqrt(np.maximum(np.diag(covariance), 0))
            self._inverse_deviations = 1 / np.where(deviations > 0, deviations, np.inf)

    @classmethod
    def of_matrix(cls, fit: Fit) -> "Estimate":
        """From a fit of the whole matrix."""
        if not np.isfinite(fit.covariance).all():
            raise FloatingPointError("the estimate is not finite")
        return cls(fit.estimator, fit.covariance)

    @classmethod
    def of_prior(cls, data: Any, spec: EstimatorSpec, random_state: int) -> "Estimate":
        """Fit no more than the posteriors of single pairs need."""
        estimator = make_estimator(spec.method, **{"random_state": random_state, **spec.params})
        return cls(estimator.fit_prior(data))

    def without_matrix(self) -> "Estimate":
        """A copy that is small enough to store, and gives the same posteriors."""
        estimator = copy.copy(self.estimator)
        for name in ("covariance_", "correlation_"):
            vars(estimator).pop(name, None)
        return Estimate(estimator)

    def blocks(self, scale: Scale) -> Block:
        """The function that gives a block of the estimate."""
        matrix = self.covariance
        if matrix is None or (scale == "correlation" and not self._rescales):
            return partial(self.estimator.posterior_block, scale=scale)
        if scale == "covariance":
            return lambda rows, columns: matrix[rows, columns]
        inverse = self._inverse_deviations
        return lambda rows, columns: np.clip(
            matrix[rows, columns] * np.outer(inverse[rows], inverse[columns]), -1, 1
        )

    def entries(self, pairs: Pairs, scale: Scale) -> Floats:
        """The estimate at `pairs`."""
        if self.covariance is not None and scale == "covariance":
            return self.covariance[pairs]
        if self.covariance is None or not self._rescales:
            return self.posterior(pairs, scale).mean
        inverse = self._inverse_deviations
        return (self.covariance[pairs] * (inverse[pairs.rows] * inverse[pairs.columns])).clip(-1, 1)

    def correlation_matrix(self) -> Floats:
        """All correlations, as the edges have them."""
        matrix = np.array(self.blocks("correlation")(slice(None), slice(None)), dtype=float)
        np.fill_diagonal(matrix, 1)
        return matrix.clip(-1, 1, out=matrix)

    def posterior(self, pairs: Pairs, scale: Scale) -> EdgePosterior:
        """The posterior of `pairs`, before any positive-definite repair."""
        if pairs.size == 0:
            return EdgePosterior(*np.empty((3, 0)))
        posterior = self.estimator.edge_posterior(pairs.rows, pairs.columns, scale)
        mean, sd, lfsr = np.array(posterior, dtype=float)
        return EdgePosterior(mean.clip(-1, 1) if scale == "correlation" else mean, sd, lfsr)


def within_false_sign_rate(
    candidates: Pairs, estimate: Estimate, sign_model: Estimate, rate: float
) -> Pairs:
    """The most `candidates` whose mean local false sign rate, by `sign_model`, is at most `rate`.

    That mean is the expected share of wrong signs (the s-value of Stephens, "False discovery rates:
    a new deal"). An estimate with its own rates gives up its least certain pairs first; any other
    its last candidates. The candidates keep their order.
    """
    posterior = sign_model.posterior(candidates, "correlation")
    opposed = posterior.mean * estimate.entries(candidates, "correlation") <= 0
    lfsr = np.where(opposed, 1, posterior.lfsr)
    order = np.argsort(lfsr, kind="stable") if estimate is sign_model else np.arange(len(lfsr))
    kept = longest_within(running_mean(lfsr[order]), rate)
    return candidates.take(np.sort(order[:kept]))


def half_size(n_samples: int) -> int:
    """The size of a resample. Halves vary about as much as bootstrap samples, and repeat none."""
    return max((n_samples + 1) // 2, _MIN_HALF)


def strongest_in_halves(
    values: pd.DataFrame,
    spec: EstimatorSpec | None,
    *,
    count: int,
    scale: Scale,
    resamples: int,
    seed: int,
    progress: bool = False,
) -> list[Ints]:
    """The codes of the `count` strongest pairs in each of some random halves of the samples.

    `spec` is refitted to each half; without one, the sample statistic ranks the pairs.
    """
    found = []
    halves = random_subsets(len(values), half_size(len(values)), resamples, seed)
    bar = tqdm(halves, "Resampling", resamples, delay=2, mininterval=1, disable=not progress)
    for resample, samples in enumerate(bar):
        half = values.iloc[samples]
        sample = SampleStatistics(half)
        block: Block = partial(sample.block, scale=scale)
        if spec is not None:
            state = derive_random_state(seed, "half", resample)
            block = Estimate.of_prior(half, spec, state).blocks(scale)
        found.append(strongest_pairs(block, sample, count).codes())
    return found


def stability(pairs: Pairs, halves: list[Ints]) -> Floats:
    """The share of the `strongest_in_halves` that hold each pair."""
    return np.mean([np.isin(pairs.codes(), strongest) for strongest in halves], axis=0)
