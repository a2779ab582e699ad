"""Ledoit and Wolf, "A well-conditioned estimator for large-dimensional covariance matrices"."""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import sample_covariance


def linear_shrinkage(centred: Floats) -> tuple[Floats, float]:
    """The estimate and its intensity, with n - 1 for the sample size throughout."""
    df = len(centred) - 1
    covariance = sample_covariance(centred)
    squared_norm = np.vdot(covariance, covariance)
    distance = squared_norm - np.trace(covariance) ** 2 / len(covariance)
    row_norms = np.einsum("ij,ij->i", centred, centred)
    noise = (row_norms @ row_norms / df - squared_norm) / df
    intensity = float(np.clip(noise / distance, 0, 1)) if distance > 0 else 1.0
    return shrink_to_identity(covariance, intensity), intensity


def shrink_to_identity(covariance: Floats, intensity: float) -> Floats:
    """Move `covariance`, in place, toward the multiple of the identity with the same trace."""
    mean_variance = np.trace(covariance) / len(covariance)
    covariance *= 1 - intensity
    covariance.flat[:: len(covariance) + 1] += intensity * mean_variance
    return covariance


class LinearShrinkage(CovarianceEstimator):
    """Ledoit and Wolf's linear shrinkage toward a multiple of the identity.

    It uses n - 1 throughout, as the authors' code does. scikit-learn's `LedoitWolf` divides by n
    and differs a little.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    shrinkage_ : float
        The weight of the target, from 0 to 1.

    References
    ----------
    Ledoit and Wolf, "A well-conditioned estimator for large-dimensional covariance matrices".
    Tested against covShrinkage's `cov1Para`.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(20, 50))
    >>> LinearShrinkage().fit(X).shrinkage_ > 0.8  # independent genes are shrunk hard
    True
    """

    def _estimate(self, centred: Floats) -> Floats:
        covariance, self.shrinkage_ = linear_shrinkage(centred)
        return covariance
