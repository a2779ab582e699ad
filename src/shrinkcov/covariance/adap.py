"""Cai and Liu, "Adaptive thresholding for sparse covariance matrix estimation"."""

from dataclasses import dataclass

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import sample_covariance, soft_threshold
from shrinkcov.parameters import require_choice, require_number


def product_variances(centred: Floats, covariance: Floats) -> Floats:
    """The variance of each pair's products over the samples, with divisor n - 1."""
    n = len(centred)
    variances = sample_covariance(centred**2)
    variances -= covariance**2 * ((n - 1) / n)
    return np.maximum(variances, 0, out=variances)


def adaptive_threshold(centred: Floats, delta: float, rule: str = "soft") -> Floats:
    """Threshold each covariance at delta * sqrt(log p) standard errors; keep the variances."""
    n, p = centred.shape
    covariance = sample_covariance(centred)
    threshold = product_variances(centred, covariance)
    threshold *= delta**2 * np.log(p) / n
    np.sqrt(threshold, out=threshold)
    np.fill_diagonal(threshold, 0)
    if rule == "hard":
        return np.where(np.abs(covariance) > threshold, covariance, 0)
    return soft_threshold(covariance, threshold)


@dataclass(eq=False, repr=False, kw_only=True)
class AdaptiveThreshold(CovarianceEstimator):
    """Cai and Liu's sparse estimate, which keeps the variances and need not be positive definite.

    Parameters
    ----------
    delta : float, default 2
        Each covariance moves toward zero by `delta` times √(log p) of its standard errors, and
        stops there. A larger one keeps fewer entries.
    rule : {"soft", "hard"}, default "soft"
        "hard" sets the same entries to zero, and leaves the others as they are.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.

    References
    ----------
    Cai and Liu, "Adaptive thresholding for sparse covariance matrix estimation". Tested against
    SpiecEasi's `coat`.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(100, 4))
    >>> X[:, 1] += X[:, 0]
    >>> np.argwhere(np.triu(AdaptiveThreshold().fit(X).covariance_, 1)).tolist()
    [[0, 1]]
    """

    delta: float = 2.0
    rule: str = "soft"

    _entrywise = True

    def _estimate(self, centred: Floats) -> Floats:
        rule = require_choice("rule", self.rule, ("soft", "hard"))
        return adaptive_threshold(centred, require_number("delta", self.delta), rule)
