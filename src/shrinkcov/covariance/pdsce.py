"""Rothman, "Positive definite estimators of large covariance matrices"."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import (
    centred_folds,
    sample_correlation,
    soft_threshold,
    standardise,
    to_covariance,
)
from shrinkcov.covariance.linalg.splitting import DENSE_COPIES, douglas_rachford, log_barrier_step
from shrinkcov.parameters import random_generator, require_count, require_number

_BARRIER = 1e-4
_PENALTIES = np.linspace(0, 1, 41)


def pdsce(correlation: Floats, penalty: float, tol: float = 1e-9, max_iter: int = 5000) -> Floats:
    """The T that minimises |T - R|²/2 - 1e-4 log det T + penalty * (sum of |off-diagonal T|)."""
    threshold = penalty * (1 - np.eye(len(correlation)))
    return douglas_rachford(
        lambda matrix: log_barrier_step(matrix + correlation, 2, _BARRIER),
        threshold,
        correlation,
        tol,
        max_iter,
        "PDSCE",
    )


def cross_validated_threshold(centred: Floats, n_folds: int, rng: np.random.Generator) -> float:
    """The penalty whose estimate lies nearest to the held-out products of standardised genes."""
    folds = [
        (sample_correlation(train)[0], held_out)
        for train, held_out in centred_folds(standardise(centred)[0], n_folds, rng)
    ]

    def error(estimator: Callable[[Floats, float], Floats], index: int) -> float:
        return sum(
            _off_diagonal_error(estimator(correlation, _PENALTIES[index]), held_out)
            for correlation, held_out in folds
        )

    @cache
    def exact_error(index: int) -> float:
        return error(lambda correlation, penalty: pdsce(correlation, penalty, tol=1e-4), index)

    # Plain soft thresholding is nearly the same estimate and needs no solver, so it searches the
    # whole grid, and the solver only walks downhill from there.
    best = min(range(len(_PENALTIES)), key=lambda index: error(soft_threshold, index))
    for step in (-1, 1):
        while 0 <= best + step < len(_PENALTIES) and exact_error(best + step) < exact_error(best):
            best += step
    return float(_PENALTIES[best])


def _off_diagonal_error(estimate: Floats, held_out: Floats) -> float:
    """Squared distance to each held-out row's products, summed, up to a constant."""
    estimate = estimate - np.diag(np.diag(estimate))
    fit = np.vdot(held_out @ estimate, held_out)
    # Rounded, so that round-off cannot choose among penalties that all remove every entry.
    return round(float(len(held_out) * np.vdot(estimate, estimate) - 2 * fit), 6)


@dataclass(eq=False, repr=False, kw_only=True)
class PDSCE(CovarianceEstimator):
    """Rothman's sparse and positive-definite correlations, scaled by the standard deviations.

    Parameters
    ----------
    penalty : float, optional
        The lasso penalty on the correlations. By default it is cross-validated, from 0 to 1 in
        steps of 0.025, by the squared distance to held-out products of standardised genes. The
        search walks downhill from the best penalty for plain soft thresholding.
    n_folds : int, default 5
        Random folds.
    tol : float, default 1e-9
        The solver's tolerance.
    max_iter : int, default 5000
        Its most iterations, each an eigendecomposition. Reaching them warns.
    random_state : int, Generator or RandomState, optional
        The seed of the folds.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    penalty_ : float
        The penalty used.

    References
    ----------
    Rothman, "Positive definite estimators of large covariance matrices". Tested against the R
    package PDSCE at a given penalty.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(100, 4))
    >>> X[:, 1] += X[:, 0]
    >>> np.argwhere(np.triu(PDSCE(penalty=0.3).fit(X).covariance_, 1)).tolist()
    [[0, 1]]
    """

    penalty: float | None = None
    n_folds: int = 5
    tol: float = 1e-9
    max_iter: int = 5000
    random_state: Any = None

    _min_samples = 3
    _dense_copies = DENSE_COPIES + 5

    def _estimate(self, centred: Floats) -> Floats:
        tol, max_iter = require_number("tol", self.tol), require_count("max_iter", self.max_iter)
        if self.penalty is None:
            n_folds = require_count("n_folds", self.n_folds, least=2)
            rng = random_generator(self.random_state)
            self.penalty_ = cross_validated_threshold(centred, n_folds, rng)
        else:
            self.penalty_ = require_number("penalty", self.penalty)
        correlation, deviations = sample_correlation(centred)
        return to_covariance(pdsce(correlation, self.penalty_, tol, max_iter), deviations)
