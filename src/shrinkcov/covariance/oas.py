"""Chen, Wiesel, Eldar and Hero, "Shrinkage algorithms for MMSE covariance estimation"."""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linear import shrink_to_identity


def oracle_approximating_shrinkage(centred: Floats) -> tuple[Floats, float]:
    """The estimate and its intensity, in scikit-learn's form: divisor n, no terms in 2/p."""
    n, p = centred.shape
    covariance = centred.T @ centred
    covariance /= n
    squared_norm, squared_trace = np.vdot(covariance, covariance), np.trace(covariance) ** 2
    distance = (n + 1) * (squared_norm - squared_trace / p)
    intensity = float(min((squared_norm + squared_trace) / distance, 1)) if distance > 0 else 1.0
    return shrink_to_identity(covariance, intensity), intensity


class OAS(CovarianceEstimator):
    """Oracle approximating shrinkage: linear shrinkage with an intensity for Gaussian data.

    It equals scikit-learn's `OAS`, divisor n included.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    shrinkage_ : float
        The weight of the target, from 0 to 1.

    References
    ----------
    Chen, Wiesel, Eldar and Hero, "Shrinkage algorithms for MMSE covariance estimation".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(20, 50))
    >>> OAS().fit(X).shrinkage_ > 0.8  # independent genes are shrunk hard
    True
    """

    def _estimate(self, centred: Floats) -> Floats:
        covariance, self.shrinkage_ = oracle_approximating_shrinkage(centred)
        return covariance
