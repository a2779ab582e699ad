"""Lam, "Nonparametric eigenvalue-regularized precision or covariance matrix estimator"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.floors import raise_null_space
from shrinkcov.covariance.linalg.spectrum import from_spectrum, principal_axes, stacked_gram_axes
from shrinkcov.errors import InputError
from shrinkcov.parameters import random_generator, require_count

_CELLS = 2**16  # Small parts are decomposed many at once, which saves the interpreter's time.


class _Average(NamedTuple):
    """The mean estimate for one split size, in the coordinates of the space the samples span."""

    within: Floats
    elsewhere: float  # the eigenvalue outside that space
    criterion: float


def candidate_splits(n: int) -> list[int]:
    """Lam's seven sizes for the first part, leaving at least two samples for the second.

    Centred rows sum to zero, so a single one lies in the others' span: a singular estimate.
    """
    root = np.sqrt(n)
    sizes = [2 * root, 0.2 * n, 0.4 * n, 0.6 * n, 0.8 * n, n - 2.5 * root, n - 1.5 * root]
    return sorted({min(max(round(size), 1), n - 2) for size in sizes})


def nercome(centred: Floats, permutations: Ints, splits: Sequence[int]) -> tuple[Floats, int]:
    """The estimate averaged over the rows of `permutations`, and the best of `splits`."""
    p = centred.shape[1]
    _, basis = principal_axes(centred)
    if basis.size == 0:
        return np.zeros((p, p)), splits[0]
    # Every part of the data lies in the span of the samples, so the work need not grow with p.
    scores = centred @ basis
    averages = {split: _average(scores, permutations, split, p) for split in splits}
    split = min(splits, key=lambda size: averages[size].criterion)
    eigenvalues, rotation = np.linalg.eigh(averages[split].within)
    axes = basis @ rotation
    eigenvalues, elsewhere = raise_null_space(centred, axes, eigenvalues, averages[split].elsewhere)
    return from_spectrum(axes, eigenvalues, elsewhere), split


def _average(scores: Floats, permutations: Ints, split: int, p: int) -> _Average:
    rank = scores.shape[1]
    within, elsewhere = np.zeros((rank, rank)), 0.0
    step = max(_CELLS // scores.size, 1)
    for first in range(0, len(permutations), step):
        rows = scores[permutations[first : first + step]]
        (axes, found), held_out = stacked_gram_axes(rows[:, :split]), rows[:, split:]
        projected = held_out @ axes
        variances = (projected**2).mean(axis=1)
        # The first part's null space has no preferred basis, so it gets one common eigenvalue.
        residuals = ((held_out - projected @ axes.mT) ** 2).sum(axis=2).mean(axis=1)
        nullity = p - found.sum(axis=1)
        common = (nullity > 0) * residuals / np.maximum(nullity, 1)
        within += ((axes * (variances - common[:, None])[:, None]) @ axes.mT).sum(axis=0)
        elsewhere += common.sum()
    elsewhere /= len(permutations)
    within = within / len(permutations) + elsewhere * np.eye(rank)
    second_parts = permutations[:, split:]
    share = np.bincount(second_parts.ravel(), minlength=len(scores)) / second_parts.size
    difference = within - (scores.T * share) @ scores
    criterion = np.vdot(difference, difference) + (p - rank) * elsewhere**2
    return _Average(within, elsewhere, float(criterion))


@dataclass(eq=False, repr=False, kw_only=True)
class NERCOME(CovarianceEstimator):
    """Eigenvectors from one part of the samples and eigenvalues from the rest, averaged.

    The data are centred once, over all samples. The first part's null space gets one common
    eigenvalue, so that the result does not depend on an arbitrary basis. A direction that is left
    without variance, as by constant or dependent genes, gets the smallest other eigenvalue over n.

    Parameters
    ----------
    split : int, optional
        The size of the first part. By default the best of 2√n, 0.2n, 0.4n, 0.6n, 0.8n, n - 2.5√n
        and n - 1.5√n, at most n - 2, by the norm of the mean difference from the second part's
        covariance.
    n_permutations : int, default 50
        The random orders of the samples to average.
    random_state : int, Generator or RandomState, optional
        The seed of the orders.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    split_ : int
        The size used.

    References
    ----------
    Lam, "Nonparametric eigenvalue-regularized precision or covariance matrix estimator". A single
    split is tested against CovEstim.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(10, 30))
    >>> int(np.linalg.matrix_rank(NERCOME(random_state=0).fit(X).covariance_))
    30
    """

    split: int | None = None
    n_permutations: int = 50
    random_state: Any = None

    _min_samples = 3

    def _estimate(self, centred: Floats) -> Floats:
        n = len(centred)
        splits = candidate_splits(n) if self.split is None else [require_count("split", self.split)]
        if splits[-1] >= n:
            raise InputError(f"`split` must be below the {n} samples, but is {self.split}.")
        rng = random_generator(self.random_state)
        count = require_count("n_permutations", self.n_permutations)
        permutations = np.array([rng.permutation(n) for _ in range(count)])
        covariance, self.split_ = nercome(centred, permutations, splits)
        return covariance
